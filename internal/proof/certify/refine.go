package certify

import (
	"context"
	"errors"
	"math"
	"slices"

	"eigentrace/internal/linalg"
)

// maxRefinement is how far Near may move a vector and still be about it.
const maxRefinement = 1e-6

// Near certifies the pair that a search reported as x. The entry shares x if it
// is about x itself, and otherwise has a slightly better vector.
func (c *Certifier) Near(ctx context.Context, x []float64) (Entry, error) {
	if ctx.Err() != nil {
		return Entry{}, ErrStopped
	}
	cert, err := c.Refine(ctx, x, c.centre)
	switch {
	case err != nil:
		return Entry{}, err
	case slices.Equal(x, c.centre):
		return Entry{X: x, Certificate: cert}, nil
	case linalg.Distance(x, c.centre) > maxRefinement:
		return Entry{}, ErrSingular
	}
	return Entry{X: slices.Clone(c.centre), Certificate: cert}, nil
}

// Refine certifies the eigenvector that x approximates, and writes the centre of
// its box to centre. That is x itself unless x is too rough: the box is relative,
// and the search is content with tiny entries that are only absolutely accurate.
// Nothing here needs to be rigorous but the final test.
func (c *Certifier) Refine(ctx context.Context, x, centre []float64) (Certificate, error) {
	copy(centre, x)
	best, err := c.Certify(ctx, x)
	if err == nil && (best.Radius <= goodRadius || c.isConverged()) {
		return best, nil
	}
	for _, refill := range [...]bool{false, true} {
		copy(c.trial, x)
		if refill && !c.refillTinyEntries(ctx, c.trial) {
			break
		}
		cert, trialErr := c.polish(ctx, c.trial)
		if better := trialErr == nil && (err != nil || cert.Radius < best.Radius); better {
			copy(centre, c.trial)
			return cert, nil
		}
		if err != nil && !errors.Is(trialErr, ErrInaccurate) {
			err = trialErr
		}
	}
	if err != nil && ctx.Err() != nil {
		err = ErrStopped
	}
	return best, err
}

// isConverged reports that the last residual is lost in its own rounding.
func (c *Certifier) isConverged() bool {
	return linalg.MaxAbs(c.residual[:len(c.support.indices)]) <= c.support.entryError/8
}

// polish takes Newton steps on x, and then tests it.
func (c *Certifier) polish(ctx context.Context, x []float64) (Certificate, error) {
	const maxSteps = 6
	for range maxSteps {
		if _, err := c.linearize(ctx, x); err != nil {
			return Certificate{}, err
		}
		converged, step := c.isConverged(), c.residual[:len(c.support.indices)]
		c.support.solve(step)
		for p, i := range c.support.indices {
			x[i] -= x[i] * step[p]
		}
		if converged || linalg.MaxAbs(step) < 1e-9 {
			break
		}
	}
	c.Normalize(x)
	return c.Certify(ctx, x)
}

// refillTinyEntries clears the tiny entries of x and grows them again from the
// others, by x_i = f_i/λ. Those that should be zero stay so, and the rest regain
// their relative accuracy. It reports whether there were any.
func (c *Certifier) refillTinyEntries(ctx context.Context, x []float64) bool {
	const tiny, maxSweeps = 1e-7, 500
	k := largestEntry(x)
	var cleared []int
	for i, xi := range x {
		if xi < tiny*x[k] {
			cleared = append(cleared, i)
			x[i] = 0
		}
	}
	for sweep, settled := 0, len(cleared) == 0; !settled && sweep < maxSweeps && ctx.Err() == nil; sweep++ {
		c.values.Apply(x)
		f := c.values.F
		settled = true
		for _, i := range cleared {
			if grown := f[i] / f[k] * x[k]; grown < x[k] {
				settled = settled && math.Abs(grown-x[i]) <= 1e-14*grown
				x[i] = grown
			}
		}
	}
	return len(cleared) > 0
}
