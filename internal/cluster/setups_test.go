package cluster

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/nats-io/nats.go"
	"go.uber.org/goleak"
)

func (l *transcript) requireNoWarning(t *testing.T) {
	t.Helper()
	if text := l.String(); strings.Contains(text, "level=WARN") {
		t.Errorf("the log has a warning:\n%s", text)
	}
}

// largeBodies has tasks and results that go through the store.
func largeBodies() *toyPlan {
	return &toyPlan{total: 3, maxUnits: 1, padding: 1<<20 + 1, stride: 1<<20 + 1}
}

func startLeaf(t *testing.T, hub *site, config string) *site {
	t.Helper()
	status, err := hub.Varz(nil)
	must(t, err)
	leaf := startSite(t, fmt.Sprintf("%s\nleafnodes { remotes: [{url: \"nats://127.0.0.1:%d\"}] }", config, status.LeafNode.Port))
	eventually(t, "the leaf node is connected", func() bool { return leaf.NumLeafNodes() > 0 })
	return leaf
}

func TestWorkersBehindALeafNode(t *testing.T) {
	t.Parallel()
	for _, own := range []string{"", "jetstream { STORE, domain: edge }"} {
		hub := startSite(t, `jetstream { STORE, domain: hub }, leafnodes { listen: "127.0.0.1:-1" }`)
		leaf, domain := startLeaf(t, hub, own), Access{Domain: "hub"}
		j := startLongJob(t, Config{URL: hub.url()}, toyJob(nil))
		for _, wrong := range []string{"", "elsewhere"} {
			w := startWorker(t, WorkerConfig{URL: leaf.url(), Access: Access{Domain: wrong}, Metrics: "127.0.0.1:0", heartbeat: steady}, loading(toyProblem{}))
			w.log.await(t, "give --js-domain hub")
			awaitHealth(t, &w.log, "give --js-domain hub")
			w.abort()
		}
		j.log.await(t, "give --js-domain hub")
		startWorker(t, WorkerConfig{URL: leaf.url(), Access: domain, heartbeat: steady}, loading(toyProblem{}))
		j.awaitProgress()
		j.finish()
		finishJob(t, Config{URL: leaf.url(), Access: domain}, jobWithTensor(1<<20), largeBodies())
		hub.requireEmpty()
		requireRefusal(t, Config{URL: leaf.url(), Access: Access{Domain: "elsewhere"}, heartbeat: quick}, toyJob(nil), "check --js-domain")
	}
}

func TestMonitorOfEverySubjectHidesNothing(t *testing.T) {
	t.Parallel()
	for _, subject := range []string{">", "eigentrace.>"} {
		t.Run(subject, func(t *testing.T) {
			t.Parallel()
			s := startSite(t, "jetstream { STORE }")
			monitor := connect(t, s.url())
			_, err := monitor.Subscribe(subject, func(*nats.Msg) {})
			must(t, err)
			must(t, (&publisher{link: monitor, session: session(uuid.New())}).build(t.Context()))
			if statuses, err := Survey(t.Context(), s.url(), Access{}); err != nil || len(statuses) > 0 {
				t.Errorf("with a dead job: %v, %v", statuses, err)
			}
			startWorker(t, WorkerConfig{URL: s.url(), heartbeat: steady}, loading(taking(10*time.Millisecond)))
			j := startLongJob(t, Config{URL: s.url()}, toyJob(nil))
			j.awaitProgress()
			live := onlySession(t, monitor)
			if monitor.sweep(t.Context()); onlySession(t, monitor) != live {
				t.Error("the live job was swept away")
			}
			if statuses, err := Survey(t.Context(), s.url(), Access{}); err != nil || len(statuses) != 1 {
				t.Errorf("with a live job: %v, %v", statuses, err)
			}
			j.finish()
			j.log.requireNoWarning(t)
		})
	}
}

func TestSilentCoordinatorIsNotTakenForAMonitor(t *testing.T) {
	t.Parallel()
	s := startSite(t, "")
	frozen := connect(t, s.url())
	_, err := frozen.SubscribeSync(subjectStatus)
	must(t, err)
	must(t, frozen.Flush())
	if _, err := Survey(t.Context(), s.url(), Access{}); err == nil || !strings.Contains(err.Error(), "does not answer") {
		t.Error(err)
	}
}

func TestWorkerWaitsForAFreeConnection(t *testing.T) {
	t.Parallel()
	for _, config := range []string{
		"max_connections: 1",
		"accounts { A { limits { max_connections: 1 }, users: [{user: a, password: a}] } }, no_auth_user: a",
	} {
		s := startSite(t, config)
		occupant := connect(t, s.url())
		w := startWorker(t, WorkerConfig{URL: s.url()}, loading(toyProblem{}))
		w.log.await(t, "raise max_connections")
		occupant.close()
		w.log.await(t, "worker ready")
	}
}

func TestOldServerIsNamed(t *testing.T) {
	t.Parallel()
	s := startSite(t, "jetstream { STORE }")
	disguise := (&relay{down: direction{inspect: func(data []byte) []byte {
		return regexp.MustCompile(`"version":"[^"]*"`).ReplaceAll(data, []byte(`"version":"2.8.4"`))
	}}}).start(t, s.address)
	requireRefusal(t, Config{URL: disguise.url}, toyJob(nil), "2.8.4", "2.9 or later")
	for version, old := range map[string]bool{"1.4.1": true, "2.9.0": false, "2.10.22": false, "3.0.0-beta": false, "": false} {
		if err := checkVersion(version); (err != nil) != old {
			t.Errorf("%q: %v", version, err)
		}
	}
}

// permittedSite has the users of the manual, who lack one subject if it is given.
func permittedSite(t *testing.T, without string) (s *site, as func(user string) string) {
	t.Helper()
	page, err := os.ReadFile("../../docs/cluster.md")
	must(t, err)
	_, permissions, _ := bytes.Cut(page, []byte("```conf"))
	permissions, _, _ = bytes.Cut(permissions, []byte("```"))
	s = startSite(t, strings.ReplaceAll(string(permissions), `"`+without+`"`, `"unused"`)+`
		jetstream { STORE }
		authorization { users: [
			{user: coordinator, password: p, permissions: $COORDINATOR}
			{user: worker, password: p, permissions: $WORKER}
			{user: status, password: p, permissions: $STATUS}
			{user: admin, password: p}
		] }`)
	return s, func(user string) string { return user + ":p@" + s.address }
}

func TestDocumentedPermissionsSuffice(t *testing.T) {
	t.Parallel()
	s, as := permittedSite(t, "")
	must(t, (&publisher{link: connect(t, as("admin")), session: session(uuid.New())}).build(t.Context()))
	var log transcript
	config := Config{URL: as("coordinator"), Workers: 1, Log: log.logger()}
	finishJob(t, config, toyJob(toyProblem{}), largeBodies())

	config.Workers = 0
	w := startWorker(t, WorkerConfig{URL: as("worker"), heartbeat: steady}, loading(taking(time.Millisecond)))
	finishJob(t, config, jobWithTensor(1<<20), largeBodies())
	j := startLongJob(t, config, toyJob(nil))
	j.awaitProgress()
	s.restart()
	j.log.await(t, "building it again")
	j.awaitProgress()
	if statuses, err := Survey(t.Context(), as("status"), Access{}); err != nil || len(statuses) != 1 {
		t.Errorf("status: %v, %v", statuses, err)
	}
	j.finish()
	s.requireEmpty()
	if said := fmt.Sprint(&log, &j.log, &w.log); strings.Contains(said, "ermissions") {
		t.Error(said)
	}
}

func TestMissingPermissionIsNamed(t *testing.T) {
	t.Parallel()
	for subject, said := range map[string]string{"$JS.API.CONSUMER.CREATE.*.workers": "CONSUMER.CREATE", "eigentrace.*.objects.>": ".objects.tensor"} {
		s, as := permittedSite(t, subject)
		requireRefusal(t, Config{URL: as("coordinator"), heartbeat: 3 * quick}, toyJob(nil), "allow that subject", said)
		s.requireEmpty()
	}

	_, as := permittedSite(t, "$JS.API.DIRECT.GET.>")
	w := startWorker(t, WorkerConfig{URL: as("worker")}, loading(toyProblem{}))
	j := startLongJob(t, Config{URL: as("coordinator"), heartbeat: quick}, toyJob(nil))
	w.log.await(t, "DIRECT.GET")
	j.log.await(t, "DIRECT.GET")
	j.finish()

	_, as = permittedSite(t, "eigentrace.*.tasks")
	ctx, stop := context.WithTimeout(t.Context(), patience)
	defer stop()
	job, named := toyJob(toyProblem{}), false
	job.OnStatus = func(status Status) {
		if strings.Contains(status.Reason, ".tasks") {
			named = true
			stop()
		}
	}
	if err := open(t, Config{URL: as("coordinator"), Workers: 1, heartbeat: quick}, job).Run(ctx, &toyPlan{total: 1}); err != nil || !named {
		t.Errorf("the status never named the subject: %v", err)
	}
}

// The server stops reading in the midst of large messages, which blocks the client.
func TestFrozenServerLeavesNoGoroutine(t *testing.T) {
	before := goleak.IgnoreCurrent()
	s := startSite(t, "jetstream { STORE }")
	link := new(relay).start(t, s.address)
	held := newLatch()
	w := startWorker(t, WorkerConfig{URL: link.url, Threads: 24, Metrics: "127.0.0.1:0"}, loading(held.problem()))
	c := open(t, Config{URL: link.url, Workers: 1, Metrics: "127.0.0.1:0", heartbeat: quick}, toyJob(held.problem()))
	ctx, stop := context.WithCancel(t.Context())
	go func() {
		defer stop()
		eventually(t, "every thread has a task", func() bool { return held.started.Load() >= 25 })
		link.up.frozen.Store(true)
		link.down.frozen.Store(true)
		close(held.open)
	}()
	must(t, c.Run(ctx, &toyPlan{total: 1000, maxUnits: 1, padding: 500 << 10, stride: 900 << 10}))
	must(t, c.Close())
	w.abort()
	<-w.done
	if err := Serve(timeout(t, quick.lease()), WorkerConfig{URL: link.url, Threads: 1}, nil); err != nil {
		t.Error(err)
	}
	s.Shutdown() // which the relay, still frozen, does not pass on
	goleak.VerifyNone(t, before,
		goleak.IgnoreAnyFunction("eigentrace/internal/cluster.(*direction).forward"),
		goleak.IgnoreAnyFunction("eigentrace/internal/cluster.(*relay).accept"))
}

func timeout(t *testing.T, d time.Duration) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), d)
	t.Cleanup(cancel)
	return ctx
}
