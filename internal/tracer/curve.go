package tracer

import "eigentrace/internal/linalg"

// A Curve names one curve to follow.
type Curve struct {
	// Start is the paper's x₁: positive, of any norm.
	Start []float64
	// From is the eigenvector that a secondary curve leaves, of any norm. It is
	// nil for the primary curve.
	From []float64
	// RetryLevel is 0 for a first try. Each level takes shorter steps.
	RetryLevel int
	// Record keeps the curve's points and turning points.
	Record bool
	// InLane lets a Batch trace the curve in a SIMD lane. It is part of the curve so
	// that the way it is traced does not depend on the curves that travel with it.
	InLane bool
}

// A Status says how a curve ended. The numbers are sent and stored: never
// reuse one.
type Status uint8

// The ways in which a curve ends.
const (
	Arrived      Status = 0
	StepTooSmall Status = 1
	TooManySteps Status = 2
	NoLanding    Status = 3
	// Returned is a secondary curve that led back to τ = 0: its pair is the end
	// of the primary curve, or it jumped.
	Returned  Status = 4
	Stalled   Status = 5
	Cancelled Status = 6
	// NoCurve is no failure: no curve leaves this boundary pair into the orthant.
	NoCurve Status = 7
)

// String returns the reason in words.
func (s Status) String() string {
	switch s {
	case Arrived:
		return "arrived"
	case StepTooSmall:
		return "the step became too small"
	case TooManySteps:
		return "too many steps"
	case NoLanding:
		return "the endpoint did not meet the residual bound"
	case Stalled:
		return "the linear solver stalled"
	case Cancelled:
		return "cancelled"
	case Returned:
		return "the curve led back to its start"
	case NoCurve:
		return "no curve leaves the pair into the orthant"
	}
	return "unknown reason"
}

// A Class says what is known of an eigenpair's Jacobian. The numbers are sent
// and stored: never reuse one.
type Class uint8

// The classes of eigenpair. Plus and Minus are the paper's sgn det DF_Z.
const (
	Plus  Class = 0
	Minus Class = 1
	// Unsigned is a pair whose sign is too costly to compute.
	Unsigned Class = 2
	// Multiple is a singular pair that is isolated.
	Multiple Class = 3
	// Continuum is a singular pair that is not isolated.
	Continuum Class = 4
)

// IsSingular reports a pair that is multiple, or lies in a continuum.
func (c Class) IsSingular() bool { return c == Multiple || c == Continuum }

// Sign returns linalg.Zero for a pair that is singular or unsigned.
func (c Class) Sign() linalg.Sign {
	switch c {
	case Plus:
		return linalg.Plus
	case Minus:
		return linalg.Minus
	default:
		return linalg.Zero
	}
}

// RegularClass is the inverse of Class.Sign, for a pair that is not singular.
func RegularClass(sign linalg.Sign) Class {
	switch sign {
	case linalg.Plus:
		return Plus
	case linalg.Minus:
		return Minus
	default:
		return Unsigned
	}
}

// An Endpoint is the outcome of a curve. A failed curve has only its Status,
// its counts and its Path.
type Endpoint struct {
	Status Status
	// X has 2-norm 1. Entries on the boundary are exactly 0.
	X     []float64
	Class Class
	// Lambda and Residual are for the tensor at the user's scale.
	Lambda, Residual   float64
	Steps, Evaluations int
	// Path is set if the curve was recorded.
	Path *Path
}

// A Path is the record of a curve.
type Path struct {
	Points []Point
	// TurningPoints holds the paper's t at each turn, in the order met.
	TurningPoints []float64
}

// A Point lies on a curve, in the paper's variables.
type Point struct {
	T, Lambda float64
	// X has 2-norm 1.
	X []float64
	// Turning marks a turning point.
	Turning bool
}
