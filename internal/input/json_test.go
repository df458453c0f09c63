package input

import "testing"

// hif adds fields to a document with the edges 1 = a+b and 2 = b+c.
func hif(fields string) string {
	return `{"incidences":[{"edge":1,"node":"a"},{"edge":2,"node":"b"},{"edge":1,"node":"b"},{"edge":2,"node":"c"}],` + fields + `}`
}

func TestHIF(t *testing.T) {
	runSamples(t, []sample{
		{name: "standard input", file: "-", content: hif(`"metadata":{"x":[NaN,-Infinity,"]\"NaN"]}`), want: path},
		{name: "isolated nodes keep their place", file: "a.json", content: hif(`"nodes":[{"node":"z"},{"node":"c"}]`),
			want: "z|c|a|b: a+b c+b"},
		{name: "edge weights", file: "a.json", content: hif(`"edges":[{"weight":2.5,"edge":2},{"edge":3}]`), want: "a|b|c: a+b b+c*2.5"},
		{name: "weights among attributes", file: "a.json", content: hif(`"edges":[{"edge":1,"attrs":{"weight":3}}]`),
			want: "a|b|c: a+b*3 b+c"},
		{name: "free-form attributes", file: "a.json", content: hif(`"edges":[{"edge":1,"attrs":{"weight":null}},{"edge":2,"attrs":{"weight":"heavy"}}]`),
			want: path, notice: `not a number, and count as 1`},
		{name: "weights by name", file: "a.json", content: hif(`"edges":[{"edge":1,"weight":9,"attrs":{"cited":3}}]`), options: Options{Weights: "cited"},
			want: "a|b|c: a+b*3 b+c"},
		{name: "no such attribute", file: "a.json", content: hif(`"edges":[]`), options: Options{Weights: "cited"}, refusal: `attribute "cited"`},
		{name: "node weights", file: "a.json", content: hif(`"nodes":[{"node":"a","weight":2}]`),
			want: path, notice: `nodes' weights were ignored`},
		{name: "incidence weights", file: "a.json", content: `{"incidences":[{"edge":1,"node":7,"weight":-2}]}`,
			want: "7: 7", notice: `incidences' weights were ignored`},
		{name: "escapes and whole floats", file: "a.json", content: `{"incidences":[{"edge":1,"node":"\u00e9"},{"edge":1.0,"node":"é"}]}`,
			want: "é: é", notice: `repeated`},
		{name: "ids of two types", file: "a.json", content: `{"incidences":[{"edge":1,"node":2},{"edge":"1","node":"2"}]}`,
			want: "2: 2 2", notice: `different edges\n.*one node`},
		{name: "a misspelt field", file: "a.json", content: hif(`"edges":[{"edge":1,"weights":3}]`),
			want: path, notice: `"weights" is not part`},
		{name: "directed", file: "a.json", content: hif(`"network-type":"directed"`), refusal: `is directed`},
		{name: "directions alone", file: "a.json", content: `{"incidences":[{"edge":1,"node":2,"direction":"head"}]}`,
			refusal: `is directed`},
		{name: "negative weight", file: "a.json", content: hif(`"edges":[{"edge":1,"weight":-1}]`),
			refusal: `/edges/0/weight.*negative`},
		{name: "NaN weight", file: "a.json", content: hif(`"edges":[{"edge":1,"weight":NaN}]`), refusal: `not a finite number`},
		{name: "two weights", file: "a.json", content: hif(`"edges":[{"edge":1,"weight":1},{"edge":1,"weight":2}]`),
			refusal: `listed twice`},
		{name: "no node", file: "a.json", content: `{"incidences":[{"edge":1}]}`, refusal: `/incidences/0.*needs both`},
		{name: "fractional id", file: "a.json", content: `{"incidences":[{"edge":1,"node":1.5}]}`,
			refusal: `neither a string nor an integer`},
		{name: "empty", file: "a.json", content: `{"incidences":[]}`, refusal: `empty`},
		{name: "other JSON", file: "a.json", content: `{"pairs":[]}`, refusal: `not a hypergraph`},
		{name: "bad syntax", file: "a.json", content: "{\n\"incidences\":[,]}", refusal: `line 2: .*not valid JSON`},
		{name: "two documents", file: "a.json", content: hif(`"edges":[]`) + "{}", refusal: `more text`},
	})
}

func TestXGI(t *testing.T) {
	runSamples(t, []sample{
		{name: "weights and isolated nodes", file: "a.json", content: `{"node-data":{"3":{},"9":{}},"edge-data":{"y":{"weight":2}},"edge-dict":{"x":["1","2"],"y":[2,3]}}`,
			want: "1|2|3|9: 2+3*2 1+2", notice: "one node"},
		{name: "directed", file: "a.json", content: `{"edge-dict":{"x":{"tail":[1],"head":[2]}}}`, refusal: `is directed`},
	})
}
