package input

import (
	"runtime"
	"strconv"
	"strings"
	"testing"

	"eigentrace/internal/input/table"
)

func numbersUpTo(n int) string {
	var text strings.Builder
	for k := range n {
		text.WriteString(strconv.Itoa(k+1) + " ")
	}
	return text.String()
}

// Each of these claims or expands to far more than it may allocate.
func TestLimitsComeBeforeAllocation(t *testing.T) {
	const allowed = 128 << 20
	bomb := strings.Repeat(gzipped(strings.Repeat("1 1 1 1\n", 1<<20)), maxBloatedBytes>>23+1)
	for _, s := range []sample{
		{name: "index", file: "a.tns", content: "1 1 999999999 1\n"},
		{name: "long index", file: "a.txt", content: "1 1 " + strings.Repeat("9", 30) + " 1\n"},
		{name: "order", file: "a.tns", content: strings.Repeat("1 ", maxOrder+2)},
		{name: "far too many fields", file: "a.tns", content: strings.Repeat("1 ", table.MaxLine/2-1)},
		{name: "line", file: "-", content: strings.Repeat("7", table.MaxLine+1)},
		{name: "name", file: "a.edges", content: "a " + strings.Repeat("b", table.MaxName+1)},
		{name: "edge", file: "a.edges", content: numbersUpTo(maxEdgeSize + 1)},
		{name: "dim", file: "a.tns", content: "1 1 1\n", options: Options{Dim: maxDim + 1}},
		{name: "Toolbox sizes", file: "a.tns", content: "tensor\n3\n9999 9999 9999\n1\n"},
		{name: "Toolbox count", file: "a.tns", content: "sptensor\n2\n2 2\n99999999999\n"},
		{name: "Toolbox count below the limit", file: "a.tns", content: "sptensor\n2\n2 2\n99999999\n1 1 1\n", refusal: "truncated"},
		{name: "hMETIS nodes", file: "a.hgr", content: "1 99999999\n1 2\n"},
		{name: "npy shape", file: "a.npy", content: npyFile("<f8", "False", "4294967296, 4294967296", "")},
		{name: "npy shape below the limit", file: "a.npy", content: npyFile("<f8", "False", "9999, 9999", ""), refusal: "truncated"},
		{name: "npy header", file: "a.npy", content: npyMagic + "\x02\x00\xff\xff\xff\xff"},
		{name: "mat sizes", file: "a.mat", content: bigEndianMAT(6, []uint32{1 << 20, 1 << 20}, "")},
		{name: "permutations", file: "a.tns", content: numbersUpTo(30), options: Options{Symmetric: true}},
		{name: "history", file: "a.txt", content: "a b", options: Options{Format: FormatSequences, History: maxOrder}},
		{name: "Matrix Market sizes", file: "a.mtx", content: "%%MatrixMarket matrix array real general\n99999 99999\n1\n"},
		{name: "Matrix Market count", file: "a.mtx", content: "%%MatrixMarket matrix coordinate real general\n2 2 99999999\n1 1 1\n", refusal: "truncated"},
		{name: "incidence sizes", file: "a.mtx", content: "%%MatrixMarket matrix coordinate pattern general\n2 99999999 1\n1 1\n", options: Options{Format: formatIncidence}},
		{name: "member's name", file: "a.txt", content: "a " + strings.Repeat("b", table.MaxName+1), options: Options{Format: formatMembers}},
		{name: "nesting", file: "a.json", content: `{"metadata":` + strings.Repeat("[", 1<<20)},
		{name: "gzip bomb", file: "a.tns.gz", content: bomb},
	} {
		t.Run(s.name, func(t *testing.T) {
			path := writeFile(t, "a"+s.file, s.content)
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err := Read(path, s.options)
			runtime.ReadMemStats(&after)
			if s.refusal == "" {
				s.refusal = "limit"
			}
			checkRefusal(t, err, s.refusal)
			if used := after.TotalAlloc - before.TotalAlloc; used > allowed {
				t.Errorf("allocated %d MiB", used>>20)
			}
		})
	}
}

func TestNoAllocationALine(t *testing.T) {
	const lines = 20_000
	for _, s := range []sample{
		{content: "1 1 1 0.12345678901234567\n", options: Options{Format: formatEntries}},
		{content: "1.000000000000000000e+00;\"1\";1,000000000000000000e+00\r\n", options: Options{Format: formatEdges, Weights: table.Last}},
		{content: "1 2 3\n", options: Options{Format: formatEdges}},
		{content: "Ann Lee,Bo\n", options: Options{Format: formatEdges}},
		{content: "On x,1990,Ann Lee; Bo\n", options: Options{Format: formatMembers, Columns: []string{"1", "3"}, Split: ";"}},
		{content: "sun fog fog sun\n", options: Options{Format: FormatSequences}},
	} {
		count := func(lines int) float64 {
			content := strings.Repeat(s.content, lines)
			return testing.AllocsPerRun(1, func() {
				if _, err := readContent(t, "-", content, s.options); err != nil {
					t.Fatal(err)
				}
			})
		}
		if more := count(2*lines) - count(lines); more > lines/100 {
			t.Errorf("%q: %g allocations for %d more lines", s.content, more, lines)
		}
	}
}
