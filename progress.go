package eigentrace

import (
	"eigentrace/internal/cluster"
	"eigentrace/internal/messages"
)

// A Stage is a kind of work.
type Stage string

// The stages.
const (
	StageSearch    Stage = "search"    // following curves
	StageProof     Stage = "proof"     // examining boxes
	StageIteration Stage = "iteration" // closing the bounds of an H-eigenvalue
)

// A Wait is what holds up the work.
type Wait string

// The things that work can wait for.
const (
	WaitWorkers Wait = "workers"
	WaitServer  Wait = "server"
)

// Progress is a snapshot of a call. The whole work is not known beforehand, since
// each new pair brings more.
type Progress struct {
	Stage Stage
	// Pairs counts those found so far.
	Pairs int
	// Done, Pending and Failed count the stage's curves or boxes.
	Done, Pending, Failed int64
	// Fraction estimates the share of the stage that is done.
	Fraction float64
	// Lower and Upper bound λ, in StageIteration.
	Lower, Upper float64
	// WaitingFor is empty while work flows.
	WaitingFor Wait
	// Ended is set in the last snapshot of a search or a proof.
	Ended bool
}

func statusTo(onProgress func(Progress)) func(cluster.Status) {
	if onProgress == nil {
		return nil
	}
	return func(s cluster.Status) {
		p := Progress{Stage: StageSearch, Pairs: s.Pairs, Done: s.Done, Pending: s.Waiting, Failed: s.Failed, Fraction: s.Fraction}
		if s.Kind == messages.KindBoxes {
			p.Stage = StageProof
		}
		switch s.State {
		case cluster.StateRunning:
		case cluster.StateWaiting:
			p.WaitingFor = WaitWorkers
		case cluster.StateDone, cluster.StateStopped, cluster.StateInterrupted:
			p.Ended = true
		default:
			p.WaitingFor = WaitServer
		}
		onProgress(p)
	}
}
