package cluster

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// forever is a patience that does not run out.
const forever = time.Duration(1<<63 - 1)

// The oldest server with direct gets, and with the client's call to make a consumer.
const oldestMajor, oldestMinor = 2, 9

var errOldServer = fmt.Errorf("this program needs nats-server %d.%d or later", oldestMajor, oldestMinor)

// A dialer makes links to an outside server at url, or to an embedded one.
type dialer struct {
	url       string
	embedded  *server.Server
	access    Access
	name      string
	heartbeat heartbeat
	log       *slog.Logger
}

// dial waits for a server that is down or full, but not for one that refuses us.
func (d dialer) dial(ctx context.Context, patience time.Duration) (*link, error) {
	var told once[string]
	for start := time.Now(); ; {
		l, err := d.try(ctx)
		if err == nil {
			return l, nil
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		reason := d.explain(err)
		if !mayAdmitLater(err) || time.Since(start) >= patience {
			return nil, reason
		}
		if told.first(reason.Error()) {
			d.log.Info("waiting for the NATS server", "reason", reason)
		}
		if !pause(ctx, d.heartbeat.tick()) {
			return nil, ctx.Err()
		}
	}
}

// try makes one attempt, which unlike nats.Connect ends with ctx.
func (d dialer) try(ctx context.Context) (*link, error) {
	l := &link{socket: newSocket(d.embedded), heartbeat: d.heartbeat, log: d.log, closed: make(chan struct{})}
	l.connection, l.disconnect = context.WithCancel(context.Background())
	l.online.Store(true)
	options, err := d.options(l)
	if err != nil {
		return nil, err
	}
	defer context.AfterFunc(ctx, l.socket.sever)()
	if l.Conn, err = nats.Connect(d.url, options...); err != nil {
		l.socket.sever()
		return nil, err
	}
	if d.embedded == nil && d.access.Domain != "" {
		l.domain = d.access.Domain
		l.js, err = jetstream.NewWithDomain(l.Conn, l.domain)
	} else {
		l.js, err = jetstream.New(l.Conn)
	}
	if err := errors.Join(err, checkVersion(l.ConnectedServerVersion()), ctx.Err()); err != nil {
		l.close()
		return nil, err
	}
	return l, nil
}

// checkVersion gives a version that it cannot read the benefit of the doubt.
func checkVersion(version string) error {
	var major, minor int
	if n, _ := fmt.Sscanf(version, "%d.%d", &major, &minor); n == 2 && slices.Compare([]int{major, minor}, []int{oldestMajor, oldestMinor}) < 0 {
		return fmt.Errorf("version %s, and %w", printable(version, maxName), errOldServer)
	}
	return nil
}

func (d dialer) options(l *link) ([]nats.Option, error) {
	options := []nats.Option{
		nats.Name(d.name),
		nats.Token(d.access.Token),
		nats.Timeout(connectTimeout),
		nats.PingInterval(5 * time.Second),
		nats.FlusherTimeout(15 * time.Second),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(d.heartbeat.tick()),
		nats.ReconnectJitter(d.heartbeat.tick(), d.heartbeat.tick()),
		nats.ReconnectBufSize(-1),
		nats.ClosedHandler(func(*nats.Conn) { close(l.closed) }),
		nats.DisconnectErrHandler(l.onDisconnect),
		nats.ReconnectHandler(l.onReconnect),
		nats.ReconnectErrHandler(func(_ *nats.Conn, err error) {
			if !isDown(err) { // which onDisconnect has said
				l.onError(d.explain(err))
			}
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { l.onError(err) }),
	}
	if d.embedded != nil {
		return append(options, nats.InProcessServer(l.socket)), nil
	}
	// The socket looks the host up itself, in a way that can be cancelled.
	options = append(options, nats.SetCustomDialer(l.socket), nats.SkipHostLookup())
	if d.access.Creds != "" {
		user, err := login(d.access.Creds)
		if err != nil {
			return nil, err
		}
		options = append(options, user)
	}
	if d.access.TLSFirst {
		options = append(options, nats.TLSHandshakeFirst())
	}
	config, err := d.access.tlsConfig()
	if config != nil {
		options = append(options, nats.Secure(config))
	}
	return options, err
}

// ended explains why l was closed by its server.
func (d dialer) ended(l *link) error {
	if err := l.LastError(); err != nil {
		return d.explain(err)
	}
	return d.explain(nats.ErrConnectionClosed)
}
