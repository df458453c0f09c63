package cluster

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"
)

// A transfer moves the chunks of one object, in either direction. It repeats
// those that fail, and gives up only for lack of progress.
type transfer struct {
	link   *link
	window *window
	// patience is how long no chunk may arrive. Time offline does not count.
	patience time.Duration
	move     func(ctx context.Context, chunk int) error
	// hopeless, if set, returns an error if repeating a failure cannot help.
	hopeless func(ctx context.Context, failure error) error
}

// run moves the chunks from first up to end.
func (t transfer) run(ctx context.Context, first, end int) error {
	defer t.window.begin()()
	var missing []int
	for chunk := first; chunk < end; chunk++ {
		missing = append(missing, chunk)
	}
	limit := t.link.heartbeat.answer()
	for progressed := time.Now(); ; {
		left, err := t.pass(ctx, missing, limit)
		if len(left) == 0 {
			return nil
		}
		if len(left) < len(missing) || t.link.reconnecting() {
			progressed = time.Now()
		} else if errors.Is(err, context.DeadlineExceeded) {
			limit *= 2 // the link may be so slow that one chunk takes this long
		}
		if t.hopeless != nil {
			if err := t.hopeless(ctx, err); err != nil {
				return err
			}
		}
		if time.Since(progressed) > t.patience || t.link.IsClosed() {
			return err
		}
		if !pause(ctx, t.link.heartbeat.tick()) {
			return ctx.Err()
		}
		missing = left
	}
}

// pass moves chunks in order until one fails, and returns those that are left.
func (t transfer) pass(ctx context.Context, chunks []int, limit time.Duration) (left []int, failure error) {
	const moved = -1
	left = slices.Clone(chunks)
	sending, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	var moving sync.WaitGroup
	for i, chunk := range chunks {
		if sending.Err() != nil || !t.window.acquire(sending) {
			break
		}
		moving.Go(func() {
			ctx, cancel := t.link.request(ctx, limit)
			defer cancel()
			start := time.Now()
			err := t.move(ctx, chunk)
			if err == nil {
				left[i] = moved
			} else {
				fail(err)
			}
			t.window.release(time.Since(start), err == nil)
		})
	}
	moving.Wait()
	return slices.DeleteFunc(left, func(chunk int) bool { return chunk == moved }), context.Cause(sending)
}
