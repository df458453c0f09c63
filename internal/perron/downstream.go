package perron

import (
	"context"
	"math"
	"slices"

	"eigentrace/internal/linalg"
	"eigentrace/internal/perron/method"
)

// These govern GMRES on a block. The accuracy is the root of rounding, so that it
// does not slow Newton's last steps. The restart is empirical.
const (
	blockAccuracy = 1e-8
	blockRestart  = 40
)

// solve takes Newton steps on one block, whose sources are solved.
func (d *downstream) solve(ctx context.Context, nodes []int32) error {
	const maxSteps, rounding, enough = 1000, 1e-15, 1e-12
	d.enter(nodes)
	defer d.leave(nodes)
	system := d.newSystem(nodes)
	misfit := math.Inf(1)
	for range maxSteps {
		if err := ctx.Err(); err != nil {
			return err
		}
		before := misfit
		misfit = d.linearize(nodes, system)
		if misfit <= rounding || misfit <= enough && misfit > before/2 {
			return nil
		}
		for k, step := range system.solve(ctx) {
			d.advance(nodes[k], step/float64(d.terms.Degree))
		}
	}
	return &ConvergenceError{Method: method.Auto, Misfit: misfit}
}

// A blockSystem is the Newton system (I - W)·step = misfit of one block. W_ij is
// the part of row i that is due to x_j, so I - W is an M-matrix.
type blockSystem struct {
	rowStart, cols []int32
	values, misfit []float64
	// At most one of these is set; a single node needs none.
	lu    *linalg.SparseLU
	dense []float64
	gmres *linalg.GMRES
}

func (d *downstream) newSystem(nodes []int32) *blockSystem {
	n := len(nodes)
	s := &blockSystem{rowStart: make([]int32, n+1), misfit: make([]float64, n)}
	var row []int32
	for k, i := range nodes {
		row = append(row[:0], int32(k))
		for term := d.rowStart[i]; term < d.rowStart[i+1]; term++ {
			for _, j := range d.factors(term) {
				if d.live[term] && d.place[j] >= 0 {
					row = append(row, d.place[j])
				}
			}
		}
		slices.Sort(row)
		s.cols = append(s.cols, slices.Compact(row)...)
		s.rowStart[k+1] = int32(len(s.cols))
	}
	s.values = make([]float64, len(s.cols))
	if n > 1 {
		s.chooseSolver()
	}
	return s
}

func (s *blockSystem) chooseSolver() {
	n := len(s.misfit)
	chooser := linalg.NewChooser(linalg.Family{
		Size: n, ProductWork: 2 * int64(len(s.cols)),
		Pattern: func(limit int) (rowStart, cols []int32, ok bool) { return s.rowStart, s.cols, len(s.cols) <= limit },
	})
	switch chooser.Direct() {
	case linalg.Sparse:
		s.lu = chooser.NewSparseLU()
	case linalg.Dense:
		s.dense = make([]float64, n*n)
	case linalg.Krylov:
		s.gmres = linalg.NewGMRES(n, blockRestart)
	}
}

// linearize fills the system at the present point, and returns the largest misfit.
func (d *downstream) linearize(nodes []int32, s *blockSystem) float64 {
	clear(s.values)
	for k, i := range nodes {
		top := math.Inf(-1)
		for term := d.rowStart[i]; term < d.rowStart[i+1]; term++ {
			if d.live[term] {
				top = max(top, d.logShare(term))
			}
		}
		cols, values := s.cols[s.rowStart[k]:s.rowStart[k+1]], s.values[s.rowStart[k]:s.rowStart[k+1]]
		diagonal, _ := slices.BinarySearch(cols, int32(k))
		total := 0.0
		for term := d.rowStart[i]; term < d.rowStart[i+1]; term++ {
			if !d.live[term] {
				continue
			}
			share := math.Exp(d.logShare(term) - top)
			total += share
			// The diagonal sums what leaves the node, and so does not cancel.
			for _, j := range d.factors(term) {
				if j != i {
					values[diagonal] += share
					if p, inBlock := slices.BinarySearch(cols, d.place[j]); inBlock {
						values[p] -= share
					}
				}
			}
		}
		linalg.Scale(1/(total*float64(d.terms.Degree)), values)
		s.misfit[k] = top + math.Log(total)
	}
	return linalg.MaxAbs(s.misfit)
}

// solve returns the Newton step, and may overwrite the misfit with it.
func (s *blockSystem) solve(ctx context.Context) []float64 {
	switch {
	case s.lu != nil:
		s.lu.Factor(s.values)
		s.lu.Solve(s.misfit)
	case s.dense != nil:
		s.solveDense()
	case s.gmres != nil:
		step := make([]float64, len(s.misfit))
		s.gmres.Solve(linalg.System{
			Apply:     func(v, out []float64) { linalg.MultiplySparse(s.rowStart, s.cols, s.values, v, out) },
			Cancelled: func() bool { return ctx.Err() != nil },
		}, s.misfit, step, blockAccuracy, linalg.PatientProducts)
		return step
	default:
		s.misfit[0] /= s.values[0]
	}
	return s.misfit
}

// solveDense overwrites the misfit with the step. At a singular matrix it leaves the
// misfit, which is the step of the fixed-point iteration.
func (s *blockSystem) solveDense() {
	n := len(s.misfit)
	clear(s.dense)
	for i := range n {
		for e := s.rowStart[i]; e < s.rowStart[i+1]; e++ {
			s.dense[i*n+int(s.cols[e])] = s.values[e]
		}
	}
	var lu linalg.LU
	if lu.Factor(s.dense, n) != linalg.Zero {
		lu.Solve(s.misfit)
	}
}
