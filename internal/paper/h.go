package paper

import (
	"fmt"

	"eigentrace/internal/perron"
	"eigentrace/internal/perron/iterate"
	"eigentrace/internal/perron/method"
)

func largestH(l *lab) Table {
	table := Table{
		Caption: "Table 5.5. D + C from the uniform start: the steps of continuation, then each method's evaluations and residual.",
		Header:  []string{"m", "n", "Lambda", "Steps", "Continuation", "Residual", "NQZ", "Residual", "NNI", "Residual"},
	}
	for _, p := range []struct {
		m, n, steps              int
		curve, nqz, nni          int
		curveRes, nqzRes, nniRes float64
	}{
		{3, 20, 4, 18, 240, 7, 1.90e-11, 9.33e-11, 4.50e-16},
		{3, 50, 7, 36, 1285, 11, 2.88e-12, 9.88e-11, 7.43e-16},
		{3, 100, 11, 56, 2000, 126, 3.42e-12, 3.03e-06, 1.24e-12},
		{4, 20, 4, 18, 138, 7, 2.94e-14, 9.03e-11, 7.28e-11},
		{4, 50, 6, 30, 767, 13, 5.25e-11, 9.80e-11, 2.61e-14},
		{4, 100, 8, 42, 2000, 92, 6.91e-11, 2.57e-08, 1.33e-15},
		{5, 20, 4, 19, 91, 8, 5.99e-12, 8.31e-11, 3.18e-15},
		{5, 50, 5, 25, 531, 9, 1.49e-17, 9.64e-11, 1.04e-13},
		{5, 100, 9, 45, 1918, 80, 6.66e-16, 9.89e-11, 3.41e-13},
	} {
		t := signless(p.m, p.n, 1, 0)
		curve, err := perron.Solve(l.ctx, t, perron.Options{Method: method.Continuation})
		if err != nil {
			l.fail("%w", err)
		}
		for status := range curve.Failures {
			l.expectArrival(status)
		}
		nqz, nni := iterate.NQZ(l.ctx, t, paperSettings(nil)), iterate.NNI(l.ctx, t, paperSettings(nil))
		table.Rows = append(table.Rows, []Cell{
			label(p.m), label(p.n), {Ours: fmt.Sprintf("%.6f", curve.Lambda)}, effort(int(curve.Steps), p.steps),
			effort(int(curve.Evaluations), p.curve), residual(curve.Residual, p.curveRes),
			effort(nqz.Evaluations, p.nqz), residual(nqz.Residual, p.nqzRes),
			effort(nni.Evaluations, p.nni), residual(nni.Residual, p.nniRes),
		})
	}
	return table
}
