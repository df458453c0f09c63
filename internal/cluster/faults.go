package cluster

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// The server's error codes for which the client has no names.
const (
	codeAccountFull   jetstream.ErrorCode = 10002
	codeNoPeers       jetstream.ErrorCode = 10005
	codeServerFull    jetstream.ErrorCode = 10023
	codeMemoryFull    jetstream.ErrorCode = 10028
	codeDiskFull      jetstream.ErrorCode = 10047
	codeNotClustered  jetstream.ErrorCode = 10074
	codeStreamFull    jetstream.ErrorCode = 10077
	codeStreamTooWide jetstream.ErrorCode = 10122
)

var errOffline = errors.New("not connected to the NATS server")

func hasCode(err error, codes ...jetstream.ErrorCode) bool {
	refusal, ok := errors.AsType[*jetstream.APIError](err)
	return ok && slices.Contains(codes, refusal.ErrorCode)
}

// isMissing reports whether the server says that it lacks a part of a session.
func isMissing(err error) bool {
	return errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, jetstream.ErrConsumerNotFound) ||
		errors.Is(err, jetstream.ErrMsgNotFound)
}

// mayAdmitLater tells a server that is down or full from one that refuses us.
func mayAdmitLater(err error) bool {
	_, network := errors.AsType[net.Error](err)
	return isCrowded(err) || (!isTLSFault(err) && (network || isDown(err) || errors.Is(err, io.EOF)))
}

func isDown(err error) bool {
	op, ok := errors.AsType[*net.OpError](err)
	return errors.Is(err, nats.ErrNoServers) || (ok && op.Op == "dial")
}

func isCrowded(err error) bool {
	// The client's own error for this does not match the server's words. A full
	// server says them in clear, even to a client that has begun TLS.
	text := strings.ToLower(err.Error())
	return strings.Contains(text, nats.MAX_CONNECTIONS_ERR) || strings.Contains(text, nats.MAX_ACCOUNT_CONNECTIONS_ERR) ||
		answeredInClear(err, "-ERR")
}

func answeredInClear(err error, start string) bool {
	record, ok := errors.AsType[tls.RecordHeaderError](err)
	return ok && strings.HasPrefix(string(record.RecordHeader[:]), start)
}

func isTLSFault(err error) bool {
	var certificate *tls.CertificateVerificationError
	// crypto/tls has no exported type for the other side's alerts. A handshake
	// that the network cut short is no fault of the certificates.
	return errors.As(err, &certificate) || strings.Contains(err.Error(), "tls:") ||
		strings.Contains(err.Error(), "after TLS handshake") || (errors.Is(err, nats.ErrTLS) && !isCutShort(err))
}

// isCutShort reports whether a connection was made, and then closed or fell silent.
func isCutShort(err error) bool {
	op, ok := errors.AsType[*net.OpError](err)
	return errors.Is(err, io.EOF) || (ok && (op.Op == "read" || op.Op == "write"))
}

// withoutAddresses drops the local port from an error, as it is new at each attempt.
func withoutAddresses(err error) error {
	if op, ok := err.(*net.OpError); ok { //nolint:errorlint // a wrapper's own words must stay
		return op.Err
	}
	if errors.Is(err, nats.ErrTLS) && isCutShort(err) && !isTLSFault(err) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// explain adds the cure to a connection's error.
func (d dialer) explain(err error) error {
	where := "the NATS server at " + redactURL(d.url)
	switch {
	case errors.Is(err, errOldServer):
		return fmt.Errorf("%s has %w", where, err)
	case errors.Is(err, nats.ErrAuthorization), errors.Is(err, nats.ErrAuthExpired), errors.Is(err, nats.ErrAuthRevoked):
		return fmt.Errorf("%s refused the credentials: check %s or --creds (%w)", where, TokenVariable, err)
	case errors.Is(err, nats.ErrNkeysNotSupported):
		return fmt.Errorf("%s refused the credentials: it has no nkey users, so leave out --creds (%w)", where, err)
	case isCrowded(err):
		return fmt.Errorf("%s has reached its maximum connections, or the account has: raise max_connections, or run fewer workers with more --threads", where)
	case answeredInClear(err, "INFO"):
		return fmt.Errorf("%s does not begin with the TLS handshake: leave out --tls-first", where)
	case errors.Is(err, nats.ErrSecureConnWanted):
		return fmt.Errorf("TLS was asked for, and %s does not offer it (%w)", where, err)
	case isTLSFault(err):
		return fmt.Errorf("TLS with %s failed: check --tls-ca, the host name, and --tls-cert if the server asks for one (%w)", where, err)
	case isCutShort(err) && !d.access.TLSFirst:
		return fmt.Errorf("%s takes the connection and does not answer: it may be frozen or at its maximum connections; "+
			"if it has TLS with handshake_first, give --tls-first (%w)", where, withoutAddresses(err))
	}
	return fmt.Errorf("cannot reach %s: %w", where, withoutAddresses(err))
}

func explainDenial(err error) error {
	if errors.Is(err, nats.ErrPermissionViolation) {
		return fmt.Errorf("%w: allow that subject to this NATS user (docs/cluster.md lists what each program needs)", err)
	}
	return err
}

// explain puts into words the failure of JetStream requests made since start.
func (l *link) explain(err error, start time.Time) error {
	silent := errors.Is(err, context.DeadlineExceeded)
	absent := errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrJetStreamNotEnabled) ||
		errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount)
	switch denial := l.deniedSince(start); {
	case err == nil:
		return nil
	case silent && denial != nil:
		return denial
	case !l.online.Load():
		return errOffline
	case (silent || absent) && l.domain != "":
		return fmt.Errorf("no JetStream answers in the domain %q: check --js-domain, and that the leaf node is connected (%w)", l.domain, err)
	case absent:
		return fmt.Errorf("the NATS server has no JetStream for this account: start it with --jetstream, "+
			"or give --js-domain if it is a leaf node (%w)", err)
	case silent:
		return fmt.Errorf("JetStream does not answer: a node of its cluster may be down, or it may be turned off (%w)", err)
	}
	return err
}
