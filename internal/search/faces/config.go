package faces

import (
	"eigentrace/internal/search/probe"
	"eigentrace/internal/tensor"
)

// Config describes an exploration.
type Config struct {
	Tensor *tensor.Tensor
	// Irreducible means that the whole orthant is the only face.
	Irreducible bool
	// Full asks for every face. Curves through the interior are then left to the full
	// search that follows, unless only the largest pairs are wanted.
	Full bool
	// Patient lifts the limits that keep a default run quick.
	Patient bool
	// Climb looks for the largest λ.
	Climb bool
	// Top and MinLambda, unless 0, ask for only the largest pairs.
	Top       int
	MinLambda float64
	// MaxPairs ends the exploration early, unless it is 0.
	MaxPairs int
	// Starts counts the random starts of each face, beside those near its axes.
	Starts     int
	Seed       uint64
	Tol        float64
	Journalled bool
	// Check works out λ and the residual of a unit vector, and reports whether it is
	// an eigenvector. No pair is believed without it.
	Check func(x []float64) (lambda, residual float64, ok bool)
}

// Each kind of attempt gets a budget in floating-point operations, so that what is
// found does not depend on the machine.
const (
	climbBudget  = 4e8
	newtonBudget = 1e9
	faceBudget   = 4e9
	curveBudget  = 4e9
	// stepsInAttempt is about how many Newton steps a curve or a landing takes.
	stepsInAttempt = 30
	// largestDense is the dimension above which the tracer seldom factors densely,
	// and at which starts near every axis become too many.
	largestDense = 150
)

func (c *Config) dim() int { return c.Tensor.Dim() }

func (c *Config) selective() bool { return c.Top > 0 || c.MinLambda > 0 }

// affordable returns how many curves or landings fit a budget, within the limits.
func (c *Config) affordable(budget float64, least, most int) int {
	n := float64(c.dim())
	width := min(n, largestDense)
	step := float64(c.Tensor.Order())*float64(c.Tensor.Work()) + n*width*width/3
	return int(min(max(budget/(stepsInAttempt*step), float64(least)), float64(most)))
}

// climbs includes one for each wanted pair, within reason.
func (c *Config) climbs() int {
	const least, most, vectorWork = 8, 1024, 10
	cost := probe.ClimbSteps * float64(c.Tensor.Work()+vectorWork*int64(c.dim()))
	return int(min(max(climbBudget/cost, least), most)) + 3*min(c.Top, most)
}

// faceIndices is the most that the sizes of the searched faces add up to.
func (c *Config) faceIndices() int {
	const quick = 1 << 12
	if c.Patient {
		// That covers every face up to dimension 16.
		return 2 * c.mostPairs()
	}
	return c.affordable(faceBudget, 0, quick)
}

// mostPairs bounds the memory, as the pairs may double with each dimension.
func (c *Config) mostPairs() int {
	const floats, least = 1 << 22, 64
	return max(floats/c.dim(), least, 4*min(c.Top, floats))
}
