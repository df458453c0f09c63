package cluster

import (
	"time"

	"github.com/google/uuid"

	"eigentrace/internal/messages"
)

// StatusFormat is the version of Status as it is stored and sent.
const StatusFormat = 1

// A State says what a coordinator is doing.
type State string

// The states of a run.
const (
	StateRunning State = "running"
	// StateWaiting means that there is work, and no worker to do it.
	StateWaiting State = "waiting"
	// StateOffline means that the NATS server, or the queue on it, cannot be used.
	StateOffline State = "offline"
	StateDone    State = "done"
	// StateStopped means that the run ended before its plan was done.
	StateStopped State = "stopped"
	// StateInterrupted is for a run whose coordinator died without a last word.
	StateInterrupted State = "interrupted"
)

// Status is a snapshot of a run.
type Status struct {
	Format int       `json:"format"`
	Job    uuid.UUID `json:"job"`
	State  State     `json:"state"`
	// Reason says why the state is offline, if that is known.
	Reason  string    `json:"reason,omitempty"`
	Updated time.Time `json:"updated"`
	// Seconds is how long the job has run, over all its resumes.
	Seconds float64 `json:"seconds"`
	messages.Progress
	// Rate is in curves or boxes a second: recent while the plan runs, and the
	// mean once it has ended.
	Rate  float64    `json:"rate"`
	Tasks TaskCounts `json:"tasks"`
	// Threads counts those of the workers that are present.
	Threads int `json:"threads"`
	// Workers lists those seen, this process included if it has threads.
	Workers []WorkerStatus `json:"workers"`
}

// TaskCounts says what became of the tasks that a coordinator handed out.
type TaskCounts struct {
	// Outstanding tasks are queued or being worked on. Peak is their most at once.
	Outstanding int   `json:"outstanding"`
	Peak        int   `json:"peak"`
	Completed   int64 `json:"completed"`
	// Reissued counts attempts after a task's first.
	Reissued int64 `json:"reissued"`
	// Refused counts results that were malformed or false, and reported failures.
	Refused int64 `json:"refused"`
	// Abandoned tasks were set aside, and their work counted as failed.
	Abandoned int64 `json:"abandoned"`
}

// WorkerStatus is what a coordinator knows of one worker.
type WorkerStatus struct {
	ID      uuid.UUID `json:"id"`
	Name    string    `json:"name"`
	Threads int       `json:"threads"`
	Present bool      `json:"present"`
	// Tasks and Units count its accepted work, and Refused its failures.
	Tasks   int64 `json:"tasks"`
	Units   int64 `json:"units"`
	Refused int64 `json:"refused"`
}

// WorkersPresent counts the workers that are at work or ready for it.
func (s *Status) WorkersPresent() int {
	present := 0
	for _, w := range s.Workers {
		if w.Present {
			present++
		}
	}
	return present
}

// Retire amends a stored status for the fact that its coordinator is gone.
func (s *Status) Retire() {
	if s.State != StateDone && s.State != StateStopped {
		s.State = StateInterrupted
	}
	s.Reason, s.Threads, s.Tasks.Outstanding = "", 0, 0
	for i := range s.Workers {
		s.Workers[i].Present = false
	}
}
