package solve

import (
	"errors"
	"fmt"
	"os"

	"eigentrace/internal/journal"
	"eigentrace/internal/messages"
	"eigentrace/internal/result"
	"eigentrace/internal/search"
)

// checkSalvage finds the faults in --salvage before a new folder is made.
func (r *run) checkSalvage() error {
	if r.env.Salvage == "" {
		return nil
	}
	old, _ := os.Stat(r.env.Salvage)
	fresh, _ := os.Stat(r.env.RunDir)
	switch {
	case r.env.RunDir == "" || old != nil && fresh != nil && os.SameFile(old, fresh):
		return &UsageError{"--salvage leaves the damaged folder as it is, so it needs another folder as --run-dir"}
	case r.job.isOneComputation():
		return &UsageError{"--salvage is for searches, and this job keeps only its finished result: leave it out, and start again in a new --run-dir"}
	}
	remains, err := r.openRemains()
	if err != nil {
		return err
	}
	return remains.Close()
}

func (r *run) openRemains() (*journal.Remains, error) {
	remains, err := journal.OpenRemains(r.env.Salvage, r.job.identity())
	return remains, asUsageError(err)
}

// salvage carries the sound part of a damaged search into this one, and its journal.
func (r *run) salvage(plan *search.Search) error {
	remains, err := r.openRemains()
	if err != nil {
		return err
	}
	defer remains.Close()
	var skipped int64
	records := func(visit func([]byte, bool) error) (err error) {
		skipped, err = remains.Replay(messages.KindCurves, visit)
		return err
	}
	saved, err := plan.Salvage(records, func() error {
		if record := plan.TakeRecord(); record != nil {
			return guardedJournal{r.folder, r}.Append(messages.KindCurves, record)
		}
		return nil
	})
	switch {
	case errors.Is(err, search.ErrNoRoom):
		return r.errNoRoom(r.env.Salvage)
	case err != nil:
		return fmt.Errorf("cannot salvage the run in %s: %w", r.env.Salvage, err)
	}
	r.remark("carried %s and %s over from %s, and passed over %s of its journal", result.Plural(saved.Pairs, "pair"),
		result.Plural(saved.Curves, "curve"), r.env.Salvage, result.Plural(skipped, "damaged byte"))
	return nil
}
