package cluster

import (
	"context"

	"eigentrace/internal/messages"
)

// offerSketch sends the short form of a result, and reports whether that was enough.
// Otherwise it leaves in result what must still be delivered: the parts that the
// coordinator wants or, after any fault, the whole.
func (t *thread) offerSketch(ctx context.Context, m *membership, result *messages.Report) (enough bool) {
	sketcher, ok := m.runners[t.index].(Sketcher)
	if !ok || result.Event != messages.EventResult {
		return false
	}
	sketch := *result
	if sketch.Event, sketch.Body = messages.EventSketch, sketcher.Sketch(); sketch.Body == nil {
		return false
	}
	if t.scratch = sketch.Append(t.scratch[:0]); !t.link.fits(len(t.scratch)) {
		return false
	}
	confirmation, err := t.ask(ctx, m)
	if err != nil {
		return false
	}
	if len(confirmation) == 0 {
		return true
	}
	if wanted, err := sketcher.Supply(confirmation); err == nil {
		result.Body = wanted
	}
	return false
}
