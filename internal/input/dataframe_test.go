package input

import "testing"

func TestEdgesFromDataFrames(t *testing.T) {
	const named, numbered = "a|b|c|d: a+b+c c+d", "1|2|3|4: 1+2+3 3+4"
	edges := Options{Format: formatEdges}
	runSamples(t, []sample{
		{name: "pandas, names", file: "a.csv", content: ",0,1,2\n0,a,b,c\n1,c,d,\n", want: named, notice: `ignored`},
		{name: "pandas, numbers", file: "a.csv", content: ",0,1,2\n0,1,2,3.0\n1,3,4,\n", options: edges, want: numbered, notice: `ignored`},
		{name: "pandas without row names", file: "a.csv", content: "0,1,2\na,b,c\nc,d,\n", want: named, notice: `skipped`},
		{name: "column numbers or an edge", file: "a.csv", content: "0,1,2\n2,3\n", options: edges,
			want: "0|1|2|3: 0+1+2 2+3", notice: `pandas`},
		{name: "write.csv", file: "a.csv", content: `"","V1","V2","V3"` + "\n" + `"1","a","b","c"` + "\n" + `"2","c","d",NA`,
			want: named, notice: `"NA" was read as an empty cell`},
		{name: "write.table, names", file: "a.edges", content: `"V1" "V2" "V3"` + "\n" + `"1" "a" "b" "c"` + "\n" + `"2" "c" "d" NA`,
			want: named, notice: `ignored`},
		{name: "write.table, numbers", file: "a.edges", content: `"V1" "V2"` + "\n" + `"1" 2 3` + "\n" + `"2" 1 2`,
			want: "1|2|3: 2+3 1+2", notice: `ignored`},
		{name: "padding before a weight", file: "a.csv", content: "node1,node2,node3,weight\na,b,c,1\nc,d,NaN,1\n", want: named, notice: `empty cell`},
		{name: "NA as a name", file: "a.edges", content: "NA EU AS\nEU AF NA\n", want: "NA|EU|AS|AF: NA+EU+AS NA+EU+AF", notice: `read as a node`},
		{name: "NA kept by the flag", file: "a.csv", content: "node1,node2,node3\na,b,NA\n", options: Options{Separator: "comma"},
			want: "a|b|NA: a+b+NA", notice: `skipped`},
	})
}

func TestTensorsFromDataFrames(t *testing.T) {
	const want = "n=2 12:0.5 21:3"
	matrix := Options{Format: formatMatrix}
	runSamples(t, []sample{
		{name: "entries", file: "a.csv", content: ",0,1,2\n0,1,2,0.5\n1,2,1,3.0\n", want: want, notice: `skipped`},
		{name: "entries from write.table", file: "a.tns", content: `"V1" "V2" "V3"` + "\n" + `"1" 1 2 0.5` + "\n" + `"2" 2 1 3`,
			want: want, notice: `skipped`},
		{name: "a matrix from write.table", file: "a.txt", content: `"V1" "V2"` + "\n" + `"1" 0 0.5` + "\n" + `"2" 3 0`,
			options: matrix, want: want, notice: `names of the rows`},
		{name: "a matrix", file: "a.csv", content: ",0,1\n0,0,0.5\n1,3,0\n", options: matrix, want: want, notice: `names of the rows`},
		{name: "a named matrix", file: "a.csv", content: ",a,b\na,0,0.5\nb,3,0\n", options: matrix, want: want, notice: `names of the rows`},
		{name: "an empty first cell", file: "a.csv", content: ",5,2\n3,4,5\n6,7,8\n", options: matrix, refusal: `line 1`},
		{name: "a matrix without row names", file: "a.csv", content: "0,1\n0,0.5\n3,0\n", options: matrix, want: want, notice: `skipped`},
	})
}
