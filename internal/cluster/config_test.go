package cluster

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestValidateNamesTheFlagAndNoSecret(t *testing.T) {
	const secret = "hunter2"
	junk := filepath.Join(t.TempDir(), "junk")
	if err := os.WriteFile(junk, []byte(secret), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		config Config
		want   string
	}{
		{Config{Workers: 1}, ""},
		{Config{Listen: "127.0.0.1:4222"}, ""},
		{Config{Listen: "[::1]:0"}, ""},
		{Config{Listen: "localhost:4222"}, ""},
		{Config{Listen: ":4222", Access: Access{Token: secret}}, ""},
		{Config{URL: "me@127.0.0.1, tls://me:" + secret + "@localhost:1"}, ""},
		{Config{Workers: -1}, "--workers"},
		{Config{}, "--listen or --nats"},
		{Config{Listen: "127.0.0.1:1", URL: "localhost"}, "only one"},
		{Config{Listen: ":4222"}, TokenVariable},
		{Config{Listen: "0.0.0.0:4222"}, TokenVariable},
		{Config{Listen: "[::]:4222"}, TokenVariable},
		{Config{Listen: "localhost.example:4222"}, TokenVariable},
		{Config{Listen: "4222"}, "HOST:PORT"},
		{Config{Listen: "127.0.0.1:70000"}, "HOST:PORT"},
		{Config{Workers: 1, Metrics: "metrics"}, "--metrics"},
		{Config{URL: "http://" + secret + "@localhost"}, "--nats"},
		{Config{URL: "nats://me:" + secret + "/%zz@localhost"}, "--nats"},
		{Config{URL: "localhost", Access: Access{Creds: junk}}, "--creds"},
		{Config{URL: "localhost", Access: Access{Creds: junk + "2"}}, "--creds"},
		{Config{URL: "localhost", Access: Access{CA: junk}}, "--tls-ca"},
		{Config{URL: "localhost", Access: Access{Cert: junk}}, "together"},
		{Config{URL: "localhost", Access: Access{Cert: junk, Key: junk}}, "--tls-cert"},
		{Config{Listen: "127.0.0.1:1", Access: Access{Creds: junk}}, "outside server"},
		{Config{Listen: "127.0.0.1:1", Access: Access{CA: junk}}, "--tls-cert"},
	} {
		var got string
		if err := c.config.Validate(); err != nil {
			got = err.Error()
		}
		if (got == "") != (c.want == "") || !strings.Contains(got, c.want) || strings.Contains(got, secret) {
			t.Errorf("%+v: got %q, want %q", c.config, got, c.want)
		}
	}
}

func TestRedactURL(t *testing.T) {
	for url, want := range map[string]string{
		"nats://me:secret@host:1":         "nats://host:1",
		"secret@host":                     "nats://host",
		"tls://a@one:1, tls://b:c@two:2/": "tls://one:1,tls://two:2",
		"nats://me:sec,ret@host":          "",
		"nats://sec/ret@host":             "",
		"nats://sec,ret@host":             "",
		"":                                "",
	} {
		if got := redactURL(url); got != want {
			t.Errorf("%s: got %q, want %q", url, got, want)
		}
	}
}

func TestBusyPortIsAnError(t *testing.T) {
	busy := strings.TrimPrefix(startOutside(t, "").url, "nats://")
	if err := open(t, Config{Listen: busy}, toyJob(nil)).Run(t.Context(), &toyPlan{total: 1}); err == nil || !strings.Contains(err.Error(), busy) {
		t.Errorf("--listen: %v", err)
	}
	if _, err := Open(t.Context(), Config{Workers: 1, Metrics: busy}, Job{}); err == nil || !strings.Contains(err.Error(), "--metrics") {
		t.Errorf("--metrics: %v", err)
	}
}

func TestStatusOfAnotherFormatIsRefused(t *testing.T) {
	for text, want := range map[string]string{`{"format":2,"pairs":[]}`: "later release", `{}`: "damaged", `{"format":1,`: "damaged"} {
		if _, err := DecodeStatus([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", text, err)
		}
	}
}
