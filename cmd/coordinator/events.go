package main

import (
	"encoding/json"
	"io"

	"github.com/spf13/cobra"

	"eigentrace"
)

// An event is one line of standard error under --events.
type event struct {
	// Event is "notice", "progress" or "error".
	Event string `json:"event"`
	// Kind sorts errors into "input", "convergence" and "system".
	Kind string `json:"kind,omitempty"`
	Text string `json:"text"`
}

func wantsEvents(cmd *cobra.Command) bool {
	wanted, _ := cmd.Flags().GetBool("events")
	return wanted
}

func (e event) writeTo(w io.Writer) {
	// A message that cannot be printed has nowhere else to go.
	_ = json.NewEncoder(w).Encode(e)
}

func errorEvent(err error) event {
	e := event{Event: "error", Kind: "system", Text: describeError(err)}
	if is[*eigentrace.ConvergenceError](err) {
		e.Kind = "convergence"
	} else if isBadInput(err) {
		e.Kind = "input"
	}
	return e
}
