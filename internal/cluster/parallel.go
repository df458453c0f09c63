package cluster

import (
	"bytes"
	"runtime"
	"sync"
	"sync/atomic"

	"eigentrace/internal/messages"
)

// A commit enters an examined result in its plan.
type commit = func() (wanted []byte, err error)

// examine has the plan read the results among events, side by side. The plan does not
// change meanwhile, so it needs no lock. Other events get nil.
func (s *scheduler) examine(events []event) []commit {
	var results []int
	for i, e := range events {
		if r := e.report; r != nil && len(r.Body) > 0 && (r.Event == messages.EventResult || r.Event == messages.EventSketch) && s.tasks[r.Ticket] != nil {
			results = append(results, i)
		}
	}
	commits := make([]commit, len(events))
	inParallel(len(results), func(k int) {
		r := events[results[k]].report
		commits[results[k]] = s.plan.Examine(s.tasks[r.Ticket].ID, r.Body)
	})
	return commits
}

// inParallel calls do for 0 to count-1 on all cores, the caller's among them.
func inParallel(count int, do func(i int)) {
	var next atomic.Int64
	work := func() {
		for i := int(next.Add(1)) - 1; i < count; i = int(next.Add(1)) - 1 {
			do(i)
		}
	}
	var others sync.WaitGroup
	for range min(count, runtime.GOMAXPROCS(0)) - 1 {
		others.Go(work)
	}
	work()
	others.Wait()
}

// A serialPlan is a plain Plan in the form of a ParallelPlan, with all its work in
// the serial halves.
type serialPlan struct{ Plan }

func asParallel(plan Plan) ParallelPlan {
	if parallel, ok := plan.(ParallelPlan); ok {
		return parallel
	}
	return serialPlan{plan}
}

func (p serialPlan) Draft(units int) (messages.Task, func() []byte, bool) {
	task, ok := p.Next(units)
	body := bytes.Clone(task.Body)
	return task, func() []byte { return body }, ok
}

func (p serialPlan) Examine(id uint64, body []byte) commit {
	return func() ([]byte, error) { return nil, p.Accept(id, body) }
}

func (serialPlan) Settle(func(int, func(int))) {}
