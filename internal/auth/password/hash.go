package password

import (
	"crypto/rand"
	"crypto/subtle"

	"golang.org/x/crypto/argon2"
)

const (
	argon2id = "argon2id"
	saltSize = 16
	sumSize  = 32
	// mostKiB and mostPasses keep a damaged file from exhausting the parent.
	mostKiB    = 1 << 20
	mostPasses = 64
)

// A hash carries its own cost, so that a later release can raise it for new passwords.
type hash struct {
	Algorithm string `json:"algorithm"`
	KiB       uint32 `json:"memory-kib"`
	Passes    uint32 `json:"passes"`
	Salt      []byte `json:"salt"`
	Sum       []byte `json:"sum"`
}

// decoy returns a hash that no password matches, and that takes as long to check as a real one.
func decoy() hash {
	h := hash{Algorithm: argon2id, KiB: 19 << 10, Passes: 2, Salt: make([]byte, saltSize), Sum: make([]byte, sumSize)}
	_, _ = rand.Read(h.Salt) // It never fails.
	return h
}

func newHash(password string) hash {
	h := decoy()
	h.Sum = h.derive(password)
	return h
}

func (h hash) derive(password string) []byte {
	return argon2.IDKey([]byte(password), h.Salt, h.Passes, h.KiB, 1, sumSize)
}

func (h hash) usable() bool {
	return h.Algorithm == argon2id && h.KiB <= mostKiB && h.Passes >= 1 && h.Passes <= mostPasses
}

func (h hash) matches(password string) bool {
	return subtle.ConstantTimeCompare(h.derive(password), h.Sum) == 1
}
