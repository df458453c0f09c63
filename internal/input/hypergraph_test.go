package input

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"eigentrace/internal/input/table"
)

// edgeSets lists a hypergraph's edges by the names of their nodes, in no file's order.
func edgeSets(d *Data) []string {
	var sets []string
	for k := range d.Hypergraph.Edges() {
		nodes, _ := d.Hypergraph.Edge(k)
		var names []string
		for _, node := range nodes {
			names = append(names, d.Labels[node])
		}
		sets = append(sets, strings.Join(slices.Sorted(slices.Values(names)), "+"))
	}
	return slices.Sorted(slices.Values(sets))
}

// Nodes and edges are numbered from 1, as the formats without names do.
func TestEveryFormHoldsTheSameHypergraphAndDual(t *testing.T) {
	const nodes = 6
	rapid.Check(t, func(rt *rapid.T) {
		edges := rapid.SliceOfN(rapid.SliceOfNDistinct(rapid.IntRange(1, nodes), 1, 4, rapid.ID), 1, 7).Draw(rt, "edges")
		var list, cells, sets, keyed, members, konect, market, matrix string
		var want, wantDual []string
		count := 0
		for k, edge := range edges {
			words := strings.Fields(strings.Trim(fmt.Sprint(edge), "[]"))
			want = append(want, strings.Join(slices.Sorted(slices.Values(words)), "+"))
			list += strings.Join(words, " ") + "\n"
			cells += fmt.Sprintf("\"on, %d\",%s\n", k, strings.Join(words, "; "))
			sets += fmt.Sprintf("%d\tna\t%s\n", k+1, strings.Join(words, "\t"))
			keyed += fmt.Sprintf(`,"%d":[%s]`, k+1, strings.Join(words, ","))
		}
		for node := 1; node <= nodes; node++ {
			var in []string
			for k, edge := range edges {
				cell := "0 "
				if slices.Contains(edge, node) {
					cell, count, in = "1 ", count+1, append(in, fmt.Sprint(k+1))
					members += fmt.Sprintf("%d,%d\n", k+1, node)
					konect += fmt.Sprintf("%d %d\n", node, k+1)
				}
				matrix += cell
			}
			if matrix += "\n"; in != nil {
				wantDual = append(wantDual, strings.Join(in, "+"))
			}
		}
		market = fmt.Sprintf("%%%%MatrixMarket matrix coordinate pattern general\n%d %d %d\n%s", nodes, len(edges), count, konect)
		lists, _ := json.Marshal(edges)
		for _, s := range []sample{
			{content: list, options: Options{Format: formatEdges}},
			{content: "title,who\n" + cells, options: Options{Columns: []string{"who"}, Split: ";"}},
			{content: sets, options: Options{Format: formatGMT}},
			{content: string(lists)},
			{content: "{" + keyed[1:] + "}"},
			{content: "edge_id,node_id\n" + members},
			{content: "% bip unweighted\n" + konect},
			{content: market, options: Options{Format: formatIncidence}},
			{content: matrix, options: Options{Format: formatIncidence}},
		} {
			for dual, want := range map[bool][]string{false: want, true: wantDual} {
				s.options.Dual = dual
				data, err := readContent(t, "-", s.content, s.options)
				if slices.Sort(want); err != nil || !slices.Equal(edgeSets(data), want) {
					rt.Fatalf("%q with %+v: read %+v, %v; want %v", s.content, s.options, data, err, want)
				}
			}
		}
	})
}

func TestMembers(t *testing.T) {
	members := Options{Format: formatMembers}
	runSamples(t, []sample{
		{name: "node first by the header", file: "a.csv", content: "node,edge\na,p\nb,q\nb,p\nc,q\n", want: path},
		{name: "author first", file: "a.csv", content: "Author,Paper\na,p\nb,p\n", options: members, want: "a|b: a+b", notice: `"Paper" was read as the edge`},
		{name: "a lone first row with a number is data", file: "a.txt", content: "p1 z\np2 a\np2 b\n", options: members, want: "z|a|b: z a+b"},
		{name: "a weight is not summed", file: "a.csv", content: "n,who,what\n3,a,p\n,b,p\n3,c,p\n",
			options: Options{Format: formatMembers, Columns: []string{"What", "2"}, Weights: "n"}, want: "a|b|c: a+b+c*3"},
		{name: "weights differ", file: "a.txt", content: "p a 1\np b 2\n", options: Options{Format: formatMembers, Weights: "3"}, refusal: `line 2: the edge "p"`},
		{name: "no weight", file: "a.csv", content: "edge,node,weight\np,a,1\nq,a,\n", refusal: `line 3: the edge "q" has no weight`},
		{name: "no node", file: "a.csv", content: "edge,node\np,a\nq,\n", want: "a: a", notice: `1 row with no node`},
		{name: "no edge", file: "a.csv", content: "edge,node\np,a\n,b\n", refusal: `line 3: .*no edge`},
		{name: "a late fault keeps its line", file: "a.csv", content: "edge,node\np,a\np,#REF!\n" + strings.Repeat("p,b\n", 500), refusal: `^line 3: "#REF!"`},
		{name: "a row an edge under edge,nodes", file: "a.csv", content: "edge,nodes\np,a,b\nq,b,c\n", want: path, notice: `skipped|ignored`},
	})
}

func TestIncidenceTables(t *testing.T) {
	incidence := Options{Format: formatIncidence}
	runSamples(t, []sample{
		{name: "from pandas", file: "a.csv", content: ",0,1\n0,True,False\n1,True,True\n2,False,False\n", options: incidence, want: "0|1|2: 0+1 1"},
		{name: "edges named by numbers", file: "a.csv", content: "who,101,205\na,1,0\nb,1,1\nc,0,1\n", options: incidence, want: path},
		{name: "numbered nodes", file: "a.csv", content: "id,p,q\n1,1,0\n2,1,1\n3,0,1\n", options: incidence, want: numberedPath},
		{name: "a count in the first row", file: "a.csv", content: ",p,q\na,2,0\nb,1,1\nc,0,1\n", options: incidence, want: path, notice: `counts as 1`},
		{name: "an oriented matrix", file: "a.txt", content: "1 0\n-1 1\n", options: incidence, refusal: `line 2: .*negative`},
		{name: "a short row", file: "a.txt", content: "1 0\n1\n", options: incidence, refusal: `line 2: 1 field`},
	})
}

func TestManyNamesKeepTheirKeys(t *testing.T) {
	const names = 5000
	var text strings.Builder
	for k := range 3 * names {
		fmt.Fprintf(&text, "e%d,%s\n", k%names, strings.Repeat("n", 1+k%names%9)+fmt.Sprint(k%names))
	}
	data, err := readContent(t, "-", text.String(), Options{Format: formatMembers})
	if err != nil || len(data.Labels) != names || len(data.Hypergraph.Members) != names || data.Labels[names-1] != "nnnnn4999" {
		t.Fatalf("read %d nodes, %v", len(data.Labels), err)
	}
}

func TestColumns(t *testing.T) {
	columns := func(list ...string) Options { return Options{Format: formatEdges, Columns: list} }
	runSamples(t, []sample{
		{name: "a range", file: "a.txt", content: "9 1 2 9\n9 2 3 9\n", options: columns("2-3"), want: numberedPath},
		{name: "named in a comment", file: "a.txt", content: "# t from to\n9 1 2\n9 2 3\n", options: columns("from", "to"), want: numberedPath, notice: `undirected`},
		{name: "line breaks in another column", file: "a.csv", content: "u,note,v\na,\"one\n\n# \"\"two\"\"\",b\nb,5\" disk,c\n", options: columns("u", "v"), want: path},
		{name: "a quote that stays open", file: "a.csv", content: "u,v\na,\"b\nb,c\n", options: columns("u", "v"), refusal: `line 2: .*never closed`},
		{name: "weights left out", file: "a.csv", content: "u,v,weight\na,b,2\nb,c,3\n", options: columns("u", "v"), want: path, notice: `--weights 3`},
		{name: "no such name", file: "a.csv", content: "u,v\na,b\n", options: columns("u", "w"), refusal: `no column is called "w".*u,v`},
		{name: "no such number", file: "a.csv", content: "a,b\n", options: columns("1", "3"), refusal: `1 to 2`},
		{name: "twice", file: "a.csv", content: "u,v\na,b\n", options: columns("u", "1"), refusal: `twice`},
		{name: "not a table", file: "a.json", content: `[["a","b"]]`, options: Options{Columns: []string{"1"}}, refusal: `--columns is for tables`},
	})
}

func TestFilesThatNameTheirKind(t *testing.T) {
	const banner = "%%MatrixMarket matrix "
	runSamples(t, []sample{
		{name: "Gephi", file: "a.csv", content: "Source,Target,Type,Weight,book\na,b,Undirected,2,1\n", want: "a|b: a+b*2", notice: `"book", was ignored`},
		{name: "networkx", file: "a.edgelist", content: "a b {'note': 'x y', 'weight': np.float64(0.5)}\nb c {}\n", want: "a|b|c: a+b*0.5 b+c"},
		{name: "networkx with tabs", file: "a.txt", content: "a a\tb\t{'n': 3}\n", options: Options{Weights: "n"}, want: "a a|b: a a+b*3"},
		{name: "KONECT", file: "out.a", content: markedTables["out.graph"], want: "1|2|3: 1+2*0.5 2+3*2"},
		{name: "KONECT, directed", file: "out.a", content: "% asym unweighted\n1 2\n2 3\n3 1\n", want: "1|2|3 next=2 12:1 23:1 31:1", notice: `directed`},
		{name: "KONECT, named as edges", file: "a.edges", content: "% asym unweighted\n1 2\n2 3\n", want: numberedPath, notice: `--format konect`},
		{name: "GMT", file: "a.gmt", content: "p\t\"x\" y\ta,1.0\tb,1.0\t\nq\t\tb\tc\nr\tna\n", want: path, notice: `no genes`},
		{name: "a triangle", file: "a.mtx", content: markedTables["graph.mtx"], want: "n=3 12:0.5 21:0.5 33:2"},
		{name: "a dense triangle", file: "a.mtx", content: banner + "array real symmetric\n3 3\n1\n2\n3\n4\n5\n6\n", want: "n=3 11:1 12:2 13:3 21:2 22:4 23:5 31:3 32:5 33:6"},
		{name: "down the columns", file: "-", content: banner + "array complex general\n2 2\n1 0\n2 0\n3 0\n0 0\n", want: "n=2 11:1 12:3 21:2"},
		{name: "both triangles", file: "a.mtx", content: banner + "coordinate pattern symmetric\n2 2 2\n1 2\n2 1\n", refusal: `line 4: .*one triangle`},
		{name: "out of range", file: "a.mtx", content: banner + "coordinate pattern general\n2 2 1\n0 2\n", refusal: `line 3: .*outside`},
		{name: "lists under edges", file: "a.json", content: `{"nodes":["z"],"edges":[["a","b"]]}`, want: "z|a|b: a+b"},
		{name: "a list a line", file: "a.txt", content: "[1, 2]\n[2, 3]\n", want: numberedPath},
		{name: "neighbours", file: "a.json", content: `{"a":["b"],"b":["a"]}`, want: "b|a: b a", notice: `neighbours`},
		{name: "a nested array", file: "a.json", content: `[[[1,2],[3,4]]]`, refusal: `numpy.save`},
		{name: "a matrix", file: "a.json", content: `[[0,1,1],[1,0,1]]`, refusal: `numpy.save`},
		{name: "node-link", file: "a.json", content: `{"nodes":[{"id":1}],"edges":[{"source":1,"target":1}]}`, refusal: `write_edgelist`},
	})
}

func TestSizesAndEncodings(t *testing.T) {
	const mixed = "1\n1 2\n1 2 3\n"
	runSamples(t, []sample{
		{name: "from", file: "a.edges", content: mixed, options: Options{MinSize: 2}, want: "1|2|3: 1+2 1+2+3"},
		{name: "up to", file: "a.edges", content: mixed + numbersUpTo(maxEdgeSize+1), options: Options{MinSize: 4, MaxSize: 9}, refusal: `no edge has 4 to 9 nodes`},
		{name: "after the dual", file: "a.edges", content: mixed, options: Options{MaxSize: 2, Dual: true}, want: "1|2|3: 2+3 3"},
		{name: "GBK", file: "a.edges", content: "\xb1\xb1 \xbe\xa9\n", options: Options{Encoding: "CP936"}, want: "北|京: 北+京"},
		{name: "a second byte that is a mark", file: "a.edges", content: "\x83\x7c|a\n", options: Options{Encoding: "shift_jis", Split: "|"}, want: "ポ|a: ポ+a"},
		{name: "Cyrillic", file: "a.edges", content: "\xdf \xe4\xe0\n", options: Options{Encoding: "cp1251"}, want: "Я|да: Я+да"},
		{name: "the wrong one", file: "a.edges", content: "a \xff\n", options: Options{Encoding: "utf-8"}, refusal: `line 1: .*not valid`},
		{name: "an unknown one", file: "a.edges", content: "a b\n", options: Options{Encoding: "morse"}, refusal: `--encoding cannot be`},
		{name: "remarks are no data", file: "a.edges", content: "#source target\n# two edges\na b\n## one more\n#1 2\nb c\n", want: path},
		{name: "one mark", file: "a.edges", content: "% note\n#a #b\n", options: Options{Comments: "%"}, want: "#a|#b: #a+#b"},
		{name: "no mark", file: "a.edges", content: "%a # b\n", options: Options{Comments: table.None}, want: "%a|#|b: %a+#+b"},
	})
}
