package cluster

import (
	"context"
	"encoding/json"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/google/uuid"
	"github.com/nats-io/nats.go"

	"eigentrace/internal/messages"
	"eigentrace/internal/platform/version"
)

// A transport is a coordinator's presence on NATS: its server, its queue, its own
// workers, and the goroutines that turn messages into events.
type transport struct {
	dialer    dialer
	link      *link
	session   session
	publisher *publisher
	// events holds pointers, as the collector scans all the room of a long channel.
	events chan *event
	status func() *Status
	// local is nil if this process has no threads.
	local *membership
	// announcement is nil until the queue is ready, and if no one else can join.
	announcement atomic.Pointer[messages.Announcement]
	// domain is the JetStream domain of the queue, if it has one.
	domain string
	// complaints holds what has been logged, and belongs to onReport.
	complaints once[string]

	ctx     context.Context
	cancel  context.CancelFunc
	running sync.WaitGroup
	// computing is apart, so that a task that is slow to stop does not keep the
	// job on the server.
	computing sync.WaitGroup
}

func openTransport(ctx context.Context, config Config, job Job, status func() *Status) (*transport, error) {
	backlog := tasksPerThread*config.Workers + 64
	if config.shared() {
		backlog = maxWindow
	}
	t := &transport{session: session(uuid.New()), events: make(chan *event, backlog), status: status}
	t.ctx, t.cancel = context.WithCancel(context.WithoutCancel(ctx))
	err := t.connect(ctx, config)
	if err == nil {
		t.publisher = &publisher{
			link: t.link, session: t.session, orders: make(chan *order, 4*backlog), stored: map[uint64]int64{},
			drained: func(serial uint64) { t.post(event{drained: serial}) },
		}
		err = t.start(ctx, config, job)
	}
	if err != nil {
		t.close()
		return nil, err
	}
	return t, nil
}

func (t *transport) connect(ctx context.Context, config Config) (err error) {
	t.dialer = dialer{url: config.URL, access: config.Access, name: "eigentrace coordinator", heartbeat: config.heartbeat, log: config.Log}
	if config.URL == "" {
		if t.dialer.embedded, err = startServer(config); err != nil {
			return err
		}
	}
	if config.Listen != "" {
		config.Log.Info("listening for workers", "url", t.url())
	}
	t.link, err = t.dialer.dial(ctx, 2*config.heartbeat.lease())
	return err
}

// url is where workers find the server.
func (t *transport) url() string {
	if t.dialer.embedded != nil {
		return t.dialer.embedded.ClientURL()
	}
	return redactURL(t.dialer.url)
}

// workerCommand starts a worker for this job, but for its credentials.
func (t *transport) workerCommand() string {
	program := "worker"
	if version.Program("") != "" {
		program = "eigentrace-worker"
	}
	command := program + " --nats " + t.url()
	if t.link.domain != "" {
		command += " --js-domain " + t.link.domain
	}
	if t.dialer.access.TLSFirst {
		command += " --tls-first"
	}
	return command
}

func (t *transport) start(ctx context.Context, config Config, job Job) error {
	// Listening comes first: a queue with no listener may be swept away.
	if _, err := t.link.Subscribe(t.session.reports(), t.onReport); err != nil {
		return fmt.Errorf("listening for results: %w", err)
	}
	if _, err := t.link.Subscribe(subjectStatus, t.onStatusRequest); err != nil {
		return fmt.Errorf("listening for status requests: %w", err)
	}
	swept := config.URL == "" || t.link.sweep(ctx)
	if config.shared() {
		t.publisher.encode = job.Encode
	}
	if err := t.publisher.buildFirst(ctx); err != nil {
		return err
	}
	if !swept { // a cluster answers nothing during an election, which the build has waited out
		t.link.sweep(ctx)
	}
	t.domain = t.publisher.domain
	if config.Workers > 0 {
		threads := newPool(t.link, "coordinator", config.Workers, new(workerTotals))
		threads.identity.Worker, threads.handOver = job.ID, t.handOver // the same worker after a resume
		t.local = threads.join(t.ctx, t.session, t.publisher.consumer, job.Local, 0)
		t.computing.Go(func() { threads.run(t.ctx) })
	}
	if config.shared() {
		if err := t.advertise(job.ID); err != nil {
			return err
		}
	}
	t.running.Go(func() { t.publisher.run(t.ctx) })
	t.running.Go(func() { repeat(t.ctx, config.heartbeat.tick(), func() { t.post(event{tick: true}) }) })
	return nil
}

func (t *transport) advertise(job uuid.UUID) error {
	t.announcement.Store(&messages.Announcement{
		Job: job, Session: uuid.UUID(t.session), Tensor: t.publisher.tensor, TensorBytes: t.publisher.tensorBytes,
	})
	if _, err := t.link.Subscribe(subjectRollCall, func(*nats.Msg) { t.announce() }); err != nil {
		return fmt.Errorf("listening for workers: %w", err)
	}
	t.running.Go(func() {
		t.announce()
		repeat(t.ctx, t.link.heartbeat.period(), t.announce)
	})
	return nil
}

func (t *transport) onStatusRequest(m *nats.Msg) {
	if encoded, err := json.Marshal(t.status()); err == nil {
		t.link.tell(m.Reply, encoded)
	}
}

// fault says why no work can flow just now, and is empty if it can.
func (t *transport) fault() string {
	if !t.link.online.Load() {
		return errOffline.Error()
	}
	if fault := t.publisher.fault.Load(); fault != nil {
		return printable((*fault).Error(), maxReason)
	}
	return ""
}

// room is the bytes of tasks that may wait in the queue. The rest of its size is
// for the task that crosses this line, and for those taken but not yet acknowledged.
func (t *transport) room() int { return int(min(t.publisher.room.Load()/2, mostRoom)) }

// announce gives a reply subject, on which a worker of any version can decline.
func (t *transport) announce() {
	m := &nats.Msg{Subject: subjectJobs, Reply: t.session.reports(), Header: nats.Header{}, Data: t.announcement.Load().Append(nil)}
	for name, value := range map[string]string{domainHeader: t.domain, faultHeader: t.fault()} {
		if value != "" {
			m.Header.Set(name, value)
		}
	}
	_ = t.link.PublishMsg(m) // repeated each heartbeat
}

// amend changes the announcement, if there is one.
func (t *transport) amend(change func(*messages.Announcement)) bool {
	current := t.announcement.Load()
	if current == nil {
		return false
	}
	amended := *current
	change(&amended)
	t.announcement.Store(&amended)
	return true
}

// revoke has the workers drop every ticket below firstTicket.
func (t *transport) revoke(firstTicket uint64) {
	if t.local != nil {
		t.local.revoke(firstTicket)
	}
	if t.amend(func(a *messages.Announcement) { a.FirstTicket = firstTicket }) {
		t.running.Go(t.announce)
	}
}

// close returns when the transport's goroutines have, whatever the server's state.
func (t *transport) close() {
	t.cancel()
	if t.link != nil {
		t.link.closeAfter(func() {
			t.running.Wait()
			t.withdraw()
		})
	}
	t.computing.Wait()
	if embedded := t.dialer.embedded; embedded != nil {
		embedded.Shutdown()
		embedded.WaitForShutdown()
	}
}

// withdraw tells the workers that the job has ended, and deletes its streams.
func (t *transport) withdraw() {
	ctx, cancel := context.WithTimeout(t.link.socket.life, t.link.heartbeat.windDown())
	defer cancel()
	if ctx.Err() != nil {
		return
	}
	if t.amend(func(a *messages.Announcement) { a.Closed = true }) {
		t.announce()
		_ = t.link.FlushWithContext(ctx) // workers that miss it notice the silence
	}
	// The embedded server needs this too: it lingers over a queue with open pulls.
	if t.publisher.created {
		if err := t.link.deleteSession(ctx, t.session); err != nil && t.dialer.embedded == nil {
			t.link.log.Warn("could not remove the work queue from the NATS server; the next job there will", "error", err)
		}
	}
}
