package output

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"eigentrace/internal/result"

	"codeberg.org/sbinet/npyio/npy"
	"pgregory.net/rapid"

	"eigentrace/internal/linalg"
	"eigentrace/internal/testutil/seeded"
)

// sample returns a result with count random pairs.
func sample(count, dim int) *result.Result {
	random := rand.New(rand.NewPCG(1, 2))
	r := &result.Result{Format: result.Format, Problem: result.Z, Order: 4, Dim: dim, Count: count, Stopped: result.Done, Pairs: make([]result.Pair, count)}
	for i := range r.Pairs {
		x := make([]float64, dim)
		for k := range x {
			x[k] = math.Pow(random.Float64(), 8)
		}
		r.Pairs[i] = result.Pair{Lambda: 3 - float64(i)/float64(count), X: x, Sign: new(linalg.Sign(2*(i%2) - 1)), Residual: 1e-16 * random.Float64()}
	}
	return r
}

type writer = func(io.Writer, *result.Result) error

func writeTable(w io.Writer, r *result.Result) error { return WriteTable(w, r, "") }

func written(t interface{ Fatal(...any) }, write writer, r *result.Result) []byte {
	var b bytes.Buffer
	if err := write(&b, r); err != nil {
		t.Fatal(err)
	}
	return b.Bytes()
}

// The results are drawn by reflection, so a field that the writer lacks fails this.
func TestJSONMeansWhatEncodingJSONWouldWrite(t *testing.T) {
	fixed := map[reflect.Type]*rapid.Generator[any]{
		reflect.TypeFor[result.StoredPairs](): rapid.Just[any](&storedList{}),
		reflect.TypeFor[result.SizeRange]():   rapid.Just[any](result.SizeRange{Min: 2, Max: 3}),
	}
	seeded.Check(t, func(t *rapid.T) {
		r := new(rapid.MakeCustom[result.Result](rapid.MakeConfig{Types: fixed}).Draw(t, "result"))
		r.Dim, r.Stored = len(r.Labels), nil
		reference, err := json.Marshal(r)
		if err != nil {
			t.Skip("not finite")
		}
		var got, want result.Result
		if err := errors.Join(json.Unmarshal(written(t, WriteJSON, r), &got), json.Unmarshal(reference, &want)); err != nil {
			t.Fatal(err)
		}
		if !reflect.DeepEqual(got, want) {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	})
}

func TestJSONKeepsOrderAndEveryBitAcrossChunks(t *testing.T) {
	for _, count := range []int{1, 744, 745, 5000} {
		r := sample(count, 20)
		back, err := result.Parse(written(t, WriteJSON, r))
		if err != nil || !reflect.DeepEqual(back, r) {
			t.Errorf("%d pairs do not read back: %v", count, err)
		}
	}
}

func TestJSONHasListsAndNumbersOnly(t *testing.T) {
	r := &result.Result{Dim: 2, Curves: []result.Curve{{Points: []result.Point{{T: math.NaN(), Lambda: math.Inf(1)}}}}}
	text := written(t, WriteJSON, r)
	for _, want := range []string{`"pairs": []`, `"turning_points":[]`, `"t":null,"lambda":null`} {
		if !json.Valid(text) || !bytes.Contains(text, []byte(want)) {
			t.Errorf("want valid JSON with %s, got\n%s", want, text)
		}
	}
}

// A fullDisk takes a number of bytes, and no more.
type fullDisk struct{ room int }

func (d *fullDisk) Write(b []byte) (int, error) {
	if d.room -= len(b); d.room < 0 {
		return 0, io.ErrShortWrite
	}
	return len(b), nil
}

func TestWritersReportAFaultAnywhere(t *testing.T) {
	r := sample(3000, 20)
	for i, write := range []writer{WriteJSON, WriteCSV, WriteNPY, writeTable} {
		size := len(written(t, write, r))
		for _, room := range []int{0, size / 3, size / 2, size - 1} {
			if err := write(&fullDisk{room}, r); !errors.Is(err, io.ErrShortWrite) {
				t.Errorf("writer %d with room for %d of %d bytes: %v", i, room, size, err)
			}
		}
	}
}

// A storedList stands for pairs on a disk, which fails from one rank on.
type storedList struct {
	pairs   []result.Pair
	badRank int
	failed  atomic.Bool
}

func (l *storedList) Len() int     { return len(l.pairs) }
func (l *storedList) Close() error { return nil }

func (l *storedList) Read(first int, into []result.Pair) {
	copy(into, l.pairs[first:])
	if first+len(into) > l.badRank {
		into[len(into)-1].Lambda = 777
		l.failed.Store(true)
	}
}

func (l *storedList) Scan(visit func(*result.Pair)) {
	for _, p := range slices.Backward(l.pairs) {
		visit(&p)
	}
}

func (l *storedList) Tally() (tally result.Tally) {
	l.Scan(tally.Add)
	return tally
}

func (l *storedList) Err() error {
	if l.failed.Load() {
		return io.ErrUnexpectedEOF
	}
	return nil
}

func asStored(r *result.Result, badRank int) *result.Result {
	stored := *r
	stored.Pairs, stored.Stored = r.Pairs[:32], &storedList{pairs: r.Pairs, badRank: badRank}
	return &stored
}

func TestStoredPairsAreWrittenAsThoseInMemory(t *testing.T) {
	r := sample(2000, 3)
	for _, labels := range [][]string{nil, {"a", "b", "c"}} {
		r.Labels = labels
		for i, write := range []writer{WriteJSON, WriteCSV, WriteNPY, writeTable} {
			if !bytes.Equal(written(t, write, asStored(r, r.Count)), written(t, write, r)) {
				t.Errorf("writer %d differs, with labels %q", i, labels)
			}
		}
	}
}

func TestMisreadPairIsNeverWritten(t *testing.T) {
	r := sample(3000, 20)
	for i, write := range []writer{WriteJSON, WriteCSV, WriteNPY} {
		var text bytes.Buffer
		err := write(&text, asStored(r, 2000))
		if !errors.Is(err, io.ErrUnexpectedEOF) || !bytes.HasPrefix(written(t, write, r), text.Bytes()) {
			t.Errorf("writer %d: error %v after %d bytes", i, err, text.Len())
		}
	}
}

func TestNPYReadsBack(t *testing.T) {
	for _, count := range []int{0, 1, 2000} {
		r := sample(count, 11)
		text := written(t, WriteNPY, r)
		reader, err := npy.NewReader(bytes.NewReader(text))
		if err != nil {
			t.Fatal(err)
		}
		var got, want []float64
		for _, p := range r.Pairs {
			want = append(append(want, p.Lambda), p.X...)
		}
		if err := reader.Read(&got); err != nil || !slices.Equal(got, want) || !slices.Equal(reader.Header.Descr.Shape, []int{count, 12}) {
			t.Errorf("%d pairs read back with shape %v, error %v", count, reader.Header.Descr.Shape, err)
		}
		if offset := len(text) - 8*len(want); offset%npyAlignment != 0 {
			t.Errorf("the data starts at byte %d", offset)
		}
	}
}

func csvRows(t *testing.T, r *result.Result) [][]string {
	t.Helper()
	rows, err := csv.NewReader(bytes.NewReader(written(t, WriteCSV, r))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func TestCSVHasARowForEachPair(t *testing.T) {
	r := sample(2, 2)
	r.Options.Certify = true
	r.Pairs[0].Certified, r.Pairs[0].LambdaBounds, r.Pairs[1].Sign = new(true), &[2]float64{2.5, 3.5}, nil
	text := func(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
	p, q := r.Pairs[0], r.Pairs[1]
	want := [][]string{
		{"lambda", "sign", "residual", "lambda_lower", "lambda_upper", "certified", "x1", "x2"},
		{"3", "-1", text(p.Residual), "2.5", "3.5", "true", text(p.X[0]), text(p.X[1])},
		{"2.5", "", text(q.Residual), "", "", "false", text(q.X[0]), text(q.X[1])},
	}
	if got := csvRows(t, r); !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestCSVHasARowForEachNode(t *testing.T) {
	r := &result.Result{
		Problem: result.H, Dim: 3, Labels: []string{"Zoë", "b", "c"}, Pairs: []result.Pair{{Lambda: 2, X: []float64{0, 1, 0}}},
		Components: []result.Component{{Lambda: 2, Nodes: []string{"b"}, X: []float64{1}}, {Lambda: 0.5, Nodes: []string{"Zoë"}, X: []float64{1}}},
	}
	want := "\ufeffnode,x,component,component_lambda,component_x\n\"Zoë\",0,2,0.5,1\n\"b\",1,1,2,1\n\"c\",0,,,\n"
	if got := string(written(t, WriteCSV, r)); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestCSVNamesStayText(t *testing.T) {
	kept := []string{"Ada", "12", "0", "a,b", `say "hi"`, "a;=1", "two\nlines", "Mary", "May", "x1", "3M", "TP53"}
	guarded := []string{
		"=1+1", "+1", "-2+3", "@SUM(A1)", "\t=1", " =1", "'tis", "007", "1e5", "1.50", "3/4", "1-2", "12:30", "50%",
		"SEPT2", "March 1", "2-Sep", "TRUE", "12345678901234567",
	}
	r := sample(1, len(kept)+len(guarded))
	r.Labels = slices.Concat(kept, guarded)
	for i, row := range csvRows(t, r)[1:] {
		name, marked := strings.CutPrefix(row[0], "'")
		if name != r.Labels[i] || marked != (i >= len(kept)) {
			t.Errorf("%q is written as %q", r.Labels[i], row[0])
		}
	}
}

func BenchmarkWriteJSON(b *testing.B) {
	r := sample(351_015, 20)
	b.ReportAllocs()
	for b.Loop() {
		if err := WriteJSON(io.Discard, r); err != nil {
			b.Fatal(err)
		}
	}
}
