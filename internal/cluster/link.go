package cluster

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// A link is a connection to NATS that reconnects by itself. While it is down,
// sending fails at once: whatever matters is sent again by its owner.
type link struct {
	*nats.Conn
	js jetstream.JetStream
	// domain is the JetStream domain that the user named, if any.
	domain    string
	socket    *socket
	heartbeat heartbeat
	log       *slog.Logger
	// closed is closed when the connection has ended for good.
	closed chan struct{}
	// online stands in for IsConnected, which waits while a write is blocked.
	online             atomic.Bool
	uploads, downloads window

	mu sync.Mutex
	// connection ends, and is replaced, each time that the server is lost.
	connection context.Context
	disconnect context.CancelFunc
	// denial is the server's latest refusal of a subject, made at deniedAt.
	denial   error
	deniedAt time.Time
	logged   once[string]
}

// tell publishes a message whose loss is mended by a repeat or a deadline.
func (l *link) tell(subject string, data []byte) {
	if err := l.Publish(subject, data); err != nil {
		l.log.Debug("message not sent", "subject", subject, "error", err)
	}
}

// fits reports whether a message of this size can be sent whole.
func (l *link) fits(size int) bool { return int64(size) <= l.MaxPayload() }

// request returns the context for a request. It ends after limit, or as soon as
// the connection is lost, since no answer can come after that.
func (l *link) request(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithTimeout(ctx, limit)
	l.mu.Lock()
	defer l.mu.Unlock()
	stop := context.AfterFunc(l.connection, cancel)
	return ctx, func() {
		stop()
		cancel()
	}
}

// reconnecting reports whether the link is down, and may yet come back.
func (l *link) reconnecting() bool {
	select {
	case <-l.closed:
		return false
	default:
		return !l.online.Load()
	}
}

// closeAfter runs last and closes the link. If the server holds either up for
// longer than a wind-down, it severs the socket, which makes them return.
func (l *link) closeAfter(last func()) {
	if !l.online.Load() {
		l.socket.sever()
	}
	overdue := time.AfterFunc(l.heartbeat.windDown(), l.socket.sever)
	defer overdue.Stop()
	last()
	l.Close()
	l.socket.sever()
	<-l.closed
}

func (l *link) close() { l.closeAfter(func() {}) }

func (l *link) onDisconnect(conn *nats.Conn, err error) {
	l.online.Store(false)
	if l.socket.life.Err() == nil && !conn.IsClosed() {
		l.log.Info("lost the NATS server; trying again until it is back", "reason", err)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.disconnect()
	l.connection, l.disconnect = context.WithCancel(context.Background())
}

func (l *link) onReconnect(*nats.Conn) {
	l.online.Store(true)
	l.log.Info("connected again to the NATS server")
}

// onError takes the faults that the server reports apart from any request.
func (l *link) onError(err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if errors.Is(err, nats.ErrPermissionViolation) {
		l.denial, l.deniedAt = err, time.Now()
	}
	if l.socket.life.Err() == nil && l.logged.first(withoutAddresses(err).Error()) {
		l.log.Warn("NATS", "error", explainDenial(err))
	}
}

// deniedSince returns the server's latest refusal of a subject, if it came after
// start. A refused request gets no answer, and so looks like a timeout.
func (l *link) deniedSince(start time.Time) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.deniedAt.Before(start) {
		return nil
	}
	return explainDenial(l.denial)
}
