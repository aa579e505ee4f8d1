package secret

import (
	"fmt"
	"regexp"
	"strings"
)

const sealedPrefix = "sealed:"

// secretMember finds the leaves of ietf-crypto-types that have a secret (RFC 9640), in JSON.
// Inside a string the quote after the name would be escaped, so only a member matches.
var secretMember = regexp.MustCompile(`(cleartext-(?:password|private-key)"\s*:\s*")((?:[^"\\]|\\.)*)"`)

// SealMembers seals each password and private key in a JSON document. The rest stays readable.
func (b *Box) SealMembers(purpose, document string) string {
	return replaceSecrets(document, func(value string) string { return sealedPrefix + b.Seal(purpose, []byte(value)) })
}

// OpenMembers returns what SealMembers was given. A value that was never sealed stays as it is.
func (b *Box) OpenMembers(purpose, document string) (string, error) {
	var failure error
	opened := replaceSecrets(document, func(value string) string {
		sealed, isSealed := strings.CutPrefix(value, sealedPrefix)
		if !isSealed {
			return value
		}

		text, err := b.Open(purpose, sealed)
		if err != nil {
			failure = fmt.Errorf("cannot decrypt a password or private key: %w", err)
		}
		return string(text)
	})
	return opened, failure
}

func replaceSecrets(document string, replace func(value string) string) string {
	return secretMember.ReplaceAllStringFunc(document, func(member string) string {
		parts := secretMember.FindStringSubmatch(member)
		return parts[1] + replace(parts[2]) + `"`
	})
}
