package input

import (
	"errors"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"eigentrace/internal/input/table"
)

// fuzzFormat checks that any bytes give valid data or an Error. The second
// argument of the target picks the flags.
func fuzzFormat(f *testing.F, format string, seeds ...string) {
	flags := []Options{
		{}, {Header: table.Yes}, {Header: table.No}, {Separator: "tab"}, {Decimal: table.Comma}, {Dim: 4},
		{Weights: table.Last, Simple: true}, {Weights: table.First}, {MinSize: 2, MaxSize: 2}, {Var: "A"}, {Var: "sparse_R"},
		{Chain: true}, {Dual: true}, {Symmetric: true}, {History: 1}, {Split: ";"}, {Comments: table.None}, {Encoding: "gbk"},
		{Columns: []string{"2", "1"}}, {Columns: []string{"2-"}, Weights: "1"}, {Columns: []string{"b"}, Split: ">"}, {Weights: "b"}, {Weights: table.None},
	}
	for _, seed := range seeds {
		for k := range flags {
			f.Add(seed, uint8(k))
		}
	}
	f.Fuzz(func(t *testing.T, content string, choice uint8) {
		o := flags[int(choice)%len(flags)]
		o.Format = format
		data, err := readContent(t, "-", content, o)
		checkOutcome(t, data, err)
	})
}

func checkOutcome(t *testing.T, data *Data, err error) {
	t.Helper()
	if err == nil {
		checkValid(t, data)
	} else if e, ok := errors.AsType[*Error](err); !ok || e.File == "" || e.Cause == "" || strings.ContainsAny(e.Error(), "\x00\x1b\n") {
		t.Fatalf("a bad error: %q", err)
	}
}

func FuzzAnyFormat(f *testing.F) {
	seeds := []string{gzipped("1 1 0.5\n"), "\xff\xfe1\x00 \x001\x00", hif(`"nodes":[]`), fixture(f, "half.npy")}
	for _, text := range cleanTables {
		seeds = append(seeds, text)
	}
	for _, text := range markedTables {
		seeds = append(seeds, text)
	}
	fuzzFormat(f, "", seeds...)
}

func FuzzEntries(f *testing.F) {
	fuzzFormat(f, formatEntries, cleanTables["header.csv"], "sep=;\nTitle\n\n;k;j;value;note\n0;0;1;\"1.250,5\";x\r1;1;0;2D0\n", "1 1 1 # x\n",
		"2 1\n2 2\n1 2 3\n", "b,next,count\nx>y,y,2\ny>y,x,1\n")
}

func FuzzEdges(f *testing.F) {
	fuzzFormat(f, formatEdges, cleanTables["named.edges"], cleanTables["weighted.csv"], "a b {'weight': 2}\n", "# u v weight\n1 02 3.0\n2 -1\n", "Title\n\nid;node 1;node 2\n1;\"a\";\xe9\n")
}

func FuzzMatrix(f *testing.F) {
	fuzzFormat(f, formatMatrix, ",a,b\na,1,2\nb,3,4\n", "1 2 3 4\n5 6 7 8\n", ",a,b\na>b,1/3,\nb>b,1,2\n", "p,q,a,b\na,a,1,2\n")
}

func FuzzMembers(f *testing.F) {
	fuzzFormat(f, formatMembers, "a,b\np,x;y\nq,x\n", ",node,edge,weight\n0,1,p,2\n1,2,p,\n", "b,c\n\"x\ny\",1\n")
}

func FuzzIncidence(f *testing.F) {
	fuzzFormat(f, formatIncidence, ",a,b\nx,1,\ny,True,2\n", "1 0\n0 1\n", markedTables["graph.mtx"], fixture(f, "parts.npz"))
}

func FuzzSequences(f *testing.F) {
	fuzzFormat(f, FormatSequences, "a b a 1\nb\n", "b\nx>y>x\n", "user,b\n1,x\n2,y\n1,y\n1,x\n")
}

func FuzzMatrixMarket(f *testing.F) {
	fuzzFormat(f, formatMatrixMarket, markedTables["graph.mtx"], "%%MatrixMarket matrix array complex hermitian\n2 2\n1 0\n2 0\n3 0\n")
}

func FuzzKONECT(f *testing.F) {
	fuzzFormat(f, formatKONECT, markedTables["out.graph"], "% bip unweighted\n1 1\n2 1\n", "% asym positive\n1 2 3\n2 1 1\n")
}

func FuzzGMT(f *testing.F) { fuzzFormat(f, formatGMT, "s\t\"a\" b\tx,1.0\ty\nt\t\tx\n") }

func FuzzLists(f *testing.F) {
	fuzzFormat(f, formatJSON, `[["a",2],[1.0,3]]`, `{"e":["a"],"f":[]}`, `{"nodes":[1],"edges":{"e":[2]}}`, "[1,2]\n[2]")
}

func FuzzToolbox(f *testing.F) {
	fuzzFormat(f, formatToolbox, cleanTables["dense.tns"], cleanTables["sparse.txt"], "matrix\n2\n2 4\n1 2 3 4\n5 6 7 8\n")
}

func FuzzHMETIS(f *testing.F) {
	fuzzFormat(f, formatHMETIS, cleanTables["graph.hgr"], "1 2 11\n3 1 2\n4\n5\n")
}

func FuzzHIF(f *testing.F) {
	fuzzFormat(f, formatHIF, hif(`"network-type":"asc","nodes":[{"node":1,"weight":NaN}],"edges":[{"edge":1,"weight":0,"attrs":{"weight":2}}]`))
}

func FuzzXGI(f *testing.F) {
	fuzzFormat(f, formatXGI, `{"node-data":{"3":{}},"edge-data":{"y":{"weight":2}},"edge-dict":{"x":["1","\u00e9"],"y":[2,3]}}`)
}

func FuzzNPY(f *testing.F) {
	fuzzFormat(f, formatNPY, fixture(f, "half.npy"), npyFile("|u1", "True", "2, 4", "abcdefgh"))
}

func FuzzNPZ(f *testing.F) {
	fuzzFormat(f, formatNPZ, fixture(f, "several.npz"), fixture(f, "parts.npz"))
}

func FuzzMAT(f *testing.F) {
	fuzzFormat(f, formatMAT, fixture(f, "one.mat"), bigEndianMAT(6, []uint32{2, 2}, matBytes(2, "abcd")),
		bigEndianMAT(matSparseClass, []uint32{2, 2}, matWords(1, 0)+matWords(0, 1, 2)+matBytes(2, "ab")))
}

func FuzzSimplices(f *testing.F) {
	f.Add("2\n1\n", "1\n2\n3\n", "1 Ann\n4 Ann\n")
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, sizes, members, labels string) {
		overwrite(t, filepath.Join(folder, sizesFile), sizes)
		overwrite(t, filepath.Join(folder, membersFile), members)
		overwrite(t, filepath.Join(folder, labelsFile), labels)
		data, err := Read(folder, Options{})
		checkOutcome(t, data, err)
	})
}

func FuzzVector(f *testing.F) {
	for _, seed := range []string{"v\n0,5\n1,5\n", "1 2 3", npyFile("|u1", "True", "2,", "ab")} {
		f.Add(seed)
	}
	path := writeFile(f, "v", "")
	f.Fuzz(func(t *testing.T, content string) {
		overwrite(t, path, content)
		vector, err := ReadVector(path)
		if err != nil {
			checkOutcome(t, nil, err)
		} else if len(vector) == 0 || (&array{shape: shape{len(vector)}, values: vector}).checkValues(0) != nil {
			t.Fatalf("read %v", vector)
		}
	})
}

// The fast paths must agree with the general one wherever they take a field.
func FuzzIntegerFastPaths(f *testing.F) {
	for _, seed := range []string{"12 999999999 07 ", "1.200000000000000000e+01 1.250000000000000000e+01 ", "9.999999990000000000e+08 1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, line string) {
		plain, _ := table.AppendIntegers(nil, []byte(line), ' ', len(line))
		saved, _ := table.AppendSavedIntegers(nil, []byte(line), ' ', len(line))
		fields := strings.Split(line, " ")
		for _, numbers := range [][]int32{plain, saved} {
			for k, number := range numbers {
				if v, err := strconv.ParseFloat(fields[k], 64); err != nil || v != float64(number) {
					t.Fatalf("%q was read as %d", fields[k], number)
				}
			}
		}
	})
}

// Every double must come back exactly, however it is spelt.
func FuzzNumber(f *testing.F) {
	f.Add(0.1)
	f.Add(5e-324)
	f.Fuzz(func(t *testing.T, v float64) {
		text := strconv.FormatFloat(v, 'e', 18, 64)
		for _, spelling := range []string{text, strings.NewReplacer(".", ",", "e", "D").Replace(text)} {
			if got, ok := table.ParseNumber([]byte(spelling)); !ok || got != v && !math.IsNaN(v) && !math.IsInf(v, 0) {
				t.Fatalf("%s was read as %v, %v", spelling, got, ok)
			}
		}
	})
}
