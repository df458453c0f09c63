package cluster

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"strconv"

	"github.com/google/uuid"

	"eigentrace/internal/messages"
)

// maxThreads bounds the threads of one process, far above any machine's cores.
const maxThreads = 4096

// Config says where a coordinator's queue lives and who may work on it.
type Config struct {
	// Workers is the number of threads in this process. With 0 there are none.
	Workers int
	// Listen is the HOST:PORT on which the embedded server admits workers.
	Listen string
	// URL names an outside server, to use in place of the embedded one.
	URL    string
	Access Access
	// Metrics is the HOST:PORT of the metrics and the health check, if any.
	Metrics string
	// Log takes what an operator should know at Info, and faults at Warn.
	Log *slog.Logger

	heartbeat heartbeat
}

// Validate names the flag at fault, and opens nothing but the files of Access.
func (c Config) Validate() error {
	switch {
	case c.Workers < 0 || c.Workers > maxThreads:
		return fmt.Errorf("--workers must be from 0 to %d, not %d", maxThreads, c.Workers)
	case c.Listen != "" && c.URL != "":
		return errors.New("--listen opens the embedded server and --nats uses an outside one: give only one of them")
	case c.Workers == 0 && !c.shared():
		return errors.New("--workers 0 leaves the work to remote workers, which need --listen or --nats to join")
	}
	if err := validateMetrics(c.Metrics); err != nil {
		return err
	}
	switch {
	case c.Listen != "":
		return c.validateListen()
	case c.URL != "":
		return c.Access.ValidateClient(c.URL)
	}
	return nil
}

// shared reports whether other processes can reach the queue.
func (c Config) shared() bool { return c.Listen != "" || c.URL != "" }

func (c Config) validateListen() error {
	host, _, err := splitAddress("--listen", c.Listen)
	if err != nil {
		return err
	}
	if c.Access.Token == "" && !isLoopback(host) {
		return fmt.Errorf("--listen %s can be reached from other machines, so it needs credentials: "+
			"set %s to a secret, here and for the workers, or listen on 127.0.0.1", c.Listen, TokenVariable)
	}
	return c.Access.validateServer()
}

// WorkerConfig says where a worker finds its jobs, and what it may spend on them.
type WorkerConfig struct {
	URL     string
	Access  Access
	Threads int
	// CacheBytes bounds the memory of the tensors that the worker keeps. One that
	// is larger on its own is served alone.
	CacheBytes int64
	// Metrics is the HOST:PORT of the metrics and the health check, if any.
	Metrics string
	Log     *slog.Logger
	// Abort, when closed, gives the tasks in hand back unfinished.
	Abort <-chan struct{}

	heartbeat heartbeat
}

// Validate names the flag at fault, and opens nothing but the files of Access.
func (c WorkerConfig) Validate() error {
	switch {
	case c.URL == "":
		return errors.New("name the server with --nats URL, or in NATS_URL")
	case c.Threads < 1 || c.Threads > maxThreads:
		return fmt.Errorf("--threads must be from 1 to %d, not %d", maxThreads, c.Threads)
	}
	return cmp.Or(validateMetrics(c.Metrics), c.Access.ValidateClient(c.URL))
}

func validateMetrics(address string) error {
	if address == "" {
		return nil
	}
	_, _, err := splitAddress("--metrics", address)
	return err
}

func splitAddress(flag, address string) (host string, port int, err error) {
	host, digits, splitErr := net.SplitHostPort(address)
	number, parseErr := strconv.ParseUint(digits, 10, 16)
	if splitErr != nil || parseErr != nil {
		return "", 0, fmt.Errorf("%s takes HOST:PORT with a port up to 65535, not %q", flag, address)
	}
	return host, int(number), nil
}

func isLoopback(host string) bool {
	return host == "localhost" || net.ParseIP(host).IsLoopback()
}

// A Job is the tensor that a coordinator's plans are about.
type Job struct {
	// ID stays the same when a run is resumed.
	ID uuid.UUID
	// Local serves the threads of this process.
	Local Problem
	// Encode returns what a worker's Loader takes. It is called only if remote
	// workers can join.
	Encode func() []byte
	// Journal may be nil.
	Journal Journal
	// Earlier is the last status that the journal was given before a resume, if
	// any. Its tallies are carried on.
	Earlier []byte
	// OnStatus, if set, is called from Run a few times a second and as it ends.
	OnStatus func(Status)
}

// A Journal makes a plan's records durable. The coordinator's loop calls Append
// and SaveStatus, which should leave the waiting on the disk to another
// goroutine. An error from any method ends the run.
type Journal interface {
	// Append does not keep record.
	Append(kind messages.Kind, record []byte) error
	// Sync is called as a run ends, and waits until every record is durable.
	Sync() error
	// SaveStatus replaces the stored Status, which is in JSON, once the records
	// before it are durable.
	SaveStatus(status []byte) error
}
