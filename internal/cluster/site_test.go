package cluster

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// steady is a heartbeat for tests in which nothing may time out by chance.
const steady = heartbeat(time.Second)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writeFile(t *testing.T, contents string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(path, []byte(contents), 0o600))
	return path
}

// A site is a server in this process, set up by a configuration file.
type site struct {
	*server.Server
	t               *testing.T
	config, address string
	port            int
}

// startSite puts a new folder for STORE in config.
func startSite(t *testing.T, config string) *site {
	t.Helper()
	s := &site{t: t, config: writeFile(t, strings.ReplaceAll(config, "STORE", fmt.Sprintf("store_dir: %q", t.TempDir())))}
	s.start()
	s.address, s.port = s.Addr().String(), s.Addr().(*net.TCPAddr).Port
	return s
}

func (s *site) start() {
	s.t.Helper()
	options, err := server.ProcessConfigFile(s.config)
	must(s.t, err)
	options.Host, options.Port, options.NoSigs = "127.0.0.1", cmp.Or(s.port, server.RANDOM_PORT), true
	options.AuthTimeout = patience.Seconds()
	s.Server, err = server.NewServer(options)
	must(s.t, err)
	s.Start()
	s.t.Cleanup(s.Shutdown)
	if !s.ReadyForConnections(patience) {
		s.t.Fatal("the NATS server did not start")
	}
}

func (s *site) restart() {
	s.Shutdown()
	s.WaitForShutdown()
	s.start()
}

func (s *site) url() string { return "nats://" + s.address }

func (s *site) usage() *server.JSInfo {
	s.t.Helper()
	info, err := s.Jsz(nil)
	must(s.t, err)
	return info
}

func (s *site) requireEmpty() {
	s.t.Helper()
	if n := s.usage().Streams; n > 0 {
		s.t.Errorf("%d streams are left on the server", n)
	}
}

func connect(t *testing.T, url string) *link {
	t.Helper()
	l, err := dialer{url: url, log: slog.New(slog.DiscardHandler)}.dial(t.Context(), patience)
	must(t, err)
	t.Cleanup(l.close)
	return l
}

func randomBytes(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

// jobWithTensor is a job for remote workers, whose tensor has size bytes.
func jobWithTensor(size int) Job {
	job, tensor := toyJob(nil), randomBytes(size)
	job.Encode = func() []byte { return tensor }
	return job
}

// finishJob runs a plan to its end, checks it, and closes the coordinator.
func finishJob(t *testing.T, config Config, job Job, plan *toyPlan) {
	t.Helper()
	c := open(t, config, job)
	mustRun(t, c, plan)
	plan.requireSum(t)
	must(t, c.Close())
}

// requireRefusal expects a job not to start, with each of words in the error.
func requireRefusal(t *testing.T, config Config, job Job, words ...string) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	err := open(t, config, job).Run(ctx, &toyPlan{total: 1})
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("got %v, want an error with %q", err, word)
		}
	}
}

// An endlessPlan goes on until it is told to end.
type endlessPlan struct {
	toyPlan
	end atomic.Bool
}

func (p *endlessPlan) Done() bool {
	if p.end.Load() {
		p.total = p.next
	}
	return p.toyPlan.Done()
}

// A longJob is a coordinator that runs an endless plan.
type longJob struct {
	*Coordinator
	t    *testing.T
	log  transcript
	plan endlessPlan
	wait func()
}

func startLongJob(t *testing.T, config Config, job Job) *longJob {
	j := &longJob{t: t, plan: endlessPlan{toyPlan: toyPlan{total: 1 << 40, maxUnits: 1}}}
	config.Log = j.log.logger()
	j.Coordinator = open(t, config, job)
	j.wait = inBackground(t, j.Coordinator, &j.plan)
	t.Cleanup(func() {
		if j.wait(); t.Failed() {
			t.Log(&j.log)
		}
	})
	return j
}

// awaitProgress waits for more results than the tasks in hand can give.
func (j *longJob) awaitProgress() {
	j.t.Helper()
	before := j.status.Load().Done
	eventually(j.t, "work flows", func() bool { return j.status.Load().Done > before+20 })
}

// finish checks that no task was lost or counted twice.
func (j *longJob) finish() {
	j.t.Helper()
	j.plan.end.Store(true)
	j.wait()
	j.plan.requireSum(j.t)
	must(j.t, j.Close())
}
