package iterate

import (
	"context"
	"math"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/linalg/extended"
	"eigentrace/internal/tensor"
)

// An incidenceSystem solves LogNewton's equation ((1+damping)·I - W)·step = misfit,
// where W_vu is the derivative of log f_v by (m-1)·log x_u.
//
// Up to a relative 1/m, W is a random walk P·Q. P goes from a node to one of its
// edges, in proportion to the edge's share of the node's f. Q goes from an edge to
// one of its nodes, in proportion to that share times x. So an edge of l nodes
// takes 2·l numbers, where the Jacobian takes l², and each step gains a factor m.
type incidenceSystem struct {
	ctx   context.Context
	edges *tensor.Hypergraph
	// toEdge is P and toNode is Q, for each of the edges' members.
	toEdge, toNode []float64
	diagonal       float64
	// held marks the nodes whose step is 0. The caller sets it before load.
	held []bool
	// escape is, for each edge, the diagonal of (1+damping)·I - Q·P.
	escape []float64

	gmres   *linalg.GMRES
	walked  []float64
	factors *incidenceFactors
	// triedFactors is set once GMRES has been slow.
	triedFactors bool
}

func newIncidenceSystem(ctx context.Context, edges *tensor.Hypergraph) *incidenceSystem {
	members := len(edges.Members)
	return &incidenceSystem{
		ctx: ctx, edges: edges, toEdge: make([]float64, members), toNode: make([]float64, members),
		escape: make([]float64, edges.Edges()), held: make([]bool, edges.Nodes), walked: make([]float64, edges.Nodes),
		gmres: linalg.NewGMRES(edges.Nodes, linalg.QuickProducts),
	}
}

// load sets the matrix from each member's share of f, and each node's total.
func (s *incidenceSystem) load(shares, totals []extended.Float, x []float64, damping float64) {
	s.diagonal = 1 + damping
	for e := range s.escape {
		nodes, _ := s.edges.Edge(e)
		first := int(s.edges.Start[e])
		toEdge, toNode := s.toEdge[first:][:len(nodes)], s.toNode[first:][:len(nodes)]
		// Within an edge, share·x varies by a factor of m at most.
		unit := shares[first].Times(x[nodes[0]])
		for p, v := range nodes {
			toEdge[p], toNode[p] = shares[first+p].Div(totals[v]).Float64(), 1
			if s.held[v] {
				toEdge[p] = 0
			}
			if unit.Frac > 0 {
				toNode[p] = shares[first+p].Times(x[v]).Div(unit).Float64()
			}
		}
		linalg.NormalizeSum(toNode)
		s.escape[e] = damping
		for p, share := range toEdge {
			s.escape[e] += toNode[p] * math.Abs(1-share)
		}
	}
}

// solve reports whether it found a step that is of use.
func (s *incidenceSystem) solve(misfit, step []float64) bool {
	// What is left over must be small beside 1, even after a step that leaves misfits of thousands.
	tolerance := max(1e-4/max(1, linalg.Norm(misfit)), 1e-10)
	system := linalg.System{Apply: s.multiply, Precondition: s.precondition, Cancelled: func() bool { return s.ctx.Err() != nil }}
	if !s.triedFactors {
		if s.gmres.Solve(system, misfit, step, tolerance, linalg.QuickProducts).Converged {
			return finite(step)
		}
		if s.ctx.Err() != nil {
			return false
		}
		s.triedFactors, s.factors = true, newIncidenceFactors(s.edges)
	}
	if s.factors != nil {
		s.factors.solve(s, misfit, step)
		return finite(step)
	}
	return s.gmres.Solve(system, misfit, step, tolerance, linalg.PatientProducts).Residual < 0.99 && finite(step)
}

// walk sets walked to P·Q·v, with each edge's entry of Q·v divided by its
// divisor, if there are any.
func (s *incidenceSystem) walk(v, divisors []float64) {
	clear(s.walked)
	for e := range s.escape {
		first, end := s.edges.Start[e], s.edges.Start[e+1]
		nodes, mean := s.edges.Members[first:end], 0.0
		for p, share := range s.toNode[first:end] {
			mean += share * v[nodes[p]]
		}
		if divisors != nil {
			mean /= divisors[e]
		}
		for p, share := range s.toEdge[first:end] {
			s.walked[nodes[p]] += share * mean
		}
	}
}

func (s *incidenceSystem) multiply(v, out []float64) {
	s.walk(v, nil)
	for i, w := range s.walked {
		out[i] = s.diagonal*v[i] - w
	}
}

// precondition counts the walk's returns to the same edge, which in a wide edge
// that overlaps little are nearly all of its steps.
func (s *incidenceSystem) precondition(v []float64) {
	s.walk(v, s.escape)
	linalg.Axpy(1, s.walked, v)
}

// incidenceFactors eliminates where GMRES is slow, as along a chain of edges. Its
// matrix has a row for each node and then one for each edge, whose unknown is Q·step.
type incidenceFactors struct {
	lu       *linalg.SparseLU
	rowStart []int32
	// place has, for each member, the place of its entry of P. A row begins with its diagonal.
	place            []int32
	values, solution []float64
}

// newIncidenceFactors returns nil if the factors would be too large.
func newIncidenceFactors(h *tensor.Hypergraph) *incidenceFactors {
	n, size := h.Nodes, h.Nodes+h.Edges()
	if size+2*len(h.Members) > math.MaxInt32 {
		return nil
	}
	f := &incidenceFactors{rowStart: make([]int32, size+1), place: make([]int32, len(h.Members)), solution: make([]float64, size)}
	for _, v := range h.Members {
		f.rowStart[v+1]++
	}
	for e := range h.Edges() {
		f.rowStart[n+e+1] = h.Start[e+1] - h.Start[e]
	}
	cols := make([]int32, size+2*len(h.Members))
	for i := range size {
		f.rowStart[i+1] += f.rowStart[i] + 1
		cols[f.rowStart[i]] = int32(i)
	}
	last := slices.Clone(f.rowStart[:n])
	for e := range h.Edges() {
		nodes, _ := h.Edge(e)
		copy(cols[f.rowStart[n+e]+1:], nodes)
		for p, v := range nodes {
			last[v]++
			cols[last[v]], f.place[int(h.Start[e])+p] = int32(n+e), last[v]
		}
	}
	chooser := linalg.NewChooser(linalg.Family{
		Size: size, ProductWork: 4 * int64(len(h.Members)),
		Pattern: func(limit int) ([]int32, []int32, bool) { return f.rowStart, cols, len(cols) <= limit },
	})
	if chooser.AfterSlow(linalg.Krylov) != linalg.Sparse {
		return nil
	}
	f.lu, f.values = chooser.NewSparseLU(), make([]float64, len(cols))
	return f
}

func (f *incidenceFactors) solve(s *incidenceSystem, misfit, step []float64) {
	n := len(misfit)
	for _, first := range f.rowStart[:n] {
		f.values[first] = s.diagonal
	}
	for k, share := range s.toEdge {
		f.values[f.place[k]] = -share
	}
	for e := range s.escape {
		row := f.values[f.rowStart[n+e]:]
		row[0] = 1
		for p, share := range s.toNode[s.edges.Start[e]:s.edges.Start[e+1]] {
			row[1+p] = -share
		}
	}
	f.lu.Factor(f.values)
	clear(f.solution[copy(f.solution, misfit):])
	f.lu.Solve(f.solution)
	copy(step, f.solution)
}
