package tracer

import (
	"math"

	"eigentrace/internal/linalg"
)

// leastWeight, about one unit of rounding, keeps the rounding errors of the large
// entries from swamping the metric.
const leastWeight = 1e-16

// A metric measures directions in the coordinates of a chart, by Σ dx²/x. It sees the
// large entries nearly as the plain norm does, and so keeps close curves apart, yet
// it still sees a fold among tiny ones.
type metric struct {
	weight []float64
	// speed is the length of the tangent.
	speed float64
}

// set makes m the metric at x, where the map has the value g and dτ/dσ is rate. The
// weight of σ is that of the change in τ and in τ·g + (1-τ)·c that it causes.
func (m *metric) set(x, g, c []float64, rate float64, tangent []float64) {
	sigma := rate*rate + leastWeight
	for i, v := range x {
		m.weight[i] = v + leastWeight
		push := rate * (g[i] - c[i])
		sigma += push / v * push
	}
	m.weight[len(x)] = sigma
	m.speed = math.Sqrt(m.inner(tangent, tangent))
}

func (m *metric) inner(a, b []float64) float64 {
	sum := 0.0
	for i, w := range m.weight {
		sum += w * a[i] * b[i]
	}
	return sum
}

// cosine returns that of the angle between the metric's own tangent and v.
func (m *metric) cosine(tangent, v []float64) float64 {
	return m.inner(tangent, v) / (m.speed * math.Sqrt(m.inner(v, v)))
}

// length measures v in units of the tangent, by the stricter of the metric and the
// largest entry.
func (m *metric) length(v []float64) float64 {
	return max(linalg.MaxAbs(v), math.Sqrt(m.inner(v, v))/m.speed)
}
