package tracer

import "eigentrace/internal/linalg"

// A line is τ·g + (1-τ)·c for the g at one point of a curve: the way the curve would go
// on if g stayed as it is. It is straight in x, but bends in a chart. Where g changes
// slowly that is nearly all of the curve's bending, so the predictor takes it from the
// line, and leaves only the rest to its parabola.
type line struct {
	g, c []float64
	// x is the line at that point's τ, and slope is d(log x)/dσ there.
	x, slope []float64
}

func newLine(n int) line {
	return line{g: make([]float64, n), x: make([]float64, n), slope: make([]float64, n)}
}

// set makes l the line of p, where the map has the value g and dτ/dσ is rate.
func (l *line) set(p *curvePoint, g, c []float64, rate float64) {
	copy(l.g, g)
	l.c = c
	l.at(l.x, p)
	for i, v := range l.x {
		l.slope[i] = rate * (g[i] - c[i]) / v
	}
}

// at sets x to the line at the τ of p.
func (l *line) at(x []float64, p *curvePoint) {
	x, c, tau, rest := x[:len(l.g)], l.c[:len(l.g)], p.tau, p.rest
	for i, g := range l.g {
		x[i] = tau*g + rest*c[i]
	}
}

// bend sets out to how far the line has left its tangent, in log x, at the τ of p. That
// lies sigma from the line's own point.
func (l *line) bend(out []float64, p *curvePoint, sigma float64) {
	l.at(out, p)
	linalg.LogRatios(out, out, l.x)
	linalg.Axpy(-sigma, l.slope, out)
}
