package input

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// transitions keys a chain's counts by the history's states and then the next.
// The history is sorted, since its order does not change P·x^(m-1).
func transitions(d *Data) map[string]float64 {
	counts := map[string]float64{}
	for index, v := range d.Entries.All() {
		var names []string
		for _, i := range index {
			names = append(names, d.Labels[i])
		}
		next := names[d.NextMode-1]
		if names = slices.Delete(names, d.NextMode-1, d.NextMode); v != 0 {
			counts[fmt.Sprint(slices.Sorted(slices.Values(names)), next)] += v
		}
	}
	return counts
}

func TestEveryFormHoldsTheSameChain(t *testing.T) {
	states := []string{"fog", "rain", "sun"}
	rapid.Check(t, func(rt *rapid.T) {
		sequences := rapid.SliceOfN(rapid.SliceOfN(rapid.SampledFrom(states), 4, 9), 1, 4).Draw(rt, "sequences")
		rows, log, steps, joined, pivot := "", "session,state\n", "next,prev1,prev2\n", ",fog,rain,sun\n", "p,q,fog,rain,sun\n"
		want := map[string]float64{}
		for k, s := range sequences {
			rows += strings.Join(s, " ") + "\n"
			for at, state := range s {
				if log += fmt.Sprintf("%d,%s\n", k, state); at < 2 {
					continue
				}
				want[fmt.Sprint(slices.Sorted(slices.Values(s[at-2:at])), state)]++
				steps += fmt.Sprintf("%s,%s,%s\n", state, s[at-1], s[at-2])
				cells := []string{"0", "0", "0"}
				cells[slices.Index(states, state)] = "1"
				joined += fmt.Sprintf("\"('%s', '%s')\",%s\n", s[at-2], s[at-1], strings.Join(cells, ","))
				pivot += fmt.Sprintf("%s,%s,%s\n", s[at-2], s[at-1], strings.Join(cells, ","))
			}
		}
		for content, format := range map[string]string{rows: FormatSequences, log: FormatSequences, steps: "", joined: formatMatrix, pivot: formatMatrix} {
			data, err := readContent(t, "-", content, Options{Format: format, Chain: true})
			if err != nil || !maps.Equal(transitions(data), want) || !slices.IsSorted(data.Labels) {
				rt.Fatalf("%q: read %+v, %v; want %v", content, data, err, want)
			}
		}
	})
}

func TestChains(t *testing.T) {
	chain, matrix := Options{Chain: true}, Options{Chain: true, Format: formatMatrix}
	runSamples(t, []sample{
		{name: "history 1", file: "a.txt", content: "b a a\nc\n", options: Options{Format: FormatSequences, History: 1}, want: "a|b|c next=1 11:1 12:1"},
		{name: "states by number", file: "a.txt", content: "10 9 10\n", options: Options{Format: FormatSequences}, want: "9|10 next=1 212:1"},
		{name: "weighted paths", file: "a.csv", content: "path,n\na>b>a,4\n", options: Options{Format: FormatSequences, Columns: []string{"path"}, Split: ">", Weights: "n"},
			want: "a|b next=1 121:4"},
		{name: "one column", file: "a.csv", content: "sky\na\nb\na\nb\n", options: Options{Format: FormatSequences}, want: "a|b next=1 121:1 212:1", notice: `one sequence`},
		{name: "too short", file: "a.txt", content: "a b\nb a\n", options: Options{Format: FormatSequences}, refusal: `smaller --history`},
		{name: "a state that is never next", file: "a.csv", content: "prev,next,p\n3,1,1\n1,2,1/2\n", options: chain, want: "n=3 next=2 12:0.5 31:1", notice: `skipped`},
		{name: "from and to", file: "a.csv", content: "from,to,count\na,b,2\nb,a,1\n", options: chain, want: "a|b next=2 12:2 21:1"},
		{name: "a column of users", file: "a.csv", content: "who,prev,next\nu,a,b\nv,b,a\nw,b,b\nx,a,a\n", options: chain, refusal: `"u".*--columns`},
		{name: "values by name", file: "a.csv", content: "id,n,x,y\n0,3,a,b\n1,2,b,a\n", options: Options{Format: formatEntries, Columns: []string{"y", "x"}, Weights: "n"},
			want: "a|b 12:2 21:3"},
		{name: "a bad count in the first row", file: "a.csv", content: "prev,next,count\na,b,n/a\nb,a,1\na,a,2\n", options: chain, refusal: `line 2: "n/a"`},
		{name: "a row above the header", file: "a.csv", content: "States,,Values\nprev,next,count\na,b,1\nb,a,2\n", options: chain, want: "a|b next=2 12:1 21:2", notice: `skipped`},
		{name: "only a header", file: "a.csv", content: "prev,next,count\n", options: chain, refusal: `no entries`},
		{name: "a bad cell in the first history", file: "a.csv", content: ",a,b\na>a,n/a,1\na>b,2,3\nb>b,1,1\n", options: matrix, refusal: `line 2: "n/a"`},
		{name: "units below the states", file: "a.csv", content: ",a,b\n,times,times\na>a,0,1\nb>b,2,0\n", options: matrix, want: "a|b next=3 112:1 221:2", notice: `skipped`},
		{name: "a crosstab", file: "a.csv", content: "prev,b,a\na,1,\nb,2,3\n", options: matrix, want: "a|b next=2 12:1 21:3 22:2", notice: `empty cells`},
		{name: "unnamed histories", file: "a.txt", content: "1 0\n2 0\n0 3\n0 4\n", options: matrix, want: "n=2 next=3 111:1 121:2 212:3 222:4", notice: `each history of 2`},
		{name: "edges stay edges", file: "a.txt", content: "a b c\nb c d\n", options: chain, want: "a|b|c|d: a+b+c b+c+d", notice: `undirected.*--format sequences`},
	})
}
