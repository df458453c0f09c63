package work

import (
	"context"
	"errors"

	"eigentrace/internal/cluster"
)

// Drive runs a plan to its end on the calling thread, with no queue. It suits
// many small searches in a row, such as the paper's trials.
func Drive(ctx context.Context, plan cluster.Plan, runner cluster.Runner) error {
	const unitsInTask = 1024
	for !plan.Done() {
		task, ok := plan.Next(unitsInTask)
		if !ok {
			return errors.New("the plan is not done, yet has no task")
		}
		body, err := runner.Run(ctx, task.Kind, task.Body)
		if err != nil {
			return err
		}
		if err := plan.Accept(task.ID, body); err != nil {
			return err
		}
	}
	return nil
}
