package report

import (
	"fmt"
	"math"
	"strconv"

	"eigentrace/internal/linalg"
	"eigentrace/internal/result"
)

const (
	// maxRows pairs fit in a table that a browser sorts at once.
	maxRows = 2000
	// maxEntries of a vector are shown; of a longer one, the largest.
	maxEntries = 100
	// maxMarkers pairs can be told apart in a plot; more make a histogram.
	maxMarkers    = 200
	histogramBins = 60
	maxComponents = 100
	// scannedEntries bounds the work of finding the largest entries of long vectors.
	scannedEntries = 50_000_000
)

// A number has the digits that a page shows, and is null if it is not finite.
type number float64

func (v number) MarshalJSON() ([]byte, error) {
	const digits = 10
	if !finite(float64(v)) {
		return []byte("null"), nil
	}
	return strconv.AppendFloat(nil, float64(v), 'g', digits, 64), nil
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// A pairRow is one pair of the table.
type pairRow struct {
	// Rank counts from 1 among all the result's pairs.
	Rank     int          `json:"rank"`
	Lambda   number       `json:"lambda"`
	Sign     *linalg.Sign `json:"sign"`
	Residual number       `json:"residual"`
	// Certified is nil unless a proof was asked for.
	Certified *bool `json:"certified,omitempty"`
	// Nodes holds the index of each entry of X, unless X is the whole vector.
	Nodes []int    `json:"nodes,omitempty"`
	X     []number `json:"x"`
}

func (p *page) addPairs(r *result.Result, rows int) {
	rows = min(rows, max(1, scannedEntries/r.Dim))
	p.Data.Pairs = []pairRow{}
	for _, i := range chooseRanks(r.PairCount(), rows) {
		pair := &(&result.PairReader{Result: r}).Read(i, i+1)[0]
		nodes := p.chooseNodes(r, pair.X, maxEntries)
		p.Data.Pairs = append(p.Data.Pairs, pairRow{
			Rank: i + 1, Lambda: number(pair.Lambda), Sign: pair.Sign, Residual: number(pair.Residual),
			Certified: pair.Certified, Nodes: nodes, X: entries(pair.X, nodes),
		})
	}
	if r.PairCount() > rows {
		p.summarised("The table lists %s of the %s: the first %s, and the rest evenly spaced down to the last.",
			result.Thousands(rows), result.Plural(r.PairCount(), "pair"), result.Thousands(rows/2))
	}
	if r.Dim > maxEntries && r.PairCount() > 0 {
		p.summarised("Each vector is shown by the %d largest of its %s entries.", maxEntries, result.Thousands(r.Dim))
	}
}

// chooseRanks gives half of the rows to the top, and spaces the others evenly.
func chooseRanks(count, rows int) []int {
	top := min(count, rows/2)
	ranks := evenlySpaced(top, top)
	for _, i := range evenlySpaced(count-top, rows-top) {
		ranks = append(ranks, top+i)
	}
	return ranks
}

// evenlySpaced returns at most limit indices below count, evenly from first to last.
func evenlySpaced(count, limit int) []int {
	indices := make([]int, min(count, limit))
	for i := range indices {
		indices[i] = i * (count - 1) / max(1, len(indices)-1)
	}
	return indices
}

// chooseNodes returns the indices of the largest entries, or nil if all can be
// shown, and puts their names on the page.
func (p *page) chooseNodes(r *result.Result, x []float64, limit int) []int {
	shown := result.Largest(x, limit)
	for _, i := range shown {
		if _, named := p.Data.Names[i]; !named && r.Labels != nil {
			p.Data.Names[i] = plain(r.Labels[i], maxName)
		}
	}
	if len(x) <= limit {
		return nil
	}
	return shown
}

func entries(x []float64, nodes []int) []number {
	if nodes == nil {
		nodes = evenlySpaced(len(x), len(x))
	}
	values := make([]number, len(nodes))
	for k, i := range nodes {
		values[k] = number(x[i])
	}
	return values
}

// A histogram counts all the eigenvalues, by sign, in bins of equal width.
type histogram struct {
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
	Plus  []int   `json:"plus"`
	Minus []int   `json:"minus"`
	// Other counts singular pairs, and those whose sign is not known.
	Other []int `json:"other"`
}

func (p *page) addHistogram(r *result.Result) {
	if !p.Spectrum || (r.PairCount() <= maxMarkers && r.PairCount() == len(p.Data.Pairs)) {
		return
	}
	h := &histogram{
		Low: math.MaxFloat64, Plus: make([]int, histogramBins), Minus: make([]int, histogramBins), Other: make([]int, histogramBins),
	}
	r.ScanPairs(func(pair *result.Pair) {
		if finite(pair.Lambda) {
			h.Low, h.High = min(h.Low, pair.Lambda), max(h.High, pair.Lambda)
		}
	})
	r.ScanPairs(h.count)
	p.Data.Histogram = h
	if r.PairCount() > len(p.Data.Pairs) {
		p.summarised("The histogram of eigenvalues counts every pair.")
	}
}

func (h *histogram) count(pair *result.Pair) {
	bin := 0
	if at := (pair.Lambda - h.Low) / (h.High - h.Low); at > 0 {
		bin = min(int(min(at, 1)*histogramBins), histogramBins-1)
	}
	switch {
	case pair.Sign == nil || *pair.Sign == 0:
		h.Other[bin]++
	case *pair.Sign > 0:
		h.Plus[bin]++
	default:
		h.Minus[bin]++
	}
}

// A componentRow is one component of a disconnected hypergraph.
type componentRow struct {
	Rank         int
	Lambda, Size string
	TopNodes     []string
}

func (p *page) addComponents(r *result.Result) {
	const topNodes = 5
	for i, c := range r.Components[:min(maxComponents, len(r.Components))] {
		row := componentRow{Rank: i + 1, Lambda: fmt.Sprintf("%.10g", c.Lambda), Size: result.Thousands(len(c.Nodes))}
		for _, k := range result.Largest(c.X, topNodes) {
			row.TopNodes = append(row.TopNodes, plain(c.Nodes[k], maxName))
		}
		p.Components = append(p.Components, row)
	}
	p.noteCut(maxComponents, len(r.Components), "component")
}
