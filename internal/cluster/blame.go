package cluster

import (
	"math/bits"
	"slices"
	"time"

	"github.com/google/uuid"

	"eigentrace/internal/messages"
)

// A failure may be the task's fault or the worker's. Setting a task aside
// changes the answer, so the worker gets the blame until the evidence is strong.
const (
	// suspectLosses is how many workers may die holding a task before it must
	// run alone. Until then a death may be the fault of any task beside it.
	suspectLosses = 2
	// minStrikes is the fewest failures for which a task is set aside, and
	// remoteStrikes the fewest if none was in the coordinator's own process.
	minStrikes, remoteStrikes = 3, 8
	// enoughWitnesses is how many workers with good results must fail at a task
	// for it to be set aside before it has been through the whole cluster.
	enoughWitnesses = 3
	maxAvoided      = 64
)

// history is what has gone wrong with a task.
type history struct {
	losses int
	// strikes counts refused results, reported failures, and deaths of a worker
	// that ran nothing else.
	strikes     int
	firstStrike time.Duration
	failedOn    []*peer
}

func (h *history) suspect() bool { return h.losses >= suspectLosses }

// avoid lists the workers that have failed at the task, if another is present.
func (h *history) avoid(r *roster) []uuid.UUID {
	untried := func(p *peer) bool { return p.Present && !slices.Contains(h.failedOn, p) }
	if len(h.failedOn) == 0 || !slices.ContainsFunc(r.peers, untried) {
		return nil
	}
	var ids []uuid.UUID
	for _, p := range h.failedOn {
		if p.Present && len(ids) < maxAvoided {
			ids = append(ids, p.ID)
		}
	}
	return ids
}

// lose deals with a task that its holder has stopped mentioning.
func (s *scheduler) lose(e *entry) {
	e.losses++
	if e.alone {
		s.strike(e, e.holder, "the workers that ran it died")
		return
	}
	s.issue(e)
}

// refuse deals with a false or malformed result, or a reported failure.
func (s *scheduler) refuse(claim messages.Claim, p *peer, reason string) {
	if s.tasks[claim.Ticket] == nil {
		return
	}
	reason = printable(reason, maxReason)
	s.counts.Refused++
	p.Refused++
	if bits.OnesCount64(uint64(p.Refused)) == 1 { // ever more rarely
		s.log.Warn("result refused", "worker", p.Name, "so_far", p.Refused, "reason", reason)
	}
	if e := s.current(claim); e != nil {
		s.strike(e, p, reason)
	}
}

func (s *scheduler) strike(e *entry, p *peer, reason string) {
	if e.strikes++; e.strikes == 1 {
		e.firstStrike = s.now
	}
	if !slices.Contains(e.failedOn, p) {
		e.failedOn = append(e.failedOn, p)
	}
	switch {
	case e.strikes < minStrikes:
		s.issue(e)
	case s.hopeless(&e.history):
		s.log.Warn("task set aside, and its work counted as failed",
			"task", e.ID, "units", e.Units, "failures", e.strikes, "reason", reason)
		s.counts.Abandoned++
		s.plan.Abandon(e.ID)
		s.close(e)
	default:
		// Try again after a heartbeat. The new attempt number makes the scheduler ignore
		// further reports on the failed one.
		s.release(e)
		e.claim.Attempt++
		e.resting, e.deadline = true, s.now+s.heartbeat.period()
	}
}

// hopeless reports whether no worker can be expected to do better.
func (s *scheduler) hopeless(h *history) bool {
	witnesses, failedHere := 0, false
	for _, p := range h.failedOn {
		failedHere = failedHere || p.local
		if p.Tasks > 0 {
			witnesses++
		}
	}
	if !failedHere && (h.strikes < remoteStrikes || s.now-h.firstStrike < s.heartbeat.grace()) {
		return false
	}
	// A worker that joined after the first failure, and has done nothing since, does
	// not count as untried. It may be one that the task killed and that was restarted
	// under a new ID, and waiting for each of those would never end.
	untried := func(p *peer) bool {
		return p.Present && !slices.Contains(h.failedOn, p) && (p.Tasks > 0 || p.holding > 0 || p.joined <= h.firstStrike)
	}
	return witnesses >= enoughWitnesses || !slices.ContainsFunc(s.roster.peers, untried)
}
