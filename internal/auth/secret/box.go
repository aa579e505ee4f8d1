// Package secret encrypts what the database must not hold in clear, with a key that is kept apart from it.
package secret

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/sha256"
	"encoding/base64"
	"errors"
)

// ErrUnopened says that a sealed value is not of this key and purpose, or has changed.
var ErrUnopened = errors.New("it is damaged, or was encrypted with another key")

// A Box seals and opens values with AES-256-GCM. It is safe for concurrent use.
type Box struct{ aead cipher.AEAD }

// NewBox returns the box of a key.
func NewBox(key Key) *Box {
	const aes256Bytes = 32

	// These fail only for a wrong length.
	derived, _ := hkdf.Key(sha256.New, []byte(key), nil, "linecast stored secrets 1", aes256Bytes)
	block, _ := aes.NewCipher(derived)
	aead, _ := cipher.NewGCMWithRandomNonce(block)
	return &Box{aead}
}

// Seal encrypts a value, as base64 that is different each time. It opens only for the same purpose.
func (b *Box) Seal(purpose string, value []byte) string {
	return base64.StdEncoding.EncodeToString(b.aead.Seal(nil, nil, value, []byte(purpose)))
}

// Open returns what Seal was given.
func (b *Box) Open(purpose, sealed string) ([]byte, error) {
	raw, err := base64.StdEncoding.DecodeString(sealed)
	if err != nil {
		return nil, ErrUnopened
	}

	value, err := b.aead.Open(nil, nil, raw, []byte(purpose))
	if err != nil {
		return nil, ErrUnopened
	}
	return value, nil
}
