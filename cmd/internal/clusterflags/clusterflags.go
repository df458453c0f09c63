// Package clusterflags holds the flags that the coordinator and the worker share.
package clusterflags

import (
	"os"
	"strings"

	"github.com/spf13/pflag"

	"eigentrace/internal/cluster"
)

// AddAccess registers the access flags, and takes the token from NATS_TOKEN.
func AddAccess(flags *pflag.FlagSet, a *cluster.Access) {
	a.Token = strings.TrimSpace(os.Getenv(cluster.TokenVariable))
	flags.StringVar(&a.Creds, "creds", "", "NATS credentials or nkey seed `FILE` for --nats (a token goes in "+cluster.TokenVariable+")")
	flags.StringVar(&a.CA, "tls-ca", "", "trust only certificates signed by the authority in this PEM `FILE`")
	flags.StringVar(&a.Cert, "tls-cert", "", "present the TLS certificate in this PEM `FILE`")
	flags.StringVar(&a.Key, "tls-key", "", "PEM `FILE` with the private key of --tls-cert")
	flags.BoolVar(&a.TLSFirst, "tls-first", false, "begin with the TLS handshake, for a server with handshake_first")
	flags.StringVar(&a.Domain, "js-domain", "", "use the JetStream domain `NAME`, as behind a leaf node")
}

// Add registers the access and metrics flags.
func Add(flags *pflag.FlagSet, access *cluster.Access, metrics *string) {
	AddAccess(flags, access)
	flags.StringVar(metrics, "metrics", "", "serve Prometheus /metrics and /healthz on `HOST:PORT`")
}
