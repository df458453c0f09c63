package solve

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"strconv"

	"github.com/google/uuid"

	"eigentrace/internal/cluster"
	"eigentrace/internal/journal"
	"eigentrace/internal/messages"
	"eigentrace/internal/result"
	"eigentrace/internal/search"
)

// A resumablePlan can take back the records that it gave the journal.
type resumablePlan interface {
	cluster.Plan
	Replay(record []byte) error
}

// openRunDir locks the run folder, if there is one.
func (r *run) openRunDir() error {
	if r.env.RunDir == "" {
		return nil
	}
	folder, err := journal.Open(r.env.RunDir, r.job.identity())
	if err != nil {
		return asUsageError(err)
	}
	if torn := folder.Dropped(); torn > 0 {
		r.remark("the journal's last write was cut short: dropped %s, whose work is done again", result.Plural(torn, "byte"))
	}
	if notice := folder.Notice(); notice != "" {
		r.remark("%s", notice)
	}
	r.folder = folder
	return nil
}

// asUsageError lays the refusal of a sound folder to what the user asked for.
func asUsageError(err error) error {
	if refusal, ok := errors.AsType[*journal.RefusedError](err); ok {
		return &UsageError{refusal.Message}
	}
	return err
}

// closeRunDir only remarks on a fault, since the result is still sound.
func (r *run) closeRunDir(runErr error) {
	if r.folder == nil {
		return
	}
	if err := r.folder.Close(); err != nil && runErr == nil {
		r.remark("%v", err)
	}
}

// jobJournal returns the job's ID and its journal, which is nil without a folder.
func (r *run) jobJournal() (uuid.UUID, cluster.Journal) {
	if r.folder == nil {
		return uuid.New(), nil
	}
	return r.folder.ID(), guardedJournal{r.folder, r}
}

// A guardedJournal ends the run at a fault in the file of vectors. What the search has
// learnt since a failed read may be wrong, and never reaches the journal.
type guardedJournal struct {
	*journal.Folder
	run *run
}

func (j guardedJournal) Append(kind messages.Kind, record []byte) error {
	if err := j.run.vectorsErr(); err != nil {
		return errDisk(err)
	}
	if err := j.Folder.Append(kind, record); err != nil || j.run.vectors == nil {
		return err
	}
	return errDisk(j.run.vectors.WriteErr())
}

func errDisk(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w. The work before this is kept: free some space or mend the disk, then run the same command again to resume", err)
}

// earlierStatus returns nil if there is none to read, which costs only tallies.
func (r *run) earlierStatus() []byte {
	if r.folder == nil {
		return nil
	}
	status, _ := journal.ReadStatus(r.env.RunDir)
	return status.Saved
}

// resume brings a fresh plan to where earlier runs left it.
func (r *run) resume(plan resumablePlan) error {
	if r.folder == nil {
		return nil
	}
	records := 0
	err := r.folder.Replay(plan.Progress().Kind, func(record []byte) error {
		records++
		if r.vectors != nil && r.vectors.WriteErr() != nil {
			return r.vectors.WriteErr()
		}
		return plan.Replay(record)
	})
	switch {
	case errors.Is(err, search.ErrNoRoom):
		return r.errNoRoom(r.env.RunDir)
	case err != nil && r.vectors != nil && errors.Is(err, r.vectors.WriteErr()):
		return errDisk(err)
	case err != nil:
		return r.cannotResume(err)
	}
	switch progress := plan.Progress(); {
	case records == 0, progress.Kind == messages.KindFaces:
	case progress.Kind == messages.KindBoxes:
		r.remark("resuming the proof in %s: %s of its boxes are done", r.env.RunDir, result.Thousands(progress.Done))
	default:
		r.remark("resuming the search in %s with %s", r.env.RunDir, result.Plural(progress.Pairs, "pair"))
	}
	if searching, ok := plan.(*search.Search); ok && r.env.Salvage != "" {
		return r.salvage(searching)
	}
	return nil
}

func (r *run) cannotResume(err error) error {
	return fmt.Errorf("cannot resume the run in %s: %w. Use the release that made it, or another --run-dir", r.env.RunDir, err)
}

// identity lists what the journal's records depend on. The names and the form of
// the values are stored: a change to either would lock users out of their runs.
func (j *Job) identity() journal.Identity {
	o, d := &j.Options, j.Definition
	var alpha, teleport, nextMode string
	if d.Walk != nil {
		alpha, teleport, nextMode = exactText(d.Walk.Alpha), vectorDigest(d.Walk.Teleport), strconv.Itoa(d.Walk.Mode+1)
	}
	return journal.Identity{
		{Name: "the problem", Value: string(j.Problem)},
		{Name: "the tensor's hash", Value: j.Input.Hash},
		{Name: "--tensor", Value: j.hypergraphTensor()},
		{Name: "--perturb", Value: exactText(d.Perturb)},
		{Name: "--alpha", Value: alpha},
		{Name: "--teleport", Value: teleport},
		{Name: "--next-mode", Value: nextMode},
		{Name: "--method", Value: o.Method},
		{Name: "--seed", Value: strconv.FormatUint(o.Seed, 10)},
		{Name: "--spread", Value: o.Spread},
		{Name: "--tol", Value: exactText(o.Tol)},
		{Name: "--start", Value: vectorDigest(o.Start)},
	}
}

func (j *Job) hypergraphTensor() string {
	switch {
	case j.Definition.Hypergraph == nil:
		return ""
	case j.Definition.Signless:
		return result.TensorSignless
	default:
		return result.TensorAdjacency
	}
}

func exactText(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

func vectorDigest(x []float64) string {
	if x == nil {
		return ""
	}
	sum := sha256.Sum256(messages.AppendFloats(nil, x...))
	return fmt.Sprintf("vector %x", sum[:8])
}
