package tracer

import (
	"math"
	"slices"

	"eigentrace/internal/linalg"
)

// These are empirical. The first two give a plot enough points to look smooth.
const (
	longestRecordedStep  = 0.15
	recordedLandingRange = 0.03
	// recordedTolerance tightens the corrector, as the points are results.
	recordedTolerance = 1e-3
	// recordedEntries bounds the entries of the vectors in one Path, to 16 MB. It
	// thins its points to fit, but not below leastRecorded.
	recordedEntries = 1 << 21
	leastRecorded   = 24
)

// A recorder turns points of the curve into the paper's variables, and keeps them.
type recorder struct {
	*corrector
	path Path
	// logSum is log Σx₁.
	logSum float64
	// Only one in stride of the ordinary points is kept.
	offered, stride int
	// slope is that of the log odds of t at the last point.
	slope         float64
	change, image []float64
}

func newRecorder(k *corrector, start []float64) *recorder {
	top := slices.Max(start)
	return &recorder{
		corrector: k, stride: 1, logSum: math.Log(top) - math.Log(slices.Max(k.c)),
		change: make([]float64, k.n), image: make([]float64, k.n),
	}
}

// logStrengths returns the logarithms of Σf(u) for the start tensor and for the
// user's, where u is the unit eigenvector at p. It leaves f linearised there.
func (r *recorder) logStrengths(p *curvePoint) (u []float64, start, target float64) {
	u = slices.Clone(r.eigenvector(p.x))
	linalg.Normalize(u)
	degree := float64(r.tensor.Order() - 1)
	start = degree*math.Log(linalg.Dot(r.c, u)) + (degree+1)*r.logSum
	defer r.use(r.use(linalg.Krylov))
	r.evaluate(u, true)
	return u, start, math.Log(r.total) - degree*math.Log(r.zoom) + math.Log(r.tensor.Scale())
}

// logOdds returns log(t/(1-t)) at p, and its derivative along a tangent in the
// current chart.
func (r *recorder) logOdds(p *curvePoint, tangent []float64) (odds, slope float64) {
	_, start, target := r.logStrengths(p)
	for i, z := range r.z {
		r.change[i] = z * tangent[i]
	}
	r.linearizer.Product(r.change, r.image)
	slope = tangent[r.n]*r.chart.rate(p)/(p.tau*p.rest) - linalg.Sum(r.image)/r.total +
		float64(r.tensor.Order()-1)*linalg.Dot(r.c, r.change)/linalg.Dot(r.c, r.z)
	return math.Log(p.tau/p.rest) + start - target, slope
}

// begin records the first point that the tracker takes.
func (r *recorder) begin(p *curvePoint, tangent []float64) {
	_, r.slope = r.logOdds(p, tangent)
	r.add(p, false)
}

// add records p, unless it is thinned out.
func (r *recorder) add(p *curvePoint, turning bool) {
	if !turning && p.rest > 0 {
		if r.offered++; (r.offered-1)%r.stride != 0 {
			return
		}
	}
	u, start, target := r.logStrengths(p)
	point := Point{T: 1, X: u, Turning: turning}
	if p.rest > 0 {
		point.T = 1 / (1 + math.Exp(math.Log(p.rest/p.tau)+target-start))
	}
	// τ and 1-τ are the two tensors' shares of Σf, so Σf is their harmonic mean.
	logTotal := target
	if p.rest > 0 {
		a, b := math.Log(p.tau)-target, math.Log(p.rest)-start
		logTotal = -max(a, b) - math.Log1p(math.Exp(-math.Abs(a-b)))
	}
	powers := 0.0
	for _, v := range u {
		powers += math.Pow(v, 1/r.root)
	}
	point.Lambda = min(math.Exp(logTotal-math.Log(powers)), math.MaxFloat64)
	r.path.Points = append(r.path.Points, point)
	if turning {
		r.path.TurningPoints = append(r.path.TurningPoints, point.T)
	}
	if len(r.path.Points)-len(r.path.TurningPoints) > max(leastRecorded, recordedEntries/r.n) && p.rest > 0 {
		r.thin()
	}
}

// thin drops every second ordinary point.
func (r *recorder) thin() {
	r.stride *= 2
	ordinary := 0
	r.path.Points = slices.DeleteFunc(r.path.Points, func(p Point) bool {
		if p.Turning {
			return false
		}
		ordinary++
		return ordinary%2 == 0
	})
}

// finish records the endpoint, if there is one, and returns the path.
func (r *recorder) finish(x []float64) *Path {
	if x != nil {
		r.add(&curvePoint{x: x, tau: 1}, false)
	}
	return &r.path
}
