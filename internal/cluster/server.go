package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// startServer embeds a NATS server that keeps everything in memory. It opens a
// port only if config.Listen names one.
func startServer(config Config) (*server.Server, error) {
	options, err := serverOptions(config)
	if err != nil {
		return nil, err
	}
	// JetStream demands a folder as it starts, though memory streams never use
	// it. Removing it at once leaves nothing behind, even after kill -9.
	if options.StoreDir, err = scratchFolder(); err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(options.StoreDir) }()

	embedded, err := server.NewServer(options)
	if err != nil {
		return nil, fmt.Errorf("embedded NATS server: %w", err)
	}
	log := &serverLog{log: config.Log}
	embedded.SetLogger(log, false, false)
	embedded.Start()
	if log.fatal.Load() != nil || !embedded.ReadyForConnections(10*time.Second) {
		embedded.Shutdown()
		return nil, fmt.Errorf("the embedded NATS server did not start: %s", *cmp.Or(log.fatal.Load(), new("timed out")))
	}
	return embedded, nil
}

func serverOptions(config Config) (*server.Options, error) {
	options := &server.Options{
		DontListen: config.Listen == "",
		NoSigs:     true,
		JetStream:  true,
		// The coordinator bounds what it queues, so the server need not.
		JetStreamMaxMemory: 1 << 50,
		JetStreamMaxStore:  1,
	}
	if options.DontListen {
		return options, nil
	}
	host, port, err := splitAddress("--listen", config.Listen)
	if err != nil {
		return nil, err
	}
	options.Host, options.Port = host, cmp.Or(port, server.RANDOM_PORT)
	options.Authorization = config.Access.Token
	options.AuthTimeout, options.TLSTimeout = 10, 10 // seconds; workers' machines are busy
	options.TLSConfig, err = config.Access.tlsConfig()
	options.TLSHandshakeFirst = config.Access.TLSFirst
	options.TLSVerify = config.Access.CA != ""
	return options, err
}

func scratchFolder() (string, error) {
	folder, err := os.MkdirTemp("", "eigentrace-")
	if err == nil {
		return folder, nil
	}
	folder, hereErr := os.MkdirTemp(".", ".eigentrace-")
	if hereErr != nil {
		return "", fmt.Errorf("the embedded NATS server needs a writable folder; set TMPDIR to one: %w", errors.Join(err, hereErr))
	}
	return folder, nil
}

// serverLog keeps the reason why a server failed to start, which Start does not
// return, and passes on its complaints, such as a client's wrong token.
type serverLog struct {
	log   *slog.Logger
	fatal atomic.Pointer[string]
}

func (l *serverLog) Fatalf(format string, args ...any) {
	l.fatal.CompareAndSwap(nil, new(fmt.Sprintf(format, args...)))
}

func (l *serverLog) Errorf(format string, args ...any) {
	l.log.Warn("embedded NATS server", "error", fmt.Sprintf(format, args...))
}

func (*serverLog) Warnf(string, ...any)   {}
func (*serverLog) Noticef(string, ...any) {}
func (*serverLog) Debugf(string, ...any)  {}
func (*serverLog) Tracef(string, ...any)  {}
