package cluster

import (
	"fmt"
	"log/slog"
	"os"
	"strings"
	"testing"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
)

type testKey struct {
	nkeys.KeyPair
	public, seed string
}

func newKey(t *testing.T, kind nkeys.PrefixByte) testKey {
	pair, err := nkeys.CreatePair(kind)
	must(t, err)
	public, err := pair.PublicKey()
	must(t, err)
	seed, err := pair.Seed()
	must(t, err)
	return testKey{pair, public, string(seed)}
}

func userJWT(t *testing.T, user testKey) string {
	token, err := jwt.NewUserClaims(user.public).Encode(newKey(t, nkeys.PrefixByteAccount))
	must(t, err)
	return token
}

func block(text string) string { return "-----BEGIN IT-----\n" + text + "\n------END IT------\n" }

func TestNoFileIsSentToTheServer(t *testing.T) {
	t.Parallel()
	const note = "my-own-notes"
	user, other, account := newKey(t, nkeys.PrefixByteUser), newKey(t, nkeys.PrefixByteUser), newKey(t, nkeys.PrefixByteAccount)
	token := userJWT(t, user)
	s := startSite(t, fmt.Sprintf("authorization { users: [{nkey: %s}] }", user.public))
	for name, c := range map[string]struct{ file, sends string }{
		"bare seed":              {user.seed, user.public},
		"seed from Windows":      {"\ufeff" + user.seed + "\r\n", user.public},
		"seed among notes":       {note + "\n  " + user.seed + "\n" + user.public + "\n", user.public},
		"decorated seed":         {block(user.seed), user.public},
		"notes, then seed":       {block(note) + block(user.seed), user.public},
		"credentials":            {block(token) + note + "\n" + block(user.seed), token},
		"credentials, reversed":  {block(user.seed) + block(token), token},
		"credentials, bare":      {token + "\n" + user.seed + "\n", token},
		"seed run on from a JWT": {token + user.seed + "\n" + user.seed, ""},
		"two seeds":              {block(other.seed) + block(user.seed), ""},
		"an account's seed":      {account.seed, ""},
		"JWT alone":              {token, ""},
		"damaged seed":           {user.seed[:50], ""},
		"anything else":          {note, ""},
	} {
		var sent, said transcript
		tap := (&relay{up: direction{inspect: func(data []byte) []byte {
			_, _ = sent.Write(data)
			return data
		}}}).start(t, s.address)
		l, err := dialer{url: tap.url, access: Access{Creds: writeFile(t, c.file)}, log: said.logger()}.dial(t.Context(), 0)
		if err == nil {
			l.close()
		}
		if (err == nil) != (c.sends == user.public) || !strings.Contains(sent.String(), c.sends) || (c.sends == "" && sent.String() != "") {
			t.Errorf("%s: %v, after sending %q", name, err, &sent)
		}
		for _, secret := range []string{user.seed[:50], other.seed, account.seed, note} {
			if strings.Contains(fmt.Sprint(&sent, &said, err), secret) {
				t.Errorf("%s: a secret is in %q, %q or %q", name, &sent, &said, err)
			}
		}
	}
}

func TestSeedInTheWrongPlaceIsRefused(t *testing.T) {
	seed := newKey(t, nkeys.PrefixByteUser).seed
	for _, config := range []WorkerConfig{
		{URL: "127.0.0.1", Access: Access{Token: seed}},
		{URL: "127.0.0.1", Access: Access{Token: block(seed)}},
		{URL: "127.0.0.1", Access: Access{Creds: seed}},
		{URL: seed + "@127.0.0.1"},
		{URL: "me:" + seed + "@127.0.0.1"},
	} {
		config.Threads = 1
		if err := config.Validate(); err == nil || !strings.Contains(err.Error(), "--creds") || strings.Contains(err.Error(), seed) {
			t.Errorf("%+v: %v", config, err)
		}
	}
}

func TestSeedForAServerWithoutNkeys(t *testing.T) {
	access := Access{Creds: writeFile(t, newKey(t, nkeys.PrefixByteUser).seed)}
	_, err := dialer{url: startSite(t, "").url(), access: access, log: slog.New(slog.DiscardHandler)}.dial(t.Context(), forever)
	if err == nil || !strings.Contains(err.Error(), "leave out --creds") {
		t.Error(err)
	}
}

func TestRenewedCredentialsAreReadWithTheSameCare(t *testing.T) {
	first, second := newKey(t, nkeys.PrefixByteUser), newKey(t, nkeys.PrefixByteUser)
	path, renewed := writeFile(t, block(userJWT(t, first))+block(first.seed)), userJWT(t, second)
	option, err := login(path)
	must(t, err)
	var options nats.Options
	must(t, option(&options))
	for _, contents := range []string{block(renewed) + block(second.seed), first.seed} {
		must(t, os.WriteFile(path, []byte(contents), 0o600))
		token, _ := options.UserJWT()
		signature, _ := options.SignatureCB([]byte("nonce"))
		if token != renewed || second.Verify([]byte("nonce"), signature) != nil {
			t.Errorf("logs in with %q", token)
		}
	}
}
