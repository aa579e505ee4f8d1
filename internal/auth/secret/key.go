package secret

import (
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"regexp"
	"strings"

	"github.com/linecast/linecast/internal/files/plaintext"
)

// shortestKey is 128 bits in hexadecimal.
const shortestKey = 32

// encoded is base64 or hexadecimal. Only that is unwrapped, lest a heading or a second key become part of the key.
var encoded = regexp.MustCompile(`^[A-Za-z0-9+/]+=*$`)

// A Key is a line of random text.
type Key string

// NewKey returns 256 random bits.
func NewKey() Key {
	var random [32]byte
	rand.Read(random[:])
	return Key(base64.StdEncoding.EncodeToString(random[:]))
}

// ReadKey reads a key from a file, whatever editor has saved it.
func ReadKey(path string) (Key, error) {
	text, err := plaintext.ReadTrimmed(path)
	if err != nil {
		return "", err
	}

	if word := plaintext.Unwrap(text); encoded.MatchString(word) {
		text = word
	}

	foreign := func(r rune) bool { return r <= ' ' || r > '~' }
	if len(text) < shortestKey || strings.ContainsFunc(text, foreign) {
		return "", fmt.Errorf("%s is not a key: expected one word of at least %d ASCII characters, "+
			"such as `openssl rand -base64 32` prints", path, shortestKey)
	}
	return Key(text), nil
}
