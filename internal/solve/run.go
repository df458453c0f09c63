package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"eigentrace/internal/cluster"
	"eigentrace/internal/journal"
	"eigentrace/internal/platform/memory"
	"eigentrace/internal/platform/simd"
	"eigentrace/internal/platform/spill"
	"eigentrace/internal/platform/version"
	"eigentrace/internal/result"
	"eigentrace/internal/tensor"
	"eigentrace/internal/work"
)

// Env is where a job runs. None of it changes the answer.
type Env struct {
	Cluster cluster.Config
	// RunDir, if set, is the folder that journals the run.
	RunDir string
	// Salvage, if set, is a damaged run folder whose sound work is carried into RunDir.
	Salvage string
	// MaxMemory bounds the bytes of the whole process. With 0 the bound is that of
	// the machine or container.
	MaxMemory int64
	// Stream lets the pairs of a large result stay out of memory, in Result.Stored.
	// The caller must then close the result.
	Stream bool
	// Gap, if set, is told the Collatz bounds on the largest H-eigenvalue as they close.
	Gap func(lower, upper float64)
	// Notice, if set, is told each of the result's notices as it arises.
	Notice func(string)
	// Status, if set, is called a few times a second while the cluster works.
	Status func(cluster.Status)

	// storedAbove lets tests store small results.
	storedAbove int
}

// A UsageError is a fault in what the user asked for.
type UsageError struct{ Message string }

func (e *UsageError) Error() string { return e.Message }

var errTimeLimit = errors.New("the time limit was reached")

// A run is a job under way.
type run struct {
	job    *Job
	env    Env
	tensor *tensor.Tensor
	out    *result.Result
	// folder is nil without a run folder.
	folder *journal.Folder
	// coordinator is opened by the first plan that has work.
	coordinator *cluster.Coordinator
	limit       memory.Limit
	// exploringFilledMemory says that memory ran out where a run folder does not help.
	exploringFilledMemory bool
	// vectors holds the search's vectors, and is nil without a run folder.
	vectors *spill.File
}

// Run solves a job. When ctx ends or the time limit passes, it returns the valid
// partial result.
func Run(ctx context.Context, job *Job, env Env) (_ *result.Result, err error) {
	began := time.Now()
	if job.Options.TimeLimit != "" {
		limit, err := time.ParseDuration(job.Options.TimeLimit)
		if err != nil {
			return nil, &UsageError{"--time-limit: " + err.Error()}
		}
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, limit, errTimeLimit)
		defer cancel()
	}
	if _, err := simd.Choose(); err != nil {
		return nil, &UsageError{err.Error()}
	}
	compiled, err := tensor.Compile(job.Definition)
	if err != nil {
		return nil, &UsageError{job.Input.Name + ": " + err.Error()}
	}
	compiled.SetThreads(env.Cluster.Workers)
	r := &run{job: job, env: env, tensor: compiled, limit: memory.NewLimit(env.MaxMemory), out: &result.Result{
		Format: result.Format, Version: version.String(), Problem: job.Problem,
		Order: compiled.Order(), Dim: compiled.Dim(), Complete: result.Unknown, Stopped: result.Done,
		Input: job.Input, Options: job.Options, Labels: job.Labels,
	}}
	if err := cmp.Or(r.checkMemory(), r.checkSalvage()); err != nil {
		return nil, err
	}
	if err := r.openRunDir(); err != nil {
		return nil, err
	}
	ctx, endWatch := r.watchMemory(ctx)
	defer endWatch()
	defer func() { r.closeScratch(err) }()
	defer func() { r.closeRunDir(err) }()
	defer r.close()
	if answer, err := r.recallAnswer(); answer != nil || err != nil {
		return answer, err
	}
	if err := r.solve(ctx); err != nil {
		return nil, err
	}
	r.summarise()
	r.noteResult()
	r.noteMemory()
	if err := r.out.Err(); err != nil {
		return nil, err
	}
	r.out.Stats.Seconds = time.Since(began).Seconds()
	r.storeAnswer(ctx)
	return r.out, nil
}

func (r *run) solve(ctx context.Context) error {
	if r.job.Problem.OnePair() {
		return r.solveH(ctx)
	}
	find := r.search
	if r.job.Options.Method != result.MethodContinuation {
		find = r.iterate
	}
	if err := find(ctx); err != nil {
		return err
	}
	if r.out.Stored != nil {
		return r.proveStored(ctx)
	}
	return r.prove(ctx)
}

// execute resumes a plan and drives it.
func (r *run) execute(ctx context.Context, plan resumablePlan) error {
	if err := r.resume(plan); err != nil {
		return err
	}
	return r.drive(ctx, plan)
}

// drive runs a plan on the cluster until it is done or has wound down.
func (r *run) drive(ctx context.Context, plan cluster.Plan) error {
	if r.coordinator == nil {
		id, records := r.jobJournal()
		coordinator, err := cluster.Open(ctx, r.env.Cluster, cluster.Job{
			ID: id, Journal: records, Earlier: r.earlierStatus(),
			Local: work.New(r.tensor), Encode: r.job.Definition.Encode, OnStatus: r.env.Status,
		})
		if err != nil {
			return err
		}
		coordinator.LimitInFlight(r.inFlightBytes())
		r.coordinator = coordinator
	}
	return r.coordinator.Run(ctx, plan)
}

// close reports a fault as a notice, since the result is still sound.
func (r *run) close() {
	if r.coordinator == nil {
		return
	}
	if err := r.coordinator.Close(); err != nil {
		r.remark("could not close the metrics server: %v", err)
	}
}

// closeScratch closes the files that no result will read. They hold nothing to lose.
func (r *run) closeScratch(runErr error) {
	if runErr != nil {
		_ = r.out.Close()
	}
	if _, read := r.out.Stored.(*listedPairs); r.vectors != nil && !read {
		_ = r.vectors.Close()
	}
}

func (r *run) notice(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	r.out.Notices = append(r.out.Notices, text)
	r.remark("%s", text)
}

// remark tells the user something about this run that is no part of its result.
func (r *run) remark(format string, args ...any) {
	if r.env.Notice != nil {
		r.env.Notice(fmt.Sprintf(format, args...))
	}
}

// stopReason says why ctx has ended, if it has.
func (r *run) stopReason(ctx context.Context) result.Stop {
	switch {
	case ctx.Err() == nil:
		return result.Done
	case errors.Is(context.Cause(ctx), errTimeLimit):
		return result.TimeLimit
	case errors.Is(context.Cause(ctx), errMemory):
		return result.Memory
	default:
		return result.Signal
	}
}

// summarise puts the pairs in order, and counts them and their signs.
func (r *run) summarise() {
	if r.out.Stored == nil {
		sortByLambda(r.out.Pairs)
	} else {
		r.out.Pairs = make([]result.Pair, r.firstPairs())
		r.out.Stored.Read(0, r.out.Pairs)
	}
	r.out.Count, r.out.Degree = r.out.PairCount(), r.sumOfSigns()
}

// sumOfSigns returns nil if a sign is not known.
func (r *run) sumOfSigns() *int {
	tally := r.out.Tally()
	if tally.Unsigned > 0 {
		return nil
	}
	return &tally.Degree
}
