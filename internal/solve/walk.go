package solve

import (
	"errors"
	"fmt"
	"strconv"

	"eigentrace/internal/result"
	"eigentrace/internal/tensor"
)

// addWalk makes the job's tensor a PageRank map, and notes what that does to its
// columns. It refuses a tensor that seems to have the next state elsewhere.
func addWalk(job *Job) error {
	d, o := job.Definition, &job.Options
	if o.NextMode < 0 || o.NextMode > d.Order() {
		return fmt.Errorf("--next-mode must be from 1 to the order, %d, and is %d", d.Order(), o.NextMode)
	}
	if o.Alpha == nil {
		return errors.New("--alpha is missing")
	}
	stated := o.NextMode != 0
	o.NextMode = max(1, o.NextMode)
	d.Walk = &tensor.Walk{Alpha: *o.Alpha, Teleport: o.Teleport, Mode: o.NextMode - 1}

	columns := tensor.InspectColumns(d)
	if !stated && len(columns.StochasticModes) > 0 {
		mode := columns.StochasticModes[len(columns.StochasticModes)-1] + 1
		return fmt.Errorf("the tensor is stochastic along mode %d and not along mode 1, which is taken as the next state: "+
			"give --next-mode %d if that index is the next state, or --next-mode 1 to rescale along the first", mode, mode)
	}
	if columns.Rescaled {
		job.Notices = append(job.Notices, fmt.Sprintf(
			"the entries are taken as counts, and scaled to probabilities that sum to 1 over index %d, the next state", o.NextMode))
	}
	if columns.Empty > 0 {
		job.Notices = append(job.Notices, fmt.Sprintf("empty columns (histories with no next state) go to the teleport vector: %s of %s",
			describeHuge(columns.Empty), describeHuge(columns.Total)))
	}
	return nil
}

// describeHuge writes a count that may exceed any integer.
func describeHuge(count float64) string {
	const largestExact = 1 << 53
	if count < largestExact {
		return result.Thousands(int64(count))
	}
	return "about " + strconv.FormatFloat(count, 'g', 3, 64)
}
