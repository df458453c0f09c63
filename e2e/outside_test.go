package e2e

import (
	"io"
	"net"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
)

// An outsideServer is a NATS server that outlives the programs under test.
type outsideServer struct {
	*server.Server
	t       *testing.T
	options server.Options
	address string
}

func natsServer(t *testing.T, configure ...func(*server.Options)) *outsideServer {
	t.Helper()
	s := &outsideServer{t: t, options: server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, JetStream: true, StoreDir: t.TempDir(),
		AuthTimeout: 30, TLSTimeout: 30,
	}}
	for _, change := range configure {
		change(&s.options)
	}
	s.start()
	s.options.Port = s.Addr().(*net.TCPAddr).Port
	s.address = "127.0.0.1:" + strconv.Itoa(s.options.Port)
	return s
}

func (s *outsideServer) start() {
	s.t.Helper()
	var err error
	s.Server, err = server.NewServer(s.options.Clone())
	must(s.t, err)
	s.Start()
	s.t.Cleanup(s.Shutdown)
	if !s.ReadyForConnections(patience) {
		s.t.Fatal("the NATS server did not start")
	}
}

func (s *outsideServer) url() string { return "nats://" + s.address }

// remote makes j leave all its work to the workers of this server.
func (s *outsideServer) remote(j job) job { return j.with("--workers", "0", "--nats", s.url()) }

func (s *outsideServer) streams() int {
	s.t.Helper()
	info, err := s.Jsz(nil)
	must(s.t, err)
	return info.Streams
}

func (s *outsideServer) requireEmpty() {
	s.t.Helper()
	if n := s.streams(); n > 0 {
		s.t.Errorf("%d streams are left on the server", n)
	}
}

// A cable forwards loopback connections, and can be cut.
type cable struct {
	listener net.Listener
	mu       sync.Mutex
	isCut    bool
	ends     []net.Conn
}

func cableTo(t *testing.T, address string) *cable {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	c := &cable{listener: listener}
	t.Cleanup(func() {
		_ = listener.Close()
		c.setCut(true)
	})
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			c.connect(near, address)
		}
	}()
	return c
}

func (c *cable) url() string { return "nats://" + c.listener.Addr().String() }

func (c *cable) connect(near net.Conn, address string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.isCut {
		if far, err := net.Dial("tcp", address); err == nil {
			c.ends = append(c.ends, near, far)
			go forward(near, far)
			go forward(far, near)
			return
		}
	}
	_ = near.Close()
}

func forward(to, from net.Conn) {
	_, _ = io.Copy(to, from)
	_ = to.Close()
}

func (c *cable) setCut(cut bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.isCut = cut
	for _, end := range c.ends {
		_ = end.Close()
	}
	c.ends = nil
}

func (s *outsideServer) queuedTasks() (tasks uint64) {
	s.t.Helper()
	info, err := s.Jsz(&server.JSzOptions{Accounts: true, Streams: true})
	must(s.t, err)
	for _, account := range info.AccountDetails {
		for _, stream := range account.Streams {
			if strings.HasPrefix(stream.Name, "eigentrace_") {
				tasks += stream.State.Msgs
			}
		}
	}
	return tasks
}
