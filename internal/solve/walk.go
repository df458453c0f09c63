package solve

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"

	"eigentrace/internal/input"
	"eigentrace/internal/result"
	"eigentrace/internal/tensor"
)

// addWalk makes the job's tensor a PageRank map, and notes what that does to its
// columns. It refuses a tensor that seems to have the next state elsewhere.
func addWalk(job *Job, data *input.Data) error {
	d, o := job.Definition, &job.Options
	if o.NextMode < 0 || o.NextMode > d.Order() {
		return fmt.Errorf("--next-mode must be from 1 to the order, %d, and is %d", d.Order(), o.NextMode)
	}
	if o.Alpha == nil {
		return errors.New("--alpha is missing")
	}
	stated := o.NextMode != 0
	if err := chooseNextMode(job, data); err != nil {
		return err
	}
	d.Walk = &tensor.Walk{Alpha: *o.Alpha, Teleport: o.Teleport, Mode: o.NextMode - 1}

	columns := tensor.InspectColumns(d)
	if !stated && data.NextIs == input.Presumed && len(columns.StochasticModes) > 0 {
		mode := columns.StochasticModes[len(columns.StochasticModes)-1] + 1
		return fmt.Errorf("the tensor is stochastic along mode %d and not along mode %d, which is taken as the next state: "+
			"give --next-mode %[1]d if that index is the next state, or --next-mode %[2]d to rescale all the same", mode, o.NextMode)
	}
	if columns.Rescaled && data.NextIs != input.Fixed {
		notice := fmt.Sprintf("the entries are taken as counts, and scaled to probabilities that sum to 1 over index %d, the next state", o.NextMode)
		if !stated && data.NextMode == 0 && d.Entries != nil && (data.Labels != nil || d.Order() == 2) {
			notice += fmt.Sprintf("; if the last index is the next state, give --next-mode %d", d.Order())
		}
		job.Notices = append(job.Notices, notice)
	}
	if columns.Empty > 0 {
		job.Notices = append(job.Notices, describeEmpty(columns, d.Order(), data))
	}
	return nil
}

// chooseNextMode follows the flag, then the file, and else takes the first index.
func chooseNextMode(job *Job, data *input.Data) error {
	o := &job.Options
	switch {
	case o.NextMode == 0 || data.NextMode == 0 || o.NextMode == data.NextMode:
	case data.NextIs == input.Fixed:
		return errors.New("the file's layout settles which state is the next: leave --next-mode out")
	default:
		job.Notices = append(job.Notices, fmt.Sprintf("index %d is taken as the next state, though by the file it is index %d", o.NextMode, data.NextMode))
	}
	o.NextMode = cmp.Or(o.NextMode, data.NextMode, 1)
	return nil
}

func describeEmpty(columns tensor.Columns, order int, data *input.Data) string {
	text := fmt.Sprintf("empty columns (histories with no next state) go to the teleport vector: %s of %s",
		describeHuge(columns.Empty), describeHuge(columns.Total))
	if columns.Empty <= columns.Total/2 {
		return text
	}
	text += ". That is most of them, so the teleport vector dominates the answer"
	if data.Format == input.FormatSequences && order > 2 {
		text += fmt.Sprintf("; with --history %d the data counts for more", order-2)
	}
	return text
}

// describeHuge writes a count that may exceed any integer.
func describeHuge(count float64) string {
	const largestExact = 1 << 53
	if count < largestExact {
		return result.Thousands(int64(count))
	}
	return "about " + strconv.FormatFloat(count, 'g', 3, 64)
}
