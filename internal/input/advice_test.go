package input

import (
	"regexp"
	"strconv"
	"strings"
	"testing"
)

var (
	advisedFlags = regexp.MustCompile(`give ((?: ?--[a-z-]+(?: '[^']+'| [^ ;,-]+(?:[,-][^ ;,]+)*-?)?)+)`)
	advisedFlag  = regexp.MustCompile(`--([a-z-]+)(?: '([^']+)'| ([^ -]\S*))?`)
)

// follow adds the flags of the first advice in a message to the options. It
// returns the value of --next-mode, which is not for reading.
func follow(t *testing.T, message string, o *Options) (nextMode int) {
	t.Helper()
	advice := advisedFlags.FindStringSubmatch(message)
	if advice == nil {
		t.Fatalf("no flag is advised in %q", message)
	}
	for _, flag := range advisedFlag.FindAllStringSubmatch(advice[1], -1) {
		name, value := flag[1], flag[2]+flag[3]
		number, _ := strconv.Atoi(value)
		words := map[string]*string{"format": &o.Format, "weights": &o.Weights, "split": &o.Split, "header": &o.Header, "comments": &o.Comments}
		switch name {
		case "columns":
			o.Columns = strings.Split(value, ",")
		case "symmetric":
			o.Symmetric = true
		case "dim":
			o.Dim = number
		case "history":
			o.History = number
		case "next-mode":
			nextMode = number
		default:
			*words[name] = value
		}
	}
	return nextMode
}

// Each file is first read with no flags but the given ones. Its refusal, or its
// notice that matches, is then followed, and must lead to what the owner meant.
func TestFirstAdviceGivesWhatWasMeant(t *testing.T) {
	const (
		groups = "a|b|c|d: a+b+c c+d b+d"
		rows   = "p,a\np,b\np,c\nq,c\nq,d\nr,b\nr,d\n"
		export = "p,P,a,1990\np,P,b,1990\np,P,c,1990\nq,Q,c,1991\nq,Q,d,1991\nr,R,b,1991\nr,R,d,1991\n"
		log    = "session,time,page\n1,10,a\n2,11,b\n1,12,b\n1,13,a\n2,14,a\n1,15,a\n1,16,b\n"
		counts = "a|b next=3 112:3 121:2 211:1"
		visits = "a|b next=1 112:1 121:1 211:1"
	)
	chain := Options{Chain: true}
	for _, s := range []sample{
		{name: "known header of memberships", file: "a.csv", content: "paper,author\n" + rows, want: groups},
		{name: "unknown header of memberships", file: "a.csv", content: "talk,speaker\n" + rows, want: groups},
		{name: "bare memberships", file: "a.txt", content: rows, notice: "members", want: groups},
		{name: "memberships under id", file: "a.csv", content: "id,name\n" + rows, want: groups},
		{name: "memberships and years", file: "a.csv", content: "paper,author,year\n" + strings.ReplaceAll(rows, "\n", ",1990\n"), want: groups},
		{name: "an export", file: "a.csv", content: "DOI,Title,Author,Year\n" + export, want: groups},
		{name: "an export in other words", file: "a.csv", content: "ref,heading,speaker,when\n" + export, want: groups},
		{name: "its columns", file: "a.csv", content: "ref,heading,speaker,when\n" + export, options: Options{Format: formatMembers}, want: groups},
		{name: "a third column", file: "a.txt", content: strings.ReplaceAll(rows, "\n", ",x\n"), options: Options{Format: formatMembers}, want: groups},
		{name: "weights of memberships", file: "a.csv", content: "edge,node,weight\np,a,1\np,b,2\n", want: "a|b: a+b"},
		{name: "numbered twice", file: "a.edges", content: "1 1\n1 2\n2 2\n2 3\n", notice: "members", want: "1|2|3: 1+2 2+3"},
		{name: "authors in a cell", file: "a.csv", content: "title,authors,year\nX,a; b; c,1990\nY,c; d,1991\nZ,b; d,1991\n", want: groups},
		{name: "a list under any name", file: "a.csv", content: "dish,stuff\nX,a|b|c\nY,c|d\nZ,b|d\n", want: groups},
		{name: "a paper and then its authors", file: "a.csv", content: "paper,authors\nX,a,b,c\nY,c,d\nZ,b,d\n", want: groups},
		{name: "lists alone", file: "a.edges", content: "a|b|c\nc|d\nb|d\n", want: groups},
		{name: "labelled rows", file: "a.txt", content: "x: a b c\ny: c d\nz: b d\n", want: groups},
		{name: "numbered rows", file: "a.txt", content: "e1 a b c\ne2 c d\ne3 b d\n", notice: "names the edges", want: groups},
		{name: "arrows", file: "a.txt", content: "a -- b\nb -- c\n", want: path},
		{name: "named incidence", file: "a.csv", content: ",p,q,r\na,1,0,0\nb,1,0,1\nc,1,1,0\nd,0,1,1\n", want: groups},
		{name: "ticked incidence", file: "a.csv", content: "who,p,q,r\na,x,,\nb,x,,x\nc,x,x,\nd,,x,x\n", want: groups},
		{name: "bare incidence", file: "-", content: "1 0 0\n1 0 1\n1 1 0\n0 1 1\n", want: "1|2|3|4: 1+2+3 3+4 2+4"},
		{name: "incidence array", file: "a.npy", content: npyFile("|u1", "False", "3, 2", "\x01\x00\x01\x01\x00\x01"), want: numberedPath},
		{name: "incidence shaped as an unfolding", file: "a.npy", content: npyFile("|u1", "False", "2, 4", "\x01\x00\x01\x01\x00\x01\x01\x00"),
			notice: "only 0 and 1", want: "1|2: 1 2 1+2 1"},
		{name: "gene sets", file: "a.txt", content: "p\t\ta\tb\tc\nq\t\tc\td\nr\t\tb\td\n", want: groups},
		{name: "times of contacts", file: "a.csv", content: "time,u,v\n20,1,2\n40,2,3\n", want: numberedPath},
		{name: "numbers beside names", file: "a.txt", content: "a b 7 1990\nb c 8 1991\n", notice: "only numbers", want: path},
		{name: "an unknown column", file: "a.csv", content: "node1,node2,colour\na,b,red\nb,c,red\n", want: path},
		{name: "weights after names", file: "a.txt", content: "a b 1\nb c 2\n", want: "a|b|c: a+b b+c*2"},
		{name: "weighted edges called entries", file: "a.tns", content: "1 2 0.5\n2 3 2\n", want: "1|2|3: 1+2*0.5 2+3*2"},
		{name: "ragged numbers", file: "a.txt", content: "1 2\n2 3\n3\n", want: "1|2|3: 1+2 2+3 3"},
		{name: "some hashtags", file: "a.edges", content: "a #b\n#b c\n", notice: "may be data", want: "a|#b|c: a+#b #b+c"},
		{name: "only hashtags", file: "a.csv", content: "node1,node2\n#a,#b\n#b,#c\n", want: "#a|#b|#c: #a+#b #b+#c"},
		{name: "arcs", file: "a.csv", content: "source,target,kind\n1,2,x\n2,1,y\n2,3,x\n", notice: "undirected", want: "n=3 12:1 21:1 23:1"},
		{name: "undirected KONECT", file: "out.a", content: "% asym positive\n1 2 3 99\n2 3 1 99\n", notice: "directed", want: "1|2|3: 1+2*3 2+3"},
		{name: "a weight in each list", file: "a.json", content: `[["a","b",1],["b","c",2]]`, want: "a|b|c: a+b b+c*2"},
		{name: "a negative attribute", file: "a.json", content: hif(`"edges":[{"edge":1,"attrs":{"weight":-1}}]`), want: path},
		{name: "whole entries", file: "a.txt", content: "1 1 1 2\n2 1 2 3\n1 2 1 1\n", want: "n=2 111:2 121:1 212:3"},
		{name: "named entries", file: "a.txt", content: "a a b 2\nb a a 3\n", want: "a|b 112:2 211:3"},
		{name: "one unique entry", file: "a.tns", content: "1 1 2 3\n", want: "n=2 112:3 121:3 211:3"},
		{name: "unique entries", file: "a.tns", content: "1 1 2\n1 2 3\n2 2 4\n", notice: "sorted", want: "n=2 11:2 12:3 21:3 22:4"},
		{name: "an empty last slice", file: "a.tns", content: "1 2 1 3\n1 1 2 1\n", want: "n=2 112:1 121:3"},
		{name: "a matrix of ratios", file: "a.txt", content: "1/2 1/4\n1/2 3/4\n", want: "n=2 11:0.5 12:0.25 21:0.5 22:0.75"},
		{name: "sequences", file: "a.txt", content: "a b a a b\nb a\n", options: chain, want: visits},
		{name: "numbered sequences", file: "a.txt", content: "1 2 1 1 2\n2 1\n", options: chain, want: "1|2 next=1 112:1 121:1 211:1"},
		{name: "paths", file: "a.txt", content: "a > b > a > a > b\nb > a\n", options: chain, want: visits},
		{name: "named sequences", file: "a.txt", content: "u a b a\nv b a a\nw a a b\nx a\n", options: Options{Format: FormatSequences}, notice: "names the sequences", want: visits},
		{name: "a log", file: "a.csv", content: "user,page\nu,a\nv,b\nu,b\nu,a\nv,a\nu,a\nu,b\n", options: chain, want: visits},
		{name: "a log with times", file: "a.csv", content: log, options: chain, want: visits},
		{name: "a log taken for sequences", file: "a.csv", content: log, options: Options{Format: FormatSequences}, want: visits},
		{name: "bare counts", file: "a.txt", content: "a a b 3\na b a 2\nb a a 1\n", options: chain, want: counts},
		{name: "headed counts", file: "a.csv", content: "w1,w2,w3,count\na,a,b,3\na,b,a,2\nb,a,a,1\n", options: chain, want: counts},
		{name: "joined histories", file: "a.csv", content: "past,next,count\na>a,b,3\na>b,a,2\nb>a,a,1\n", options: chain, want: counts},
		{name: "a row for each history", file: "a.csv", content: ",a,b\na>a,0,3\na>b,2,0\nb>a,1,0\n", options: chain, want: counts},
	} {
		t.Run(s.name, func(t *testing.T) {
			o := s.options
			data, err := readContent(t, s.file, s.content, o)
			message := ""
			if err != nil {
				message = err.Error()
			} else if s.notice != "" {
				message = regexp.MustCompile(`.*` + s.notice + `.*`).FindString(strings.Join(data.Notices, "\n"))
			}
			nextMode := follow(t, message, &o)
			if data, err = readContent(t, s.file, s.content, o); err != nil {
				t.Fatalf("%s\nled to: %v", message, err)
			}
			if nextMode != 0 {
				data.NextMode = nextMode
			}
			if got := summary(data); got != s.want {
				t.Errorf("%s\nled to %s\nwant   %s", message, got, s.want)
			}
		})
	}
}

func TestMarkupAndFormulasAreNoEdges(t *testing.T) {
	for content, refusal := range map[string]string{
		"<?xml version=\"1.0\"?>\n<graphml>\n<edge source=\"a\" target=\"b\"/>\n": "read_graphml",
		"<gexf version=\"1.2\">\n<edge source=\"a\" target=\"b\"/>\n":             "read_gexf",
		"<table>\n<tr><td>a</td> <td>b</td></tr>\n":                               "HTML",
		"Creator \"x\"\ngraph\n[\n node [ id 1 ]\n]\n":                            "read_gml",
		"% made today\n*Vertices 2\n1 a\n2 b\n*Edges\n1 2\n":                      "read_pajek",
		"strict graph G {\n a -- b\n}\n":                                          "DOT",
		"c a graph\np edge 2 1\ne 1 2\n":                                          "DIMACS",
		"| a | b |\n|---|---|\n| c | d |\n":                                       "CSV",
		"2*x^4 + 6*y^4 + z^4\n":                                                   "--symmetric",
		"x*y*z\n":                                                                 "formula",
		"3 x y z + 2 x x y\n":                                                     "formula",
		"A(1,1,1) = 2\nA(1,2,2) = 3\n":                                            "formula",
		"import numpy as np\nA = np.zeros((2, 2))\nA[0,1]=1\n":                    "code",
		"edges:\n- a b\n- b c\n":                                                  "YAML",
	} {
		for _, file := range []string{"a.txt", "a.edges", "-"} {
			_, err := readContent(t, file, content, Options{})
			checkRefusal(t, err, refusal)
		}
	}
}

func TestNamesThatResembleFormulasAreKept(t *testing.T) {
	for _, content := range []string{
		"C++ C\nC Na+\n", "HLA-A*02 HLA-B*07\nHLA-B*07 CD8+\n", "colour=red size=big\nsize=big shape=round\n",
		"Salt + Pepper,Oil\nOil,Rice\n", "<s> the\nthe end\n", "graph tree\ntree leaf\n", "[13C]glucose ATP\nATP NAD(P)H\n",
		"a=1 b=2\nb=2 c=1\n", "Fe(II),Fe(III)\nFe(III),Cu(I)\n", "k;p;c\tk;q\nk;q\tk;r;s\n", "import export\nexport trade\n", "next.js react\nvue nuxt\n",
	} {
		if data, err := readContent(t, "a.txt", content, Options{}); err != nil || data.Hypergraph == nil || data.Hypergraph.Edges() != 2 {
			t.Errorf("%q: read %v, %v", content, data, err)
		}
	}
}
