package report

import (
	"bytes"
	"encoding/json"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"eigentrace/internal/linalg"
	"eigentrace/internal/result"
)

// markup is a name that would run, or end its element, if it were not kept as text.
const markup = `</script><img src=x onerror="document.title='ran'">`

// searchResult has count pairs of alternating sign. Pair i peaks at entry i mod dim.
func searchResult(count, dim int) *result.Result {
	r := &result.Result{
		Format: result.Format, Problem: result.Z, Order: 4, Dim: dim, Count: count,
		Degree: new(-1), ExpectedDegree: new(-1), Complete: result.Closed, Stopped: result.Done,
		Options: result.Options{Method: "continuation", Search: "full"}, Stats: result.Stats{Starts: 6},
		Growth: []result.Growth{{Starts: 1, Pairs: 1}, {Starts: 4, Pairs: count}},
	}
	vectors := make([][]float64, min(count, dim))
	for i := range vectors {
		for k := range dim {
			vectors[i] = append(vectors[i], 1/math.Sqrt(float64(2+(k+dim-i)%dim)))
		}
	}
	for i := range count {
		r.Pairs = append(r.Pairs, result.Pair{Lambda: 3 - float64(i)/float64(count), X: vectors[i%dim], Sign: new(linalg.Sign(2*(i%2) - 1))})
	}
	return r
}

// withCurve adds an S-shaped curve, which turns at two of its points.
func withCurve(r *result.Result, points int) *result.Result {
	c := result.Curve{Start: len(r.Curves) + 1, Status: "converged"}
	for i := range points {
		s := float64(i) / float64(points-1)
		c.Points = append(c.Points, result.Point{
			T: s + math.Sin(2*math.Pi*s)/math.Pi, Lambda: 1 + s, X: r.Pairs[0].X, Turning: i == points/3 || i == 2*points/3,
		})
	}
	r.Curves = append(r.Curves, c)
	return r
}

func withLabels(r *result.Result, prefix string) *result.Result {
	for i := range r.Dim {
		r.Labels = append(r.Labels, prefix+strconv.Itoa(i))
	}
	return r
}

func render(t testing.TB, r *result.Result) (text string, data pageData) {
	t.Helper()
	var b bytes.Buffer
	if err := Write(r, &b); err != nil {
		t.Fatal(err)
	}
	_, rest, _ := strings.Cut(b.String(), `type="application/json">`)
	encoded, _, _ := strings.Cut(rest, "</script>")
	if err := json.Unmarshal([]byte(encoded), &data); err != nil {
		t.Fatal(err)
	}
	return b.String(), data
}

func TestSmallResultIsShownWhole(t *testing.T) {
	text, data := render(t, searchResult(7, 5))
	for _, want := range []string{"<h1>Found 7 positive Z-eigenpairs.</h1>", "check passed", "came with start 4, and the 2 starts after it"} {
		if !strings.Contains(text, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	if len(data.Pairs) != 7 || len(data.Pairs[6].X) != 5 || strings.Contains(text, "This page summarises") {
		t.Errorf("the page has %d pairs, or says that it summarises", len(data.Pairs))
	}
	if outside := regexp.MustCompile(`(src|href)="|url\(|@import`).FindString(text); outside != "" {
		t.Errorf("the page refers to another file with %s", outside)
	}
}

func TestLargeResultIsSummarised(t *testing.T) {
	const count = 351_015
	text, data := render(t, searchResult(count, 20))
	if len(text) > maxPageBytes || !strings.Contains(text, "lists 2,000 of the 351,015 pairs") {
		t.Errorf("the page has %d bytes, or does not say what it lists", len(text))
	}
	if first, last := data.Pairs[0].Rank, data.Pairs[len(data.Pairs)-1].Rank; first != 1 || last != count {
		t.Errorf("the table runs from pair %d to pair %d", first, last)
	}
	plus, minus := 0, 0
	for bin := range histogramBins {
		plus, minus = plus+data.Histogram.Plus[bin], minus+data.Histogram.Minus[bin]
	}
	if plus != count/2 || minus != count/2+1 {
		t.Errorf("the histogram counts %d of sign +1 and %d of sign -1", plus, minus)
	}
}

func TestLongVectorsNamesAndCurvesStillFit(t *testing.T) {
	r := withLabels(searchResult(2000, 500), strings.Repeat("<", 300))
	for range maxCurves + 1 {
		withCurve(r, 1000)
	}
	text, data := render(t, r)
	if len(text) > maxPageBytes || !strings.Contains(text, "100 largest of its 500 entries") {
		t.Errorf("the page has %d bytes, or does not say what it shows", len(text))
	}
	if turns := slices.DeleteFunc(data.Curves[0].Points, func(p point) bool { return !p.Turning }); len(turns) != 2 {
		t.Errorf("thinning left %d of 2 turning points", len(turns))
	}
}

func TestUsersTextIsNeverMarkup(t *testing.T) {
	r := withLabels(searchResult(3, 3), markup)
	r.Input.Name, r.Version, r.Options.Var, r.Options.Search, r.Notices = markup, markup, markup, markup, []string{markup}
	r.Components = []result.Component{{Nodes: r.Labels[:1], X: []float64{1}}}
	text, data := render(t, r)
	if strings.Contains(text, "<img") || data.Names[2] != markup+"2" {
		t.Errorf("a name became markup, or changed to %q", data.Names[2])
	}
}

func TestDamagedResultIsRefused(t *testing.T) {
	r := searchResult(3, 3)
	r.Pairs[1].X = nil
	if err := Write(r, &bytes.Buffer{}); err == nil || !strings.Contains(err.Error(), "pair 2") {
		t.Errorf("got %v", err)
	}
}
