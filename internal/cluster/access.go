package cluster

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/url"
	"os"
	"slices"
	"strings"
	"unicode"
)

// TokenVariable holds the token. A flag would show it in the process list.
const TokenVariable = "NATS_TOKEN"

// Access holds the credentials for a NATS server, or those of the embedded one.
type Access struct {
	Token string
	// Creds is the path of a NATS credentials file, or of a user's nkey seed.
	Creds string
	// CA is the path of the certificates that the other side's must lead to.
	CA string
	// Cert and Key are the paths of this side's certificate and private key.
	Cert, Key string
	// TLSFirst begins with the TLS handshake, before the server's greeting, as
	// a server with handshake_first requires.
	TLSFirst bool
	// Domain is the JetStream domain that holds the jobs. It is needed where
	// that is not the domain of the server connected to, as behind a leaf node.
	Domain string
}

// ValidateClient checks a list of servers, and the files for reaching them.
func (a Access) ValidateClient(urls string) error {
	servers, err := parseServers(urls)
	if err != nil {
		return err
	}
	for _, server := range servers {
		password, _ := server.User.Password()
		if holdsSeed(a.Token) || holdsSeed(server.User.Username()) || holdsSeed(password) {
			return errors.New("a private nkey in " + TokenVariable + " or in the URL would be sent to the server: " +
				"keep it in a file, and name that with --creds")
		}
	}
	if strings.ContainsFunc(a.Domain, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) || strings.ContainsRune(".*>", r) }) {
		return fmt.Errorf("--js-domain takes a name with no space, dot, * or >, not %q", a.Domain)
	}
	if a.Creds != "" {
		if _, err := readCredentials(a.Creds); err != nil {
			return err
		}
	}
	_, err = a.tlsConfig()
	return err
}

func (a Access) validateServer() error {
	if a.Creds != "" {
		return errors.New("--creds is for an outside server (--nats); protect --listen with " + TokenVariable)
	}
	if a.Domain != "" {
		return errors.New("--js-domain is for an outside server (--nats), and --listen opens the embedded one")
	}
	if a.TLSFirst && a.Cert == "" {
		return errors.New("--tls-first with --listen needs --tls-cert and --tls-key too")
	}
	if a.CA != "" && a.Cert == "" {
		return errors.New("--tls-ca with --listen checks the workers' certificates, and needs --tls-cert and --tls-key too")
	}
	_, err := a.tlsConfig()
	return err
}

// tlsConfig serves a client and a server alike. It is nil if no file is named.
func (a Access) tlsConfig() (*tls.Config, error) {
	if (a.Cert == "") != (a.Key == "") {
		return nil, errors.New("--tls-cert and --tls-key must be given together")
	}
	if a.CA == "" && a.Cert == "" {
		return nil, nil
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if a.Cert != "" {
		certificate, err := tls.LoadX509KeyPair(a.Cert, a.Key)
		if err != nil {
			return nil, fmt.Errorf("--tls-cert %s with --tls-key %s: %w", a.Cert, a.Key, err)
		}
		config.Certificates = []tls.Certificate{certificate}
	}
	if a.CA != "" {
		contents, err := os.ReadFile(a.CA)
		if err != nil {
			return nil, fmt.Errorf("--tls-ca: %w", err)
		}
		pool := x509.NewCertPool()
		if !pool.AppendCertsFromPEM(contents) {
			return nil, fmt.Errorf("--tls-ca: %s holds no PEM certificate", a.CA)
		}
		config.RootCAs, config.ClientCAs, config.ClientAuth = pool, pool, tls.RequireAndVerifyClientCert
	}
	return config, nil
}

// parseServers reads a comma-separated list of URLs. Its error does not quote
// them, since a URL may hold a password.
func parseServers(urls string) ([]*url.URL, error) {
	var servers []*url.URL
	for text := range strings.SplitSeq(urls, ",") {
		text = strings.TrimSpace(text)
		if !strings.Contains(text, "://") {
			text = "nats://" + text
		}
		server, err := url.Parse(text)
		if err != nil || server.Hostname() == "" || !slices.Contains([]string{"nats", "tls", "ws", "wss"}, server.Scheme) {
			return nil, errors.New("--nats takes a URL such as nats://host:4222 or tls://host:4222")
		}
		// A bare , / ? or # cuts a password short, and its start is taken for a host.
		if server.User == nil && strings.Contains(urls, "@") {
			return nil, errors.New("--nats: percent-encode the punctuation in a URL's password, and give one in every URL or in none")
		}
		servers = append(servers, server)
	}
	return servers, nil
}

// redactURL returns the servers' addresses without any user, password or token.
func redactURL(urls string) string {
	servers, _ := parseServers(urls)
	shown := make([]string, len(servers))
	for i, server := range servers {
		shown[i] = server.Scheme + "://" + server.Host
	}
	return strings.Join(shown, ",")
}
