package cluster

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"

	"eigentrace/internal/messages"
)

// quick is a heartbeat that makes a lease 0.8 s.
const quick = heartbeat(100 * time.Millisecond)

// A span is the toy task: square the numbers from first up to end.
type span struct{ first, end uint64 }

func (s span) has(n uint64) bool { return s.first <= n && n < s.end }

func readSpan(body []byte) span {
	return span{binary.LittleEndian.Uint64(body), binary.LittleEndian.Uint64(body[8:])}
}

// toyPlan sums the squares of the numbers below total, and checks each of them.
type toyPlan struct {
	total uint64
	// maxUnits and maxOpen, if set, limit a task and the tasks outstanding.
	maxUnits, maxOpen int
	// padding is added to each task, and stride is the bytes of a unit's result.
	padding, stride int

	next, sum    uint64
	done, failed int64
	open         map[uint64]span
	windingDown  bool
	record       []byte
}

func (p *toyPlan) Next(units int) (messages.Task, bool) {
	if p.next == p.total || p.windingDown || (p.maxOpen > 0 && len(p.open) >= p.maxOpen) {
		return messages.Task{}, false
	}
	if p.maxUnits > 0 {
		units = min(units, p.maxUnits)
	}
	s := span{p.next, min(p.next+uint64(units), p.total)}
	if p.open == nil {
		p.open = map[uint64]span{}
	}
	p.open[s.first], p.next = s, s.end
	body := make([]byte, 0, 24+p.padding)
	for _, n := range []uint64{s.first, s.end, uint64(max(p.stride, 8))} {
		body = binary.LittleEndian.AppendUint64(body, n)
	}
	return messages.Task{ID: s.first, Kind: messages.KindCurves, Units: int(s.end - s.first), Body: body[:cap(body)]}, true
}

func (p *toyPlan) Accept(id uint64, body []byte) error {
	s, ok := p.open[id]
	if !ok {
		return nil
	}
	stride, sum := uint64(max(p.stride, 8)), uint64(0)
	if uint64(len(body)) != (s.end-s.first)*stride {
		return errors.New("wrong length")
	}
	for n := s.first; n < s.end; n++ {
		if binary.LittleEndian.Uint64(body[(n-s.first)*stride:]) != n*n {
			return errors.New("not a square")
		}
		sum += n * n
	}
	delete(p.open, id)
	p.sum += sum
	p.done += int64(s.end - s.first)
	p.record = binary.LittleEndian.AppendUint64(p.record, sum)
	return nil
}

func (p *toyPlan) Abandon(id uint64) {
	p.failed += int64(p.open[id].end - p.open[id].first)
	delete(p.open, id)
}

func (p *toyPlan) WindDown()         { p.windingDown = true }
func (p *toyPlan) WindingDown() bool { return p.windingDown }
func (p *toyPlan) Done() bool        { return len(p.open) == 0 && (p.next == p.total || p.windingDown) }

func (p *toyPlan) TakeRecord() []byte {
	record := p.record
	p.record = p.record[:0]
	return record
}

func (p *toyPlan) Progress() messages.Progress {
	return messages.Progress{Kind: messages.KindCurves, Done: p.done, Failed: p.failed, Waiting: int64(p.total) - p.done - p.failed}
}

// requireSum checks that exactly the numbers in missing were given up.
func (p *toyPlan) requireSum(t testing.TB, missing ...uint64) {
	t.Helper()
	var want uint64
	for n := range p.total {
		want += n * n
	}
	for _, n := range missing {
		want -= n * n
	}
	if p.sum != want || p.failed != int64(len(missing)) || !p.Done() {
		t.Fatalf("sum %d with %d failed, want %d with %d", p.sum, p.failed, want, len(missing))
	}
}

// toyProblem squares numbers. before may delay, fail or panic.
type toyProblem struct {
	before func(ctx context.Context, s span) error
	lies   bool
	bytes  int64
}

type toyRunner struct {
	toyProblem
	out []byte
}

func (p toyProblem) NewRunner() Runner { return &toyRunner{toyProblem: p} }
func (p toyProblem) Bytes() int64      { return p.bytes }

func (r *toyRunner) Run(ctx context.Context, _ messages.Kind, body []byte) ([]byte, error) {
	s, stride := readSpan(body), binary.LittleEndian.Uint64(body[16:])
	if r.before != nil {
		if err := r.before(ctx, s); err != nil {
			return nil, err
		}
	}
	size := int((s.end - s.first) * stride)
	if len(r.out) < size {
		r.out = make([]byte, size)
	}
	for n := s.first; n < s.end; n++ {
		square := n * n
		if r.lies {
			square++
		}
		binary.LittleEndian.PutUint64(r.out[(n-s.first)*stride:], square)
	}
	return r.out[:size], nil
}

// taking returns a problem each of whose tasks takes d.
func taking(d time.Duration) toyProblem {
	return toyProblem{before: func(ctx context.Context, _ span) error {
		pause(ctx, d)
		return ctx.Err()
	}}
}

func toyJob(local Problem) Job {
	return Job{ID: uuid.New(), Local: local, Encode: func() []byte { return []byte("toy") }}
}

func open(t testing.TB, config Config, job Job) *Coordinator {
	t.Helper()
	c, err := Open(t.Context(), config, job)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := c.Close(); err != nil {
			t.Error(err)
		}
	})
	return c
}

// patience is far more than any test needs, even on a loaded machine.
const patience = 90 * time.Second

func mustRun(t testing.TB, c *Coordinator, plan Plan) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	if err := c.Run(ctx, plan); err != nil || ctx.Err() != nil {
		t.Errorf("Run: %v, %v, with status %+v", err, ctx.Err(), c.status.Load())
	}
}

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Since(start) > patience {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// A transcript collects a log.
type transcript struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (l *transcript) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *transcript) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

func (l *transcript) logger() *slog.Logger { return slog.New(slog.NewTextHandler(l, nil)) }

func (l *transcript) await(t testing.TB, text string) {
	t.Helper()
	eventually(t, "the log says "+text, func() bool { return strings.Contains(l.String(), text) })
}
