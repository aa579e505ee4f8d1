package issuer

import (
	"bytes"
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/rsa"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/go-jose/go-jose/v4"

	"github.com/linecast/linecast/internal/files/plaintext"
)

const fewestRSABits = 2048

type publicKey interface{ Equal(crypto.PublicKey) bool }

// A key verifies with one algorithm, whatever a token says (RFC 8725, 3.1).
type key struct {
	id, algorithm string
	public        publicKey
}

func (k key) equal(other key) bool {
	return k.id == other.id && k.algorithm == other.algorithm && k.public.Equal(other.public)
}

type keySet struct {
	keys []key
	// ignored says why each of the other keys is of no use.
	ignored []string
}

// parseKeySet ignores the keys that it cannot use, as RFC 7517, 5 asks.
func parseKeySet(raw []byte) (*keySet, error) {
	text, err := plaintext.Decode(raw)
	if err != nil {
		return nil, err
	}
	// A set that is copied from a web page is indented with no-break spaces.
	text = bytes.Map(plaintext.PlainSpace, text)

	var document struct {
		Keys []json.RawMessage `json:"keys"`
		URI  string            `json:"jwks_uri"`
	}

	const expected = `expected a JSON Web Key Set, {"keys": [...]}`
	switch err := json.Unmarshal(text, &document); {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", expected, err)
	case document.Keys == nil && document.URI != "":
		return nil, fmt.Errorf("this is the issuer's discovery document; its keys are at %q", document.URI)
	case document.Keys == nil:
		return nil, errors.New(expected)
	}

	set := new(keySet)
	for i, member := range document.Keys {
		if k, err := parseKey(member); err != nil {
			set.ignored = append(set.ignored, fmt.Sprintf("key %d: %v", i+1, err))
		} else {
			set.keys = append(set.keys, k)
		}
	}
	return set, nil
}

func (s *keySet) whyEmpty() error {
	return errors.New(strings.Join(slices.Concat([]string{"it has no key that can verify a token"}, s.ignored), "; "))
}

func parseKey(member json.RawMessage) (key, error) {
	var jwk jose.JSONWebKey
	var purpose struct {
		Operations []string `json:"key_ops"`
	}
	if err := errors.Join(jwk.UnmarshalJSON(member), json.Unmarshal(member, &purpose)); err != nil {
		return key{}, err
	}

	otherUse := jwk.Use != "" && jwk.Use != "sig"
	otherOperations := purpose.Operations != nil && !slices.Contains(purpose.Operations, "verify")
	if otherUse || otherOperations {
		return key{}, errors.New("it is not for signatures")
	}

	public, _ := jwk.Key.(publicKey)
	fitting, err := algorithmsFor(public)
	switch {
	case err != nil:
		return key{}, err
	case jwk.Algorithm == "":
		jwk.Algorithm = fitting[0]
	case !slices.Contains(fitting, jwk.Algorithm):
		return key{}, fmt.Errorf("its alg is %q, but such a key is for %s", jwk.Algorithm, strings.Join(fitting, ", "))
	}
	return key{jwk.KeyID, jwk.Algorithm, public}, nil
}

// algorithmsFor puts first the one for a key that names none.
func algorithmsFor(public publicKey) ([]string, error) {
	switch public := public.(type) {
	case *rsa.PublicKey:
		if public.N.BitLen() < fewestRSABits {
			// RFC 7518, 3.3.
			return nil, fmt.Errorf("an RSA key needs %d bits or more", fewestRSABits)
		}
		return []string{"RS256", "RS384", "RS512", "PS256", "PS384", "PS512"}, nil
	case *ecdsa.PublicKey:
		byCurve := map[string]string{"P-256": "ES256", "P-384": "ES384", "P-521": "ES512"}
		return []string{byCurve[public.Params().Name]}, nil
	case ed25519.PublicKey:
		return []string{"EdDSA"}, nil
	}
	return nil, errors.New("it is a secret or private key, not a public one")
}
