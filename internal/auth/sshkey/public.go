// Package sshkey reads users' public keys, and keeps the private keys of a data directory.
package sshkey

import (
	"crypto/rsa"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/crypto/ssh"

	"github.com/linecast/linecast/internal/files/plaintext"
)

const leastRSABits = 2048

// A Public key is kept as a line of authorized_keys, without options.
type Public struct {
	Key     ssh.PublicKey
	Comment string
}

// Fingerprint returns what ssh-keygen -l prints.
func (p Public) Fingerprint() string { return ssh.FingerprintSHA256(p.Key) }

// MarshalText is that of encoding.TextMarshaler.
func (p Public) MarshalText() ([]byte, error) {
	key := strings.TrimSpace(string(ssh.MarshalAuthorizedKey(p.Key)))
	return []byte(strings.TrimSpace(key + " " + p.Comment)), nil
}

// UnmarshalText is that of encoding.TextUnmarshaler.
func (p *Public) UnmarshalText(line []byte) (err error) {
	p.Key, p.Comment, _, _, err = ssh.ParseAuthorizedKey(line)
	return err
}

// ReadPublic returns the keys in a file that has the form of authorized_keys. Its errors quote none of a key.
func ReadPublic(path string) ([]Public, error) {
	text, err := plaintext.Read(path)
	switch {
	case err != nil:
		return nil, err
	case strings.Contains(text, "PRIVATE KEY-----") || strings.HasPrefix(text, "PuTTY-User-Key-File"):
		return nil, fmt.Errorf("%s is a private key; give the public one, whose name usually ends in .pub", path)
	case strings.Contains(text, "BEGIN SSH2 PUBLIC KEY"):
		return nil, fmt.Errorf("%s is in the form of RFC 4716; convert it with ssh-keygen -i -f", path)
	}

	var keys []Public
	for i, line := range strings.Split(text, "\n") {
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '#' {
			continue
		}
		key, err := parseLine(line)
		if err != nil {
			return nil, fmt.Errorf("%s, line %d: %w", path, i+1, err)
		}
		keys = append(keys, key)
	}
	if keys == nil {
		return nil, fmt.Errorf("%s has no key", path)
	}
	return keys, nil
}

func parseLine(line string) (Public, error) {
	key, comment, options, _, err := ssh.ParseAuthorizedKey([]byte(line))
	if err != nil {
		return Public{}, errors.New(`expected a whole public key on one line, such as "ssh-ed25519 AAAA… olga@host"`)
	}
	if i := slices.IndexFunc(options, isUnenforced); i >= 0 {
		name, _, _ := strings.Cut(options[i], "=")
		return Public{}, fmt.Errorf("linecast would not enforce the option %.40q; remove it", name)
	}

	comment = strings.Join(strings.FieldsFunc(comment, func(r rune) bool { return !unicode.IsPrint(r) }), " ")
	return Public{key, comment}, checkKind(key)
}

// isUnenforced is false for the options that forbid only what linecast does not offer.
func isUnenforced(option string) bool {
	return option != "restrict" && !strings.HasPrefix(option, "no-")
}

func checkKind(key ssh.PublicKey) error {
	if _, certificate := key.(*ssh.Certificate); certificate {
		return errors.New("this is a certificate; give the plain key")
	}
	if key.Type() == "ssh-dss" {
		return errors.New("a DSA key is too weak; make another with ssh-keygen -t ed25519")
	}
	if plain, ok := key.(ssh.CryptoPublicKey); ok {
		if r, ok := plain.CryptoPublicKey().(*rsa.PublicKey); ok && r.N.BitLen() < leastRSABits {
			return fmt.Errorf("an RSA key needs at least %d bits, and this one has %d", leastRSABits, r.N.BitLen())
		}
	}
	return nil
}
