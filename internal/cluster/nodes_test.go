//go:build sites && unix

package cluster

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/nats-io/nats.go/jetstream"
)

// recovery is how soon a job must go on after the loss of a node.
const recovery = 30 * time.Second

// drain puts a node in lame-duck mode.
const kill, drain = syscall.SIGKILL, syscall.SIGUSR2

func buildServer(t *testing.T) string {
	t.Helper()
	program := filepath.Join(t.TempDir(), "nats-server")
	if out, err := exec.Command("go", "build", "-o", program, "github.com/nats-io/nats-server/v2").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return program
}

// nodes are the three processes of a NATS cluster, each named by its index.
type nodes struct {
	t         *testing.T
	commands  [3]*exec.Cmd
	addresses [3]string
}

// starting keeps two clusters from choosing the same free port.
var starting sync.Mutex

func freeAddresses(t *testing.T) (addresses [6]string) {
	for i := range addresses {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		must(t, err)
		defer listener.Close()
		addresses[i] = listener.Addr().String()
	}
	return addresses
}

func startNodes(t *testing.T, program, server, account string) *nodes {
	t.Helper()
	n := launchNodes(t, program, server, account)
	l := connect(t, n.url())
	eventually(t, "the cluster knows all its nodes", func() bool {
		_, err := l.js.CreateStream(timeout(t, time.Second), jetstream.StreamConfig{Name: "trial", Replicas: 3, MaxBytes: 1024})
		return err == nil && l.js.DeleteStream(t.Context(), "trial") == nil
	})
	return n
}

func launchNodes(t *testing.T, program, server, account string) *nodes {
	t.Helper()
	starting.Lock()
	defer starting.Unlock()
	free := freeAddresses(t)
	n := &nodes{t: t, addresses: [3]string(free[:3])}
	for i := range n.commands {
		cmd := exec.Command(program, "--config", writeFile(t, fmt.Sprintf(`
			server_name: "%d", listen: %q
			jetstream { store_dir: %q, %s }
			cluster { name: site, listen: %q, routes: ["nats://%s"] }
			accounts { A { jetstream { %s }, users: [{user: a, password: a}] } }
			no_auth_user: a, lame_duck_duration: 30s, lame_duck_grace_period: 5s`,
			i, free[i], t.TempDir(), server, free[3+i], strings.Join(free[3:], `", "nats://`), account)))
		must(t, cmd.Start())
		t.Cleanup(func() {
			_ = cmd.Process.Kill()
			_ = cmd.Wait()
		})
		n.commands[i] = cmd
	}
	for _, address := range n.addresses {
		connect(t, address).close()
	}
	return n
}

func (n *nodes) url() string { return strings.Join(n.addresses[:], ",") }

func (n *nodes) signal(name string, s os.Signal) {
	must(n.t, n.commands[name[0]-'0'].Process.Signal(s))
}

// leaders names the nodes that lead the only job's streams and consumer.
func (n *nodes) leaders() map[string]string {
	l := connect(n.t, n.url())
	s := onlySession(n.t, l)
	queue, err := l.stream(n.t.Context(), s.queue())
	must(n.t, err)
	store, err := l.stream(n.t.Context(), s.store())
	must(n.t, err)
	consumer, err := queue.Consumer(n.t.Context(), consumerName)
	must(n.t, err)
	return map[string]string{
		"queue": queue.CachedInfo().Cluster.Leader, "tensor": store.CachedInfo().Cluster.Leader, "consumer": consumer.CachedInfo().Cluster.Leader,
	}
}

// sideBySide runs cases that mostly wait, more at once than t.Parallel allows.
func sideBySide(t *testing.T, cases map[string]func(*testing.T)) {
	var running sync.WaitGroup
	for name, test := range cases {
		running.Go(func() { t.Run(name, test) })
	}
	running.Wait()
}

func TestJobOutlivesAnyOneNode(t *testing.T) {
	program, cases := buildServer(t), map[string]func(*testing.T){}
	const inFiles, tight = "max_mem: 0", "max_mem: 4MB, max_file: 1MB" // the latter has room for one replica
	for _, c := range []struct {
		role    string
		signal  syscall.Signal
		account string
	}{
		{"queue", kill, ""}, {"tensor", kill, ""}, {"consumer", kill, ""}, {"coordinator", kill, ""},
		{"queue", drain, ""}, {"coordinator", drain, ""}, {"queue", kill, inFiles},
		{"queue", kill, tight}, {"tensor", kill, tight}, {"queue", drain, tight},
	} {
		cases[fmt.Sprint(c)] = func(t *testing.T) {
			loseNode(t, startNodes(t, program, "", c.account), c.role, c.signal, c.account == tight)
		}
	}
	sideBySide(t, cases)
}

func loseNode(t *testing.T, n *nodes, role string, signal os.Signal, rebuilds bool) {
	first := startWorker(t, WorkerConfig{URL: n.url(), heartbeat: steady}, loading(taking(50*time.Millisecond)))
	j := startLongJob(t, Config{URL: n.url()}, jobWithTensor(1<<20))
	j.awaitProgress()
	roles := n.leaders()
	roles["coordinator"] = j.transport.link.ConnectedServerName()
	victim := roles[role]
	n.signal(victim, signal)
	start := time.Now()
	if signal == drain { // the node serves JetStream for a second more, and its clients for five
		time.Sleep(3 * time.Second)
	}
	if role == "coordinator" {
		j.log.await(t, "connected again")
	}
	if rebuilds { // a busy node may go on serving for longer than that
		j.log.await(t, "building it again")
	}
	// Only a worker that has yet to fetch the tensor shows that all is there.
	first.drain()
	others := slices.Delete(slices.Clone(n.addresses[:]), int(victim[0]-'0'), int(victim[0]-'0')+1)
	second := startWorker(t, WorkerConfig{URL: others[0], heartbeat: steady}, loading(taking(10*time.Millisecond)))
	second.log.await(t, "joined job")
	j.awaitProgress()
	took := time.Since(start)
	t.Logf("%s: went on after %.1f s", t.Name(), took.Seconds())
	if took > recovery || rebuilds != strings.Contains(j.log.String(), "building it again") {
		t.Errorf("after %v, the worker's log is\n%s", took, &second.log)
	}
	eventually(t, "the job is running", func() bool { return j.status.Load().State == StateRunning })
	j.finish()
	start = time.Now()
	finishJob(t, Config{URL: n.url()}, toyJob(nil), &toyPlan{total: 3})
	t.Logf("%s: a new job on the two nodes left took %.1f s", t.Name(), time.Since(start).Seconds())
	l := connect(t, others[0])
	eventually(t, "nothing is left", func() bool {
		account, err := l.account(t.Context())
		return err == nil && account.Streams == 0
	})
}

func TestClusterWithoutAQuorumIsReported(t *testing.T) {
	t.Parallel()
	n := startNodes(t, buildServer(t), "", "")
	w := startWorker(t, WorkerConfig{URL: n.addresses[0], Metrics: "127.0.0.1:0", heartbeat: steady}, loading(taking(20*time.Millisecond)))
	j := startLongJob(t, Config{URL: n.addresses[0], Metrics: "127.0.0.1:0"}, toyJob(nil))
	j.awaitProgress()
	n.signal("1", syscall.SIGSTOP)
	n.signal("2", syscall.SIGSTOP)
	start := time.Now()
	awaitHealth(t, &j.log, "JetStream")
	awaitHealth(t, &w.log, "JetStream")
	t.Logf("reported after %.1f s", time.Since(start).Seconds())
	if statuses, err := Survey(t.Context(), n.addresses[0], Access{}); err != nil || len(statuses) != 1 || statuses[0].State != StateOffline {
		t.Errorf("status: %+v, %v", statuses, err)
	}
	n.signal("1", syscall.SIGCONT)
	n.signal("2", syscall.SIGCONT)
	j.awaitProgress()
	awaitHealth(t, &j.log, "ok\n")
	awaitHealth(t, &w.log, "ok\n")
	j.finish()
}

func TestJobThatStartsWithoutAQuorumStillSweeps(t *testing.T) {
	t.Parallel()
	n := startNodes(t, buildServer(t), "", "")
	l := connect(t, n.addresses[0])
	_, err := l.createSession(t.Context(), session(uuid.New()), placement{replicas: 3, storage: jetstream.MemoryStorage, room: 1 << 20})
	must(t, err)
	n.signal("1", syscall.SIGSTOP)
	n.signal("2", syscall.SIGSTOP)
	j := startLongJob(t, Config{URL: n.addresses[0]}, toyJob(nil))
	j.log.await(t, "waiting for JetStream")
	n.signal("1", syscall.SIGCONT)
	n.signal("2", syscall.SIGCONT)
	startWorker(t, WorkerConfig{URL: n.addresses[0], heartbeat: steady}, loading(taking(20*time.Millisecond)))
	j.awaitProgress()
	j.finish()
	eventually(t, "nothing is left", func() bool {
		account, err := l.account(t.Context())
		return err == nil && account.Streams == 0
	})
}

func TestEveryStartSucceedsOnAClusterWithLittleMemory(t *testing.T) {
	t.Parallel()
	n := startNodes(t, buildServer(t), "max_mem: 4MB", "")
	startWorker(t, WorkerConfig{URL: n.url(), CacheBytes: 1 << 30, heartbeat: steady}, loading(toyProblem{}))
	cases := map[string]func(*testing.T){}
	for _, size := range []int{1 << 10, 3 << 20, 6 << 20} {
		cases[fmt.Sprint(size)] = func(t *testing.T) {
			for range 12 {
				finishJob(t, Config{URL: n.url()}, jobWithTensor(size), &toyPlan{total: 3})
			}
		}
	}
	sideBySide(t, cases)
}
