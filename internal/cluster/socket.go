package cluster

import (
	"context"
	"net"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// connectTimeout bounds the opening of a socket, and then the login on it.
const connectTimeout = 5 * time.Second

// A socket opens the network connections of one link, one after another, so
// that the latest can be closed from outside. Nothing else wakes a NATS client
// that is blocked on a server which has stopped reading.
type socket struct {
	embedded *server.Server
	// life ends when the socket is severed.
	life context.Context
	end  context.CancelFunc

	mu      sync.Mutex
	current net.Conn
}

func newSocket(embedded *server.Server) *socket {
	s := &socket{embedded: embedded}
	s.life, s.end = context.WithCancel(context.Background())
	return s
}

// Dial implements nats.CustomDialer.
func (s *socket) Dial(network, address string) (net.Conn, error) {
	return s.keep((&net.Dialer{Timeout: connectTimeout}).DialContext(s.life, network, address))
}

// InProcessConn implements nats.InProcessConnProvider.
func (s *socket) InProcessConn() (net.Conn, error) { return s.keep(s.embedded.InProcessConn()) }

func (s *socket) keep(conn net.Conn, err error) (net.Conn, error) {
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.life.Err() != nil {
		_ = conn.Close() // nothing was written
		return nil, net.ErrClosed
	}
	s.current = conn
	return conn, nil
}

// sever fails every read and write, now and later.
func (s *socket) sever() {
	s.end()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.current != nil {
		_ = s.current.Close() // it may be closed already
	}
}
