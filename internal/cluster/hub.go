package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/google/uuid"
	"github.com/nats-io/nats.go"

	"eigentrace/internal/messages"
)

// A hub is a coordinator's presence on NATS: its server, its queue, its own
// workers, and the goroutines that turn messages into events.
type hub struct {
	dialer  dialer
	link    *link
	session session
	keeper  *keeper
	events  chan event
	status  func() *Status
	// local is nil if this process has no threads.
	local *membership
	// announcement is nil until the queue is ready, and if no one else can join.
	announcement atomic.Pointer[messages.Announcement]
	// complaints holds what has been logged, and belongs to onReport.
	complaints once[string]

	ctx     context.Context
	cancel  context.CancelFunc
	running sync.WaitGroup
}

func openHub(ctx context.Context, config Config, job Job, status func() *Status) (*hub, error) {
	backlog := tasksPerThread*config.Workers + 64
	if config.shared() {
		backlog = maxWindow
	}
	h := &hub{session: session(uuid.New()), events: make(chan event, backlog), status: status}
	h.ctx, h.cancel = context.WithCancel(context.WithoutCancel(ctx))
	err := h.connect(ctx, config)
	if err == nil {
		h.keeper = &keeper{
			link: h.link, session: h.session, orders: make(chan order, 4*backlog), stored: map[uint64]bool{},
			drained: func(serial uint64) { h.post(event{drained: serial}) },
		}
		err = h.start(ctx, config, job)
	}
	if err != nil {
		within(config.beat.period(), h.close)
		return nil, err
	}
	return h, nil
}

func (h *hub) connect(ctx context.Context, config Config) (err error) {
	h.dialer = dialer{url: config.URL, access: config.Access, name: "eigentrace coordinator", beat: config.beat, log: config.Log}
	if config.URL == "" {
		if h.dialer.embedded, err = startServer(config); err != nil {
			return err
		}
	}
	if config.Listen != "" {
		config.Log.Info("listening for workers", "url", h.url())
	}
	h.link, err = h.dialer.dial(ctx, 2*config.beat.lease())
	return err
}

// url is where workers find the server.
func (h *hub) url() string {
	if h.dialer.embedded != nil {
		return h.dialer.embedded.ClientURL()
	}
	return redactURL(h.dialer.url)
}

func (h *hub) start(ctx context.Context, config Config, job Job) error {
	// Listening comes first: a queue with no listener may be swept away.
	if _, err := h.link.Subscribe(h.session.reports(), h.onReport); err != nil {
		return fmt.Errorf("listening for results: %w", err)
	}
	if config.URL != "" {
		h.link.sweep(ctx)
	}
	if config.shared() {
		h.keeper.encode = job.Encode
	}
	if err := h.keeper.build(ctx); err != nil {
		return err
	}
	if config.Workers > 0 {
		threads := newPool(h.link, "coordinator", config.Workers, new(workerTotals))
		threads.identity.Worker, threads.handOver = job.ID, h.handOver // the same worker after a resume
		h.local = threads.join(h.ctx, h.session, h.keeper.consumer, job.Local, 0)
		h.running.Go(func() { threads.run(h.ctx) })
	}
	if config.shared() {
		if err := h.advertise(job.ID); err != nil {
			return err
		}
	}
	h.running.Go(func() { h.keeper.run(h.ctx) })
	h.running.Go(func() { repeat(h.ctx, config.beat.tick(), func() { h.post(event{tick: true}) }) })
	return nil
}

func (h *hub) advertise(job uuid.UUID) error {
	h.announcement.Store(&messages.Announcement{
		Job: job, Session: uuid.UUID(h.session), Tensor: h.keeper.tensor, TensorBytes: h.keeper.tensorBytes,
	})
	_, rollErr := h.link.Subscribe(subjectRollCall, func(*nats.Msg) { h.announce() })
	_, statusErr := h.link.Subscribe(subjectStatus, func(m *nats.Msg) {
		if encoded, err := json.Marshal(h.status()); err == nil {
			h.link.tell(m.Reply, encoded)
		}
	})
	h.running.Go(func() {
		h.announce()
		repeat(h.ctx, h.link.beat.period(), h.announce)
	})
	return errors.Join(rollErr, statusErr)
}

// announce gives a reply subject, on which a worker of any version can decline.
func (h *hub) announce() {
	_ = h.link.PublishRequest(subjectJobs, h.session.reports(), h.announcement.Load().Append(nil)) // repeated each beat
}

// amend changes the announcement, if there is one.
func (h *hub) amend(change func(*messages.Announcement)) bool {
	current := h.announcement.Load()
	if current == nil {
		return false
	}
	amended := *current
	change(&amended)
	h.announcement.Store(&amended)
	return true
}

// void has the workers drop every ticket below floor.
func (h *hub) void(floor uint64) {
	if h.local != nil {
		h.local.void(floor)
	}
	if h.amend(func(a *messages.Announcement) { a.Floor = floor }) {
		h.running.Go(h.announce)
	}
}

func (h *hub) close() {
	h.cancel()
	h.running.Wait()
	if h.link != nil {
		h.withdraw()
		h.link.Close()
	}
	if embedded := h.dialer.embedded; embedded != nil {
		embedded.Shutdown()
	}
}

func (h *hub) withdraw() {
	ctx, cancel := context.WithTimeout(context.Background(), h.link.beat.windDown())
	defer cancel()
	if !h.link.online.Load() {
		return
	}
	if h.amend(func(a *messages.Announcement) { a.Closed = true }) {
		h.announce()
		_ = h.link.FlushWithContext(ctx) // workers that miss it notice the silence
	}
	// The embedded server needs this too: it lingers over a queue with open pulls.
	if h.keeper.consumer != nil {
		if err := h.link.deleteSession(ctx, h.session); err != nil {
			h.link.log.Warn("could not remove the work queue from the NATS server", "error", err)
		}
	}
}
