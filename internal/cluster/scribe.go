package cluster

import (
	"bytes"
	"encoding/json"
	"fmt"

	"eigentrace/internal/messages"
)

// A page is what goes to the journal at one time. Either part may be missing.
type page struct {
	kind   messages.Kind
	record []byte
	status *Status
}

// A scribe writes to the journal beside the coordinator's loop, so that a slow
// disk makes the groups larger and not the run slower.
type scribe struct {
	journal Journal
	pages   chan page
	// done is closed after the last page or the first error, which is then in err.
	done chan struct{}
	err  error
}

func startScribe(journal Journal) *scribe {
	s := &scribe{journal: journal, pages: make(chan page, 1), done: make(chan struct{})}
	go func() {
		defer close(s.done)
		for p := range s.pages {
			if s.err = s.write(p); s.err != nil {
				return
			}
		}
	}()
	return s
}

// write stores the status last, so that it never claims more than is durable.
func (s *scribe) write(p page) error {
	if len(p.record) > 0 {
		if err := s.journal.Append(p.kind, p.record); err != nil {
			return err
		}
		if err := s.journal.Sync(); err != nil {
			return err
		}
	}
	if p.status == nil {
		return nil
	}
	encoded, err := json.Marshal(p.status)
	if err != nil {
		return fmt.Errorf("encoding the status: %w", err)
	}
	return s.journal.SaveStatus(encoded)
}

// ready reports whether take would return without a wait.
func (s *scribe) ready() bool { return len(s.pages) == 0 }

// take journals what the plan has learnt, and then status if it is not nil.
func (s *scribe) take(plan Plan, status *Status) {
	p := page{kind: plan.Progress().Kind, status: status}
	p.record = bytes.Clone(plan.TakeRecord())
	select {
	case s.pages <- p:
	case <-s.done:
	}
}

func (s *scribe) finish() error {
	close(s.pages)
	<-s.done
	return s.err
}
