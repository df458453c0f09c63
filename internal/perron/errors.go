package perron

import (
	"errors"
	"fmt"
	"math"
)

// ErrRange means that λ is too large or too small for floating point.
var ErrRange = errors.New("the largest H-eigenvalue lies outside the range of floating-point numbers; scale the tensor, or lower the perturbation")

// ErrPerturbation means that the perturbation alone puts λ out of range.
var ErrPerturbation = errors.New("the perturbation times dimension^(order-1) is too large for floating point")

// ErrOrder means that the method needs the Jacobian, which has too many entries
// for edges above tensor.MaxOrder.
var ErrOrder = errors.New("the order is too high for the method")

// A ConvergenceError says that a method did not reach Tolerance.
type ConvergenceError struct {
	Method string
	// Misfit is the relative gap between the bounds, or the relative residual.
	Misfit float64
}

func (e *ConvergenceError) Error() string {
	if math.IsNaN(e.Misfit) || math.IsInf(e.Misfit, 0) {
		return fmt.Sprintf("method %s did not converge: it left the range of floating-point numbers", e.Method)
	}
	return fmt.Sprintf("method %s did not converge: its relative error stayed at %.1e, above %.0e", e.Method, e.Misfit, Tolerance)
}
