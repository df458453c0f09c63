package e2e

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"
)

const (
	goodToken  = "s3cret-of-this-test"
	wrongToken = "s3cret-of-another"
)

// An access is how a program is told to reach a server.
type access struct {
	token string
	flags []string
}

func (a access) run(t *testing.T, program string, args ...string) *process {
	t.Helper()
	cmd := command(binary(t, program), slices.Concat(args, a.flags)...)
	cmd.Env = append(cmd.Env, "NATS_TOKEN="+a.token)
	p := start(t, cmd)
	t.Cleanup(func() {
		if said := p.stdout.String() + p.stderr.String(); strings.Contains(said, "s3cret") {
			t.Errorf("%s gave away a secret:\n%s", program, said)
		}
	})
	return p
}

func accessJob(t *testing.T) job { return signlessJob(t, 6) }

// admits runs a job through url, on which the coordinator c is waiting.
func (a access) admits(t *testing.T, c *process, url string) {
	t.Helper()
	c.awaitStderr("waiting for workers")
	a.run(t, "coordinator", "status", "--nats", url).wait(0)
	w := a.run(t, "worker", "--nats", url)
	sameSet(t, c.result(0), undisturbed(t, accessJob(t)))
	w.kill()
}

func (a access) works(t *testing.T, url string) {
	t.Helper()
	a.admits(t, a.run(t, "coordinator", accessJob(t).with("--workers", "0", "--nats", url)...), url)
}

func (a access) isRefused(t *testing.T, url, why string) {
	t.Helper()
	a.run(t, "worker", "--nats", url).wait(1, why)
	a.run(t, "coordinator", "status", "--nats", url).wait(1, why)
	a.run(t, "coordinator", accessJob(t).with("--nats", url)...).wait(1, why)
}

func TestOpenPortNeedsCredentials(t *testing.T) {
	t.Parallel()
	coordinator(t, accessJob(t).with("--listen", "0.0.0.0:0")...).wait(2, "NATS_TOKEN")
}

func TestTokenOnAnOutsideServer(t *testing.T) {
	t.Parallel()
	s := natsServer(t, func(o *server.Options) { o.Authorization = goodToken })
	access{}.isRefused(t, s.url(), "refused the credentials")
	access{token: wrongToken}.isRefused(t, s.url(), "refused the credentials")
	access{}.isRefused(t, "nats://"+wrongToken+"@"+s.address, "refused the credentials")
	access{token: goodToken}.works(t, s.url())
	access{}.works(t, "nats://"+goodToken+"@"+s.address)
}

func TestWorkerEndsWhenItsTokenIsWithdrawn(t *testing.T) {
	t.Parallel()
	s := natsServer(t, func(o *server.Options) { o.Authorization = goodToken })
	w := access{token: goodToken}.run(t, "worker", "--nats", s.url())
	w.awaitStderr("worker ready")
	s.Shutdown()
	s.options.Authorization = wrongToken
	s.start()
	w.wait(1, "refused the credentials")
}

func TestTokenAndTLSOnTheEmbeddedServer(t *testing.T) {
	t.Parallel()
	ca, stranger := newAuthority(t), newAuthority(t)
	for _, mutual := range []bool{false, true} {
		address, listener, client := freeAddress(t), ca.identity(t), ca.trust()
		if mutual {
			listener, client = slices.Concat(listener, ca.trust()), slices.Concat(client, ca.identity(t))
		}
		c := access{goodToken, listener}.run(t, "coordinator", accessJob(t).with("--workers", "0", "--listen", address)...)
		c.awaitStderr("listening for workers")
		url := "tls://" + address
		access{wrongToken, client}.isRefused(t, url, "refused the credentials")
		access{goodToken, stranger.trust()}.isRefused(t, url, "--tls-ca")
		if mutual {
			access{goodToken, ca.trust()}.isRefused(t, url, "--tls-cert")
		}
		access{goodToken, client}.admits(t, c, url)
	}
}

func TestTLSOnAnOutsideServer(t *testing.T) {
	t.Parallel()
	ca := newAuthority(t)
	s := natsServer(t, ca.serve(t))
	access{}.isRefused(t, s.url(), "--tls-ca")
	access{flags: ca.trust()}.isRefused(t, natsServer(t).url(), "does not offer")
	access{flags: ca.trust()}.works(t, s.url())
}

func TestTLSHandshakeFirst(t *testing.T) {
	t.Parallel()
	ca := newAuthority(t)
	first := access{flags: append(ca.trust(), "--tls-first")}
	s := natsServer(t, ca.serve(t), func(o *server.Options) { o.TLSHandshakeFirst = true })
	w := access{flags: ca.trust()}.run(t, "worker", "--nats", s.url())
	first.works(t, s.url())
	first.isRefused(t, natsServer(t, ca.serve(t)).url(), "leave out --tls-first")

	address := freeAddress(t)
	listener := access{flags: append(ca.identity(t), "--tls-first")}
	first.admits(t, listener.run(t, "coordinator", accessJob(t).with("--workers", "0", "--listen", address)...), "tls://"+address)
	w.awaitStderr("give --tls-first")
}

func TestWorkerWaitsForAFullServerWithTLS(t *testing.T) {
	t.Parallel()
	ca := newAuthority(t)
	for _, first := range []bool{false, true} {
		s := natsServer(t, ca.serve(t), func(o *server.Options) { o.MaxConn, o.TLSHandshakeFirst = 1, first })
		client := access{flags: append(ca.trust(), fmt.Sprint("--tls-first=", first))}
		occupant := client.run(t, "worker", "--nats", s.url())
		occupant.awaitStderr("worker ready")
		w := client.run(t, "worker", "--nats", s.url())
		w.awaitStderr("maximum connections")
		occupant.kill()
		w.awaitStderr("worker ready")
	}
}

func TestNkeySeed(t *testing.T) {
	t.Parallel()
	seedFile := func(user key) []string {
		seed, err := user.Seed()
		must(t, err)
		return []string{"--creds", privateFile(t, seed)}
	}
	user := newKey(t, nkeys.CreateUser)
	s := natsServer(t, func(o *server.Options) { o.Nkeys = []*server.NkeyUser{{Nkey: user.public}} })
	access{flags: seedFile(newKey(t, nkeys.CreateUser))}.isRefused(t, s.url(), "refused the credentials")
	access{flags: seedFile(user)}.works(t, s.url())
}

func TestJetStreamDomain(t *testing.T) {
	t.Parallel()
	s := natsServer(t, func(o *server.Options) { o.JetStreamDomain = "hub" })
	access{flags: []string{"--js-domain", "hub"}}.works(t, s.url())
	worker(t, "--nats", s.url(), "--js-domain", "a.b").wait(2, "--js-domain")
}

func TestCredsFile(t *testing.T) {
	t.Parallel()
	operator, resolver := newKey(t, nkeys.CreateOperator), new(server.MemAccResolver)
	system, account := newKey(t, nkeys.CreateAccount), newKey(t, nkeys.CreateAccount)
	for _, k := range []key{system, account} {
		claims := jwt.NewAccountClaims(k.public)
		if k == account {
			claims.Limits.JetStreamLimits = jwt.JetStreamLimits{MemoryStorage: -1, DiskStorage: -1, Streams: -1, Consumer: -1}
		}
		token, err := claims.Encode(operator)
		must(t, err)
		must(t, resolver.Store(k.public, token))
	}
	s := natsServer(t, func(o *server.Options) {
		o.TrustedOperators = []*jwt.OperatorClaims{jwt.NewOperatorClaims(operator.public)}
		o.AccountResolver, o.SystemAccount = resolver, system.public
	})
	access{}.isRefused(t, s.url(), "refused the credentials")
	access{flags: newKey(t, nkeys.CreateAccount).creds(t)}.isRefused(t, s.url(), "refused the credentials")
	access{flags: account.creds(t)}.works(t, s.url())
}

type key struct {
	nkeys.KeyPair
	public string
}

func newKey(t *testing.T, create func() (nkeys.KeyPair, error)) key {
	pair, err := create()
	must(t, err)
	public, err := pair.PublicKey()
	must(t, err)
	return key{pair, public}
}

// creds returns the flags of a new user of this account.
func (k key) creds(t *testing.T) []string {
	user := newKey(t, nkeys.CreateUser)
	token, err := jwt.NewUserClaims(user.public).Encode(k)
	must(t, err)
	seed, err := user.Seed()
	must(t, err)
	contents, err := jwt.FormatUserConfig(token, seed)
	must(t, err)
	return []string{"--creds", privateFile(t, contents)}
}

func privateFile(t *testing.T, contents []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(path, contents, 0o600))
	return path
}

// An authority is a private CA.
type authority struct {
	certificate *x509.Certificate
	key         ed25519.PrivateKey
	file        string
}

func newAuthority(t *testing.T) authority {
	_, private, err := ed25519.GenerateKey(nil)
	must(t, err)
	a := authority{key: private, certificate: &x509.Certificate{
		Subject: pkix.Name{CommonName: "test authority"}, NotAfter: time.Now().Add(time.Hour),
		IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign,
	}}
	a.file = a.sign(t, a.certificate, private)
	return a
}

func (a authority) sign(t *testing.T, template *x509.Certificate, holder ed25519.PrivateKey) string {
	der, err := x509.CreateCertificate(rand.Reader, template, a.certificate, holder.Public(), a.key)
	must(t, err)
	return privateFile(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}))
}

func (a authority) issue(t *testing.T) (certFile, keyFile string) {
	_, private, err := ed25519.GenerateKey(nil)
	must(t, err)
	der, err := x509.MarshalPKCS8PrivateKey(private)
	must(t, err)
	template := &x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour)}
	return a.sign(t, template, private), privateFile(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der}))
}

// serve gives a server a certificate.
func (a authority) serve(t *testing.T) func(*server.Options) {
	certificate, err := tls.LoadX509KeyPair(a.issue(t))
	must(t, err)
	return func(o *server.Options) { o.TLSConfig = &tls.Config{Certificates: []tls.Certificate{certificate}} }
}

func (a authority) trust() []string { return []string{"--tls-ca", a.file} }

func (a authority) identity(t *testing.T) []string {
	certFile, keyFile := a.issue(t)
	return []string{"--tls-cert", certFile, "--tls-key", keyFile}
}
