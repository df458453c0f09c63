package tensor

import (
	"math"

	"eigentrace/internal/linalg"
)

// A rankOne is the part of f that is the same in every row, up to a factor: the
// perturbation, or PageRank's teleporting. To the kernel's value k it adds
//
//	direction · (mass·(Σx)^(m-1) - deduct·Σk).
//
// The factor in brackets is called the amount. With deduct = 1 it includes the
// probability that the empty columns of a Walk leave over.
type rankOne struct {
	direction    []float64
	mass, deduct float64
	// floor·(Σx)^(m-1) is the least that the amount is without rounding.
	floor float64
}

// addRankOne turns the kernel's value at x into f(x).
func (e *Evaluator) addRankOne(x, f []float64) {
	s := e.tensor.rankOne
	if s == nil {
		return
	}
	kept := 0.0
	if s.deduct != 0 {
		kept = sum(f)
	}
	s.add(s.amount(e.tensor.order, sum(x), kept), f)
}

// amount takes Σx, and the sum of the kernel's value.
func (s *rankOne) amount(order int, sumOfX, kept float64) float64 {
	total := linalg.Power(sumOfX, order-1)
	amount := s.mass * total
	if s.deduct != 0 {
		amount -= kept
		// Without teleporting, a face whose columns are all filled leaves nothing over.
		if s.floor == 0 && math.Abs(amount) < 1e-14*total {
			amount = 0
		}
		// Rounding must not make f negative. Off the orthant the floor does not hold.
		if least := s.floor * total; amount < least && least-amount < 1e-12*total {
			amount = least
		}
	}
	return amount
}

func (s *rankOne) add(amount float64, out []float64) {
	for i, share := range s.direction {
		out[i] += amount * share
	}
}

// massSlope returns the derivative of mass·(Σx)^(m-1) by any entry of x.
func (e *Evaluator) massSlope(x []float64) float64 {
	m := e.tensor.order
	return e.tensor.rankOne.mass * float64(m-1) * linalg.Power(sum(x), m-2)
}

func (e *Evaluator) massGradient(x []float64) []float64 {
	if e.gradient == nil {
		e.gradient = make([]float64, len(x))
	}
	slope := e.massSlope(x)
	for j := range e.gradient {
		e.gradient[j] = slope
	}
	return e.gradient
}

// sparseGradient returns the gradient of the rankOne's amount, given the
// kernel's Jacobian on the pattern.
func (e *Evaluator) sparseGradient(x, values []float64) []float64 {
	gradient := e.massGradient(x)
	if e.tensor.rankOne.deduct != 0 {
		for k, j := range e.pattern.cols {
			gradient[j] -= values[k]
		}
	}
	return gradient
}
