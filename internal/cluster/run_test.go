package cluster

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"eigentrace/internal/messages"
)

func TestLocalRunIsSilentAndLeavesNothing(t *testing.T) {
	scratch := t.TempDir()
	t.Setenv("TMPDIR", scratch)
	var log transcript
	job := toyJob(toyProblem{})
	job.Encode = func() []byte { panic("no one can join") }
	c := open(t, Config{Workers: 3, Log: log.logger()}, job)
	plan := &toyPlan{total: 200_000}
	mustRun(t, c, plan)
	plan.requireSum(t)

	if address := c.transport.dialer.embedded.Addr(); address != nil {
		t.Errorf("listening on %v", address)
	}
	if left, err := os.ReadDir(scratch); err != nil || len(left) > 0 {
		t.Errorf("on disk while the server runs: %v, %v", left, err)
	}
	if status := c.status.Load(); status.State != StateDone || status.Tasks.Peak > 6 || status.Tasks.Completed > 200 {
		t.Errorf("status %+v", status)
	}
	if err := c.Close(); err != nil || log.String() != "" {
		t.Errorf("Close: %v, log: %s", err, &log)
	}
	if left, err := os.ReadDir(scratch); err != nil || len(left) > 0 {
		t.Errorf("on disk afterwards: %v, %v", left, err)
	}
}

func TestFinishedPlanNeedsNoServer(t *testing.T) {
	c := open(t, Config{Workers: 1}, toyJob(toyProblem{}))
	if mustRun(t, c, &toyPlan{}); c.transport != nil {
		t.Error("a server was started")
	}
}

func TestTasksAroundTheMessageLimit(t *testing.T) {
	t.Parallel()
	c := open(t, Config{Workers: 2}, toyJob(toyProblem{}))
	envelope := len(messages.Assignment{}.Append(nil)) + 24
	for _, size := range []int{1 << 20, 1<<20 + 1, 3 << 20} {
		plan := &toyPlan{total: 2, padding: size - envelope}
		mustRun(t, c, plan)
		plan.requireSum(t)
	}
	eventually(t, "the objects are removed", func() bool {
		stream, err := c.transport.link.js.Stream(t.Context(), c.transport.session.store())
		return err == nil && stream.CachedInfo().State.Msgs == 0
	})
}

func TestTalliesCarryOverAResume(t *testing.T) {
	job := toyJob(toyProblem{})
	var status *Status
	for _, total := range []uint64{3, 0, 4} {
		c := open(t, Config{Workers: 1}, job)
		mustRun(t, c, &toyPlan{total: total, maxUnits: 1})
		status = c.status.Load()
		if job.Earlier, _ = json.Marshal(status); status.Rate == 0 {
			t.Errorf("no rate after %d units", total)
		}
	}
	if status.Tasks.Completed != 7 || len(status.Workers) != 1 || status.Workers[0].Units != 7 {
		t.Errorf("status %+v", status)
	}
}

func TestPanickingTaskIsSetAside(t *testing.T) {
	t.Parallel()
	var log transcript
	c := open(t, Config{Workers: 2, Log: log.logger()}, toyJob(toyProblem{before: func(_ context.Context, s span) error {
		if s.has(7) {
			panic("seven")
		}
		return nil
	}}))
	plan := &toyPlan{total: 30, maxUnits: 1}
	mustRun(t, c, plan)
	plan.requireSum(t, 7)
	if text := log.String(); !strings.Contains(text, "set aside") || !strings.Contains(text, "seven") {
		t.Errorf("log: %s", text)
	}
}

func TestStopCancelsTasksAndTheNextPlanStartsClean(t *testing.T) {
	t.Parallel()
	ctx, stop := context.WithCancel(t.Context())
	var second atomic.Bool
	c := open(t, Config{Workers: 1, heartbeat: quick}, toyJob(toyProblem{before: func(task context.Context, _ span) error {
		if !second.Load() {
			stop()
			<-task.Done() // and then it answers, too late
		}
		return nil
	}}))
	first := &toyPlan{total: 10, stride: 16}
	if err := c.Run(ctx, first); err != nil || !first.windingDown || c.status.Load().State != StateStopped {
		t.Fatalf("Run: %v, status %+v", err, c.status.Load())
	}
	second.Store(true)
	plan := &toyPlan{total: 10}
	mustRun(t, c, plan)
	plan.requireSum(t)
	if refused := c.status.Load().Tasks.Refused; refused > 0 {
		t.Errorf("%d results of the first plan reached the second", refused)
	}
}

// stuckPlan breaks its contract: it is never done.
type stuckPlan struct{ toyPlan }

func (*stuckPlan) Done() bool { return false }

func TestStalledPlanIsAnError(t *testing.T) {
	c := open(t, Config{Workers: 1}, toyJob(toyProblem{}))
	if err := c.Run(t.Context(), &stuckPlan{toyPlan{total: 3}}); !errors.Is(err, errStalled) {
		t.Errorf("Run: %v", err)
	}
}

type toyJournal struct {
	written, synced uint64
	syncs           int
	status          Status
	// The errors are what Append and Sync return.
	appendErr, syncErr error
}

func (j *toyJournal) Append(_ messages.Kind, record []byte) error {
	for ; len(record) > 0; record = record[8:] {
		j.written += binary.LittleEndian.Uint64(record)
	}
	return j.appendErr
}

func (j *toyJournal) Sync() error {
	j.synced = j.written
	j.syncs++
	return j.syncErr
}

func (j *toyJournal) SaveStatus(status []byte) error { return json.Unmarshal(status, &j.status) }

func TestJournalGetsEverythingAndIsWaitedForOnce(t *testing.T) {
	t.Parallel()
	journal, job := new(toyJournal), toyJob(taking(2*time.Millisecond))
	job.Journal = journal
	plan := &toyPlan{total: 100, maxUnits: 1}
	mustRun(t, open(t, Config{Workers: 1, heartbeat: quick}, job), plan)
	if journal.synced != plan.sum || journal.syncs != 1 || journal.status.State != StateDone || journal.status.Done != 100 {
		t.Errorf("journal %+v, want a sum of %d", journal, plan.sum)
	}
}

func TestJournalErrorStopsTheRun(t *testing.T) {
	t.Parallel()
	full := errors.New("disk full")
	for total, journal := range map[uint64]*toyJournal{1: {syncErr: full}, 1 << 40: {appendErr: full}} {
		job := toyJob(taking(time.Millisecond))
		job.Journal = journal
		c := open(t, Config{Workers: 1, heartbeat: quick}, job)
		if err := c.Run(t.Context(), &toyPlan{total: total, maxUnits: 1}); !errors.Is(err, full) {
			t.Errorf("%d units: Run: %v", total, err)
		}
	}
}

// BenchmarkTinyJob is the fixed cost of a run: the server's start, twenty
// dependent tasks, and the shutdown.
func BenchmarkTinyJob(b *testing.B) {
	for b.Loop() {
		c := open(b, Config{Workers: 2}, toyJob(toyProblem{}))
		mustRun(b, c, &toyPlan{total: 20, maxUnits: 1, maxOpen: 1})
		if err := c.Close(); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkTransport is the cost of moving one unit's result of 170 bytes.
func BenchmarkTransport(b *testing.B) {
	const stride = 170
	b.SetBytes(stride)
	b.ReportAllocs()
	mustRun(b, open(b, Config{Workers: 2}, toyJob(toyProblem{})), &toyPlan{total: uint64(b.N), stride: stride})
}
