package report

import (
	"fmt"
	"slices"

	"eigentrace/internal/result"
)

const (
	maxCurves = 32
	// maxPoints of a curve are drawn, and as many turning points.
	maxPoints       = 200
	maxCurveEntries = 24
	maxGrowth       = 1000
)

// A curve is a primary curve, thinned for drawing.
type curve struct {
	Start  int    `json:"start"`
	Status string `json:"status"`
	// Nodes holds the index of each entry of a point's X, unless X is whole.
	Nodes  []int   `json:"nodes,omitempty"`
	Points []point `json:"points"`
}

type point struct {
	T       number   `json:"t"`
	Lambda  number   `json:"lambda"`
	X       []number `json:"x"`
	Turning bool     `json:"turning,omitempty"`
}

func (p *page) addCurves(r *result.Result, limit int) {
	curves := slices.DeleteFunc(slices.Clone(r.Curves), func(c result.Curve) bool { return len(c.Points) == 0 })
	thinned := false
	for _, c := range curves[:min(limit, len(curves))] {
		drawn := curve{Start: c.Start, Status: plain(c.Status, maxName)}
		drawn.Nodes = p.chooseNodes(r, c.Points[len(c.Points)-1].X, maxCurveEntries)
		for _, i := range choosePoints(c.Points) {
			at := c.Points[i]
			drawn.Points = append(drawn.Points, point{number(at.T), number(at.Lambda), entries(at.X, drawn.Nodes), at.Turning})
		}
		thinned = thinned || len(drawn.Points) < len(c.Points)
		p.Data.Curves = append(p.Data.Curves, drawn)
	}
	p.noteCut(limit, len(curves), "curve")
	if thinned {
		p.summarised("A long curve is drawn through %d of its points, and up to as many turning points.", maxPoints)
	}
	if len(curves) > 0 && r.Dim > maxCurveEntries {
		p.summarised("Along a curve, the %d entries that end largest are shown.", maxCurveEntries)
	}
}

// choosePoints thins a curve, and keeps its ends and its turning points.
func choosePoints(points []result.Point) []int {
	chosen := evenlySpaced(len(points), maxPoints)
	for i, p := range points {
		if p.Turning && len(chosen) < 2*maxPoints {
			chosen = append(chosen, i)
		}
	}
	slices.Sort(chosen)
	return slices.Compact(chosen)
}

func (p *page) addGrowth(r *result.Result) {
	if len(r.Growth) == 0 || r.Stats.Starts < 2 {
		return
	}
	for _, i := range evenlySpaced(len(r.Growth), maxGrowth) {
		p.Data.Growth = append(p.Data.Growth, r.Growth[i])
	}
	if len(r.Growth) > maxGrowth {
		p.summarised("The search's growth is drawn through %s of its %s.", result.Thousands(maxGrowth), result.Plural(len(r.Growth), "point"))
	}
	last := r.Growth[len(r.Growth)-1]
	if last.Starts < r.Stats.Starts {
		last.Starts = r.Stats.Starts
		p.Data.Growth = append(p.Data.Growth, last)
	}
	reached := r.Growth[slices.IndexFunc(r.Growth, func(g result.Growth) bool { return g.Pairs == last.Pairs })]
	p.Levelling = describeLevelling(reached.Starts, last.Starts, r)
}

func describeLevelling(reached, used int, r *result.Result) string {
	switch {
	case r.Complete == result.Proved:
		return "The proof, and not this plot, shows that no pair is missing."
	case r.Stopped != result.Done:
		return "The search was stopped early, so a level end here says nothing of what is left."
	case reached == used:
		return fmt.Sprintf("The last of %s still gave new pairs: the search had not levelled off, and more --starts may find others.", result.Plural(used, "start"))
	}
	return fmt.Sprintf("The last new pair came with start %s, and the %s after it gave none.",
		result.Thousands(reached), result.Plural(used-reached, "start"))
}
