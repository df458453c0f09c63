package input

import (
	"strings"
	"testing"

	"eigentrace/internal/input/table"
)

const (
	path         = "a|b|c: a+b b+c"
	numberedPath = "1|2|3: 1+2 2+3"
)

func TestNodeNames(t *testing.T) {
	runSamples(t, []sample{
		{name: "integers by number", file: "a.edges", content: "10 9\n9 100\n", want: "9|10|100: 9+10 9+100"},
		{name: "long and negative integers", file: "a.edges", content: "12345678901234567890 -2\n-2 -10 3\n",
			want: "-10|-2|3|12345678901234567890: -2+12345678901234567890 -10+-2+3"},
		{name: "sparse integers", file: "a.edges", content: "999999999 5\n5 70000\n", want: "5|70000|999999999: 5+999999999 5+70000"},
		{name: "names as first met", file: "a.edges", content: "z 10 2\n2 10 3\n", want: "z|10|2|3: z+10+2 10+2+3"},
		{name: "floats from savetxt", file: "a.edges", content: "1.0e+00 2.0e+00\n2.0e+00 3.0e+00\n", want: numberedPath},
		{name: "floats from pandas", file: "a.edges", content: "1,2,3.0\n3,4,\n", want: "1|2|3|4: 1+2+3 3+4"},
		{name: "padded integers stay apart", file: "a.edges", content: "01 2\n1 2\n", want: "1|01|2: 01+2 1+2", notice: `"1" and "01"`},
		{name: "case stays apart", file: "a.edges", content: "Ann bo\nann bo\n", want: "Ann|bo|ann: Ann+bo bo+ann", notice: `two nodes`},
		{name: "names that parse as numbers", file: "a.edges", content: "2E3 x Nan\nx y\n", want: "2E3|x|Nan|y: 2E3+x+Nan x+y"},
		{name: "accents joined or apart", file: "a.edges", content: "Zo\u00eb a\nZoe\u0308 b\n", want: "Zoë|a|b: Zoë+a Zoë+b"},
		{name: "Windows-1252", file: "a.edges", content: "Zo\xeb \x80\nZoë b\n", want: "Zoë|€|b: Zoë+€ Zoë+b", notice: `Windows-1252`},
		{name: "hashtags", file: "a.edges", content: "a #b\n#b c\n", want: "a|#b: a+#b", notice: `skipped 1 row .*line 2.*--comments none`},
		{name: "no-break spaces", file: "a.edges", content: "a\u00a0b\nb c\n", want: path},
		{name: "a stray period", file: "a.edges", content: "a b\na. b\n", want: "a|b|a.: a+b b+a.", notice: `two nodes`},
		{name: "a word among numbers", file: "a.csv", content: "from,to\n1,2\n2,x\n", want: "1|2|x: 1+2 2+x", notice: `others are numbers`},
		{name: "a row of totals", file: "a.csv", content: "from,to,weight\na,b,2\nTotal,,2\n", want: "a|b|Total: a+b*2 Total*2", notice: `totals`},
		{name: "a failed cell", file: "a.edges", content: "a,b\n#REF!,b\n", refusal: `line 2: .*spreadsheet`},
		{name: "padded with NaN", file: "a.edges", content: "1 2 3\n3 4 nan\n", refusal: `missing value`},
		{name: "Python lists", file: "a.edges", content: "[1, 2]\n[2, 3]\n", refusal: `line 1: .*Python`},
	})
}

func TestSeparatorsOfEdges(t *testing.T) {
	runSamples(t, []sample{
		{name: "spaces in names", file: "a.edges", content: "Ann Lee, Bo\nBo,Cy Ray\nAnn Lee\n",
			want: "Ann Lee|Bo|Cy Ray: Ann Lee+Bo Bo+Cy Ray Ann Lee"},
		{name: "commas in names", file: "a.edges", content: "Lee, A;Ray, C\nRay, C;Bo\n",
			want: "Lee, A|Ray, C|Bo: Lee, A+Ray, C Ray, C+Bo"},
		{name: "quotes", file: "a.edges", content: "\"a, \"\"x\"\"\" b\nb c\n", want: "a, \"x\"|b|c: a, \"x\"+b b+c"},
		{name: "empty cells", file: "a.edges", content: "a,,b\n,b,c,,\n,,\n", want: path},
		{name: "tabs and spaces among numbers", file: "a.edges", content: "1\t2 \n2 3\n", want: numberedPath},
		{name: "sep line", file: "a.edges", content: "sep=|\na|b\nb|c\n", want: path},
		{name: "given", file: "a.edges", content: "a 1,2-x\na b\n", options: Options{Separator: "space"},
			want: "a|1,2-x|b: a+1,2-x a+b"},
		{name: "mixed", file: "a.edges", content: "a b c\nc,d\n", refusal: `--separator`},
		{name: "changes far down", file: "a.edges", content: strings.Repeat("1 2\n", 2*table.HeadRows) + "2,3,4\n",
			refusal: `line 401: .*--separator`},
		{name: "unknown", file: "a.edges", content: "a|b\nb|c\n", refusal: `single node`},
		{name: "all nodes in one cell", file: "a.csv", content: "nodes,weight\n1 2 3,2\n", refusal: `line 2: .*one name or several`},
		{name: "open quote", file: "a.edges", content: "a,b\nb,\"c\nd\",e\n", refusal: `line 2: .*quote`},
	})
}

func TestHeadersOfEdges(t *testing.T) {
	runSamples(t, []sample{
		{name: "words above numbers", file: "a.edges", content: "from here\n1 2\n2 3\n", want: numberedPath, notice: `skipped`},
		{name: "known words above names", file: "a.edges", content: "Source,Target\na,b\nb,c\n", want: path, notice: `skipped`},
		{name: "numbered columns above names", file: "a.edges", content: "Drug A,Drug B\na,b\nb,c\n", want: path, notice: `skipped`},
		{name: "title and header", file: "a.edges", content: "Who met whom\nnode1,node2\na,b\nb,c\n",
			want: path, notice: `lines 1 to 2`},
		{name: "title alone", file: "a.edges", content: "Who met whom\n\na,b\nb,c\n", want: path, notice: `skipped`},
		{name: "nodes named like columns", file: "a.edges", content: "node1 node2\nnode2 node3\n",
			want: "node1|node2|node3: node1+node2 node2+node3"},
		{name: "numbered nodes apart", file: "a.edges", content: "red1 red2\nblue1 blue2\n",
			want: "red1|red2|blue1|blue2: red1+red2 blue1+blue2", notice: `--header yes`},
		{name: "an unknown header is pointed out", file: "a.edges", content: "x,y\na,b\n",
			want: "x|y|a|b: x+y a+b", notice: `--header yes`},
		{name: "header yes", file: "a.edges", content: "x,y\na,b\nb,c\n", options: Options{Header: "yes"},
			want: path, notice: `skipped`},
		{name: "header no", file: "a.edges", content: "from to\n1 2\n", options: Options{Header: "no"},
			want: "from|to|1|2: from+to 1+2"},
		{name: "edge numbers", file: "a.csv", content: "id,node1,node2\n7,a,b\n8,b,c\n", want: path, notice: `"id", was ignored`},
		{name: "row numbers from pandas", file: "a.csv", content: ",source,target\n0,1,2\n1,2,3\n",
			want: numberedPath, notice: `ignored`},
		{name: "letters above names", file: "a.csv", content: "a,b\nAnn,Bo\n", want: "Ann|Bo: Ann+Bo", notice: `skipped`},
		{name: "numbered nodes between spaces", file: "a.edges", content: "A1 A2\nB C\n", want: "A1|A2|B|C: A1+A2 B+C", notice: `--header yes`},
		{name: "an unknown header in a spreadsheet", file: "a.csv", content: "who,whom\na,b\nb,c\n", refusal: `line 1: .*--header`},
		{name: "ordinals above names", file: "a.csv", content: "First,Second\na,b\nb,c\n", want: path, notice: `skipped`},
		{name: "title or edge", file: "a.edges", content: "Who met whom\n\na b\nb c\n", refusal: `line 1: .*--header`},
		{name: "title with a number", file: "a.edges", content: "Example 1\n1 2 3\n", refusal: `line 1: .*--header`},
		{name: "unknown column", file: "a.csv", content: "node1,node2,colour\na,b,red\n", refusal: `"colour".*--columns node1,node2`},
		{name: "repeated header", file: "a.csv", content: "source,target\na,b\nsource,target\nb,c\n",
			refusal: `line 3: .*repeated header`},
		{name: "only a header", file: "a.csv", content: "source,target\n", refusal: `empty`},
	})
}

func TestWeightsOfEdges(t *testing.T) {
	runSamples(t, []sample{
		{name: "last", file: "a.txt", content: "1 2 3 2\n3 4 0,5\n", options: Options{Weights: "last"},
			want: "1|2|3|4: 1+2+3*2 3+4*0.5"},
		{name: "first", file: "a.edges", content: "1 a b\n2.5 b c\n", options: Options{Weights: "first"}, want: "a|b|c: a+b b+c*2.5"},
		{name: "none", file: "a.edges", content: "a 1.5\n1.5 b\n", options: Options{Weights: "none"}, want: "a|1.5|b: a+1.5 1.5+b"},
		{name: "by header", file: "a.csv", content: "node1,node2,node3,Weight\n1,2,3,2\n3,4,,5\n",
			want: "1|2|3|4: 1+2+3*2 3+4*5", notice: `weights`},
		{name: "by header above names", file: "a.csv", content: "who,whom,count\na,b,2\nb,c,1\n",
			want: "a|b|c: a+b*2 b+c", notice: `weights`},
		{name: "by a comment", file: "a.edges", content: "# u v weight\n1 2 7\n", want: "1|2: 1+2*7", notice: `weights`},
		{name: "not by a sentence", file: "a.edges", content: "# edges without weights\n1 2 7\n", want: "1|2|7: 1+2+7"},
		{name: "zero", file: "a.edges", content: "a b 0\nb c 1\n", options: Options{Weights: "last"},
			want: "a|b|c: b+c", notice: `1 edge of weight zero`},
		{name: "fractions", file: "a.edges", content: "1 2 1\n2 3 0.5\n", refusal: `line 2: .*--weights last`},
		{name: "whole floats", file: "a.edges", content: "1 2 1.0\n2 3 2.0\n", refusal: `--weights last`},
		{name: "numbers after names", file: "a.edges", content: "a b 1\nb c 2\n", refusal: `--weights last`},
		{name: "a column called w", file: "a.edges", content: "u v w\n1 2 3\n", want: "1|2|3: 1+2+3", notice: `--weights last`},
		{name: "negative", file: "a.edges", content: "a b -1\n", options: Options{Weights: "last"},
			refusal: `line 1, weight: .*negative`},
		{name: "missing", file: "a.csv", content: "source,target,weight\n1,2,3\n2,3\n", refusal: `line 3: .*no weight`},
		{name: "wider than the header", file: "a.csv", content: "source,target,weight\n1,2,3,4\n", refusal: `line 2: .*--weights last`},
		{name: "all zero", file: "a.edges", content: "a b 0\n", options: Options{Weights: "last"}, refusal: `zero`},
		{name: "sum overflows", file: "a.edges", content: "a b 1e308\na b 1e308\n", options: Options{Weights: "last"},
			refusal: `overflows`},
	})
}

func TestFiltersOfEdges(t *testing.T) {
	runSamples(t, []sample{
		{name: "repeated edges stay", file: "a.edges", content: "1 2\n2 1\n", want: "1|2: 1+2 1+2"},
		{name: "simple", file: "a.edges", content: "1 2\n2 1\n2 3\n1 2\n", options: Options{Simple: true}, want: numberedPath},
		{name: "simple with weights", file: "a.edges", content: "1 2 2\n2 1 5\n", options: Options{Simple: true, Weights: "last"},
			want: "1|2: 1+2*5", notice: `largest`},
		{name: "size keeps every node", file: "a.edges", content: "1 2\n2 3 4\n5\n", options: Options{MinSize: 3, MaxSize: 3},
			want: "1|2|3|4|5: 2+3+4"},
		{name: "size counts distinct nodes", file: "a.edges", content: "1 2 1\n2 3\n", options: Options{MinSize: 2, MaxSize: 2},
			want: numberedPath, notice: `repeated within 1 edge`},
		{name: "no such size", file: "a.edges", content: "1 2\n2 3 4\n", options: Options{MinSize: 5, MaxSize: 5},
			refusal: `no edge has 5 nodes.*2 to 3`},
		{name: "a flag for tensors", file: "a.edges", content: "1 2\n", options: Options{Dim: 5}, refusal: `--dim is for tensors`},
	})
}

func TestHMETIS(t *testing.T) {
	runSamples(t, []sample{
		{name: "isolated nodes", file: "a.hgr", content: "% note\n2 4\n1 2\n2 3\n", want: "1|2|3|4: 1+2 2+3"},
		{name: "edge weights", file: "a.hgr", content: "2 3 1\n5 1 2\n1 2 3\n", want: "1|2|3: 1+2*5 2+3"},
		{name: "node weights", file: "a.hgr", content: "2 3 11\n5 1 2\n1 2 3\n7\n8\n9\n",
			want: "1|2|3: 1+2*5 2+3", notice: `nodes' weights were ignored`},
		{name: "cut short", file: "a.hgr", content: "3 3\n1 2\n2 3\n", refusal: `truncated`},
		{name: "too long", file: "a.hgr", content: "1 3\n1 2\n2 3\n", refusal: `line 3: .*more follow`},
		{name: "0-based", file: "a.hgr", content: "1 3\n0 2\n", refusal: `line 2: .*1 to 3`},
		{name: "no header", file: "a.hgr", content: "1 2 3\n2 3 4\n", refusal: `--format edges`},
	})
}
