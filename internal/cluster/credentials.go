package cluster

import (
	"bytes"
	"errors"
	"fmt"
	"os"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
)

// credentials are what a --creds file holds: a user's private key, and with it
// the user's JWT if the server is run by an operator.
//
// The NATS client's own reader takes any file that it cannot parse for a JWT,
// and sends it to the server. Here nothing is sent but a signed JWT or a public
// key, and no error quotes the file.
type credentials struct {
	key nkeys.KeyPair
	jwt string
}

func readCredentials(path string) (credentials, error) {
	contents, err := os.ReadFile(path)
	if err != nil {
		if holdsSeed(path) {
			return credentials{}, errors.New("--creds takes the path of a file, and was given the private key itself")
		}
		return credentials{}, fmt.Errorf("--creds: %w", err)
	}
	defer clear(contents)
	c, err := parseCredentials(contents)
	if err != nil {
		return credentials{}, fmt.Errorf("--creds: %s is neither a NATS user credentials file nor a user's nkey seed: %w", path, err)
	}
	return c, nil
}

func parseCredentials(contents []byte) (c credentials, err error) {
	for word := range bytes.FieldsSeq(bytes.TrimPrefix(contents, []byte("\ufeff"))) {
		if kind, _, err := nkeys.DecodeSeed(word); err == nil {
			if kind != nkeys.PrefixByteUser || c.key != nil {
				return credentials{}, errors.New("it must hold one seed, which starts with SU")
			}
			c.key, _ = nkeys.FromSeed(word) // it was just decoded
		} else if bytes.HasPrefix(word, []byte("eyJ")) { // {" in base 64
			if _, err := jwt.DecodeUserClaims(string(word)); err != nil {
				return credentials{}, errors.New("its JWT is damaged, or is not a user's")
			}
			c.jwt = string(word)
		}
	}
	if c.key == nil {
		return credentials{}, errors.New("it holds no seed; a token goes in " + TokenVariable)
	}
	return c, nil
}

// holdsSeed reports whether a private nkey is among the words of text.
func holdsSeed(text string) bool {
	for word := range bytes.FieldsSeq([]byte(text)) {
		if _, _, err := nkeys.DecodeSeed(word); err == nil {
			return true
		}
	}
	return false
}

// login reads the file again at each connection, since JWTs are renewed in place.
func login(path string) (nats.Option, error) {
	c, err := readCredentials(path)
	if err != nil {
		return nil, err
	}
	sign := func(nonce []byte) ([]byte, error) { return c.key.Sign(nonce) }
	if c.jwt == "" {
		public, err := c.key.PublicKey()
		return nats.Nkey(public, sign), err
	}
	return nats.UserJWT(func() (string, error) {
		if renewed, err := readCredentials(path); err == nil && renewed.jwt != "" {
			c = renewed
		}
		return c.jwt, nil
	}, sign), nil
}
