package solve

import (
	"bytes"
	"context"
	"reflect"
	"slices"

	"eigentrace/internal/messages"
	"eigentrace/internal/output"
	"eigentrace/internal/result"
)

// isOneComputation reports whether the job is a single curve or iteration. That has no
// plan to replay, so its run folder keeps the finished result instead.
func (j *Job) isOneComputation() bool {
	return j.Problem.OnePair() || j.Options.Method != result.MethodContinuation
}

func (r *run) storesAnswer() bool { return r.folder != nil && r.job.isOneComputation() }

// recallAnswer returns the stored result, or nil if none fits.
func (r *run) recallAnswer() (answer *result.Result, err error) {
	if !r.storesAnswer() {
		return nil, nil
	}
	err = r.folder.Replay(messages.KindAnswer, func(record []byte) error {
		stored, err := result.Parse(record)
		if err == nil && r.job.isAnsweredBy(stored) {
			answer = stored
		}
		return err
	})
	if err != nil {
		return nil, r.cannotResume(err)
	}
	if answer == nil {
		return nil, nil
	}
	r.remark("the run in %s had finished: this is its stored result", r.env.RunDir)
	for _, notice := range answer.Notices {
		r.remark("%s", notice)
	}
	answer.Input, answer.Options = r.job.Input, r.job.Options
	return answer, nil
}

// isAnsweredBy compares the settings that the folder's identity leaves free.
func (j *Job) isAnsweredBy(stored *result.Result) bool {
	was, now := &stored.Options, &j.Options
	return was.Starts == now.Starts && reflect.DeepEqual(was.Shift, now.Shift) &&
		was.Trace == now.Trace && was.Certify == now.Certify && was.Prove == now.Prove &&
		(now.MaxPairs == 0 || now.MaxPairs >= stored.Count) && slices.Equal(stored.Labels, j.Labels)
}

// storeAnswer journals the result, unless something cut it short. Failing to do so
// is no reason to withhold it, and closeRunDir tells the user.
func (r *run) storeAnswer(ctx context.Context) {
	if !r.storesAnswer() || r.out.Stopped != result.Done || ctx.Err() != nil {
		return
	}
	var text bytes.Buffer
	if output.WriteJSON(&text, r.out) == nil {
		_ = r.folder.Append(messages.KindAnswer, text.Bytes())
	}
}
