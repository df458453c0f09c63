package cluster

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// forever is a patience that does not run out.
const forever = time.Duration(1<<63 - 1)

// A link is a connection that mends itself. While it is down, sending fails at
// once: whatever matters is sent again by its owner.
type link struct {
	*nats.Conn
	js        jetstream.JetStream
	heartbeat heartbeat
	log       *slog.Logger
	// closed is closed when the connection has ended for good.
	closed chan struct{}
	// online stands in for IsConnected, which waits while a write is blocked.
	online atomic.Bool
}

// A dialer makes links to an outside server at url, or to an embedded one.
type dialer struct {
	url       string
	embedded  *server.Server
	access    Access
	name      string
	heartbeat heartbeat
	log       *slog.Logger
}

// dial waits for a server that is not up yet, but not for one that refuses us.
func (d dialer) dial(ctx context.Context, patience time.Duration) (*link, error) {
	start := time.Now()
	for first := true; ; first = false {
		l, err := d.try(ctx)
		if err == nil || ctx.Err() != nil {
			return l, err
		}
		if !isUnreachable(err) || time.Since(start) >= patience {
			return nil, d.explain(err)
		}
		if first {
			d.log.Info("waiting for the NATS server", "url", redactURL(d.url))
		}
		if !pause(ctx, d.heartbeat.tick()) {
			return nil, ctx.Err()
		}
	}
}

// try makes one attempt, which unlike nats.Connect ends with ctx.
func (d dialer) try(ctx context.Context) (*link, error) {
	l := &link{heartbeat: d.heartbeat, log: d.log, closed: make(chan struct{})}
	l.online.Store(true)
	options, err := d.options(l)
	if err != nil {
		return nil, err
	}
	outcome := make(chan error)
	go func() {
		conn, err := nats.Connect(d.url, options...)
		if l.Conn = conn; err == nil {
			l.js, err = jetstream.New(conn)
		}
		select {
		case outcome <- err:
		case <-ctx.Done():
			conn.Close()
		}
	}()
	select {
	case err := <-outcome:
		if err != nil {
			return nil, err
		}
		return l, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (d dialer) options(l *link) ([]nats.Option, error) {
	options := []nats.Option{
		nats.Name(d.name),
		nats.Token(d.access.Token),
		nats.Timeout(5 * time.Second),
		nats.PingInterval(5 * time.Second),
		nats.FlusherTimeout(15 * time.Second),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(d.heartbeat.tick()),
		nats.ReconnectJitter(d.heartbeat.tick(), d.heartbeat.tick()),
		nats.ReconnectBufSize(-1),
		nats.ClosedHandler(func(*nats.Conn) { close(l.closed) }),
		nats.DisconnectErrHandler(func(conn *nats.Conn, err error) {
			if l.online.Store(false); !conn.IsClosed() {
				d.log.Info("lost the NATS server; trying again until it is back", "reason", err)
			}
		}),
		nats.ReconnectHandler(func(*nats.Conn) {
			l.online.Store(true)
			d.log.Info("connected again to the NATS server")
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { d.log.Warn("NATS", "error", err) }),
	}
	if d.embedded != nil {
		return append(options, nats.InProcessServer(d.embedded)), nil
	}
	if d.access.Creds != "" {
		user, err := login(d.access.Creds)
		if err != nil {
			return nil, err
		}
		options = append(options, user)
	}
	config, err := d.access.tlsConfig()
	if config != nil {
		options = append(options, nats.Secure(config))
	}
	return options, err
}

func isUnreachable(err error) bool {
	var network net.Error
	return !isTLSFault(err) && (errors.Is(err, nats.ErrNoServers) || errors.Is(err, io.EOF) || errors.As(err, &network))
}

func isTLSFault(err error) bool {
	var certificate *tls.CertificateVerificationError
	// crypto/tls has no exported type for the other side's alerts.
	return errors.As(err, &certificate) || errors.Is(err, nats.ErrTLS) || strings.Contains(err.Error(), "tls:")
}

// explain adds the cure to a connection's error.
func (d dialer) explain(err error) error {
	where := redactURL(d.url)
	switch {
	case errors.Is(err, nats.ErrAuthorization), errors.Is(err, nats.ErrAuthExpired), errors.Is(err, nats.ErrAuthRevoked):
		return fmt.Errorf("the NATS server at %s refused the credentials: check %s or --creds (%w)", where, TokenVariable, err)
	case errors.Is(err, nats.ErrSecureConnWanted):
		return fmt.Errorf("TLS was asked for, and the NATS server at %s does not offer it (%w)", where, err)
	case isTLSFault(err):
		return fmt.Errorf("TLS with the NATS server at %s failed: check --tls-ca, the host name, "+
			"and --tls-cert if the server asks for one (%w)", where, err)
	}
	return fmt.Errorf("cannot reach the NATS server at %s: %w", where, err)
}

// ended explains why l was closed by its server.
func (d dialer) ended(l *link) error {
	if err := l.LastError(); err != nil {
		return d.explain(err)
	}
	return d.explain(nats.ErrConnectionClosed)
}

// tell publishes a message whose loss is mended by a repeat or a deadline.
func (l *link) tell(subject string, data []byte) {
	if err := l.Publish(subject, data); err != nil {
		l.log.Debug("message not sent", "subject", subject, "error", err)
	}
}

// fits reports whether a message of this size can be sent whole.
func (l *link) fits(size int) bool { return int64(size) <= l.MaxPayload() }
