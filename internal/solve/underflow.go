package solve

import (
	"fmt"
	"math"

	"eigentrace/internal/input"
)

// CheckUnderflow refuses a hypergraph whose Z-eigenvalues are all too small for a
// float64, since the search would take long to report only zeros.
func (j *Job) CheckUnderflow() error {
	d := j.Definition
	if !j.Problem.HasSpectrum() || d.Hypergraph == nil || d.Signless || d.Perturb > 0 {
		return nil
	}
	const logSmallestFloat = -1074 * math.Ln2
	order, logEdges := d.Order(), math.Log(float64(d.Hypergraph.Edges()))
	for e := range d.Hypergraph.Edges() {
		// An edge of l nodes adds at most weight·l^(1+l-order/2)/l! to λ.
		nodes, weight := d.Hypergraph.Edge(e)
		l := float64(len(nodes))
		logFactorial, _ := math.Lgamma(l + 1)
		if math.Log(weight)+(1+l-float64(order)/2)*math.Log(l)-logFactorial+logEdges >= logSmallestFloat {
			return nil
		}
	}
	return &input.Error{
		File:  j.Input.Name,
		Cause: fmt.Sprintf("at order %d every Z-eigenvalue of these edges is too small for floating point: use h, or keep smaller edges with --size", order),
	}
}
