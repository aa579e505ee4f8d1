package secret

import (
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"strings"

	"github.com/linecast/linecast/internal/files/plaintext"
)

// shortestKey is 128 bits in hexadecimal.
const shortestKey = 32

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

	foreign := func(r rune) bool { return r <= ' ' || r > '~' }
	if len(text) < shortestKey || strings.ContainsFunc(text, foreign) {
		return "", fmt.Errorf("%s is not a key: expected one word of at least %d ASCII characters, "+
			"such as `openssl rand -base64 32` prints", path, shortestKey)
	}
	return Key(text), nil
}
