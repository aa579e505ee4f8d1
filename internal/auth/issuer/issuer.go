// Package issuer verifies the JWTs of an outside issuer, such as an OpenID Connect provider.
package issuer

import (
	"context"
	"crypto/x509"
	"log/slog"
	"slices"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/linecast/linecast/internal/auth"
)

const (
	errMalformed  auth.Refusal = "the token is not a signed JWT that this server can read"
	errIssuer     auth.Refusal = "the token is from neither this server nor the issuer that it trusts"
	errUnknownKey auth.Refusal = "the token's key is not among the issuer's keys"
	errAlgorithm  auth.Refusal = "the token's algorithm is not that of its key"
	errSignature  auth.Refusal = "the token's signature is wrong"
)

// Config says whose tokens count, and how to read them.
type Config struct {
	// JWKS is the URL or the path of the issuer's keys.
	JWKS string
	// CAs vouch for the URL's server. Without them, the system's do.
	CAs *x509.CertPool
	// Refresh is the time between two fetches of the URL.
	Refresh                time.Duration
	Issuer, Audience       string
	UserClaim, GroupsClaim string
	Log                    *slog.Logger
}

// A Verifier is safe for concurrent use.
type Verifier struct {
	config Config
	source source
}

// New reads a file at once, but leaves a URL to Run: an issuer that is down stops nothing.
func New(config Config) (*Verifier, error) {
	keys, err := openSource(config)
	return &Verifier{config, keys}, err
}

// Run keeps the keys fresh until ctx ends.
func (v *Verifier) Run(ctx context.Context) { v.source.run(ctx, v.config.Log) }

// Verify never gives a recovery session.
func (v *Verifier) Verify(ctx context.Context, text string) (auth.Identity, error) {
	identity := auth.Identity{Method: auth.OutsideToken}
	var c claims
	unverified, _, err := jwt.NewParser().ParseUnverified(text, &c)
	switch {
	case err != nil || unverified.Header["crit"] != nil: // RFC 7515, 4.1.11.
		return identity, errMalformed
	case c.Issuer != v.config.Issuer:
		return identity, errIssuer
	}

	id, _ := unverified.Header["kid"].(string)
	signer, err := v.findSigner(text, id)
	// Without a kid, a wrong signature is all that shows of a new key.
	if err != nil && (id == "" || !v.knows(id)) {
		v.source.hurry(ctx)
		signer, err = v.findSigner(text, id)
	}
	if err != nil {
		return identity, err
	}

	identity.User, err = c.user(v.config)
	if err != nil {
		return identity, err
	}
	if err := c.check(v.config.Audience); err != nil {
		return identity, err
	}

	identity.Expiry = c.ExpiresAt.Time
	identity.Recheck = func() error {
		if !slices.ContainsFunc(v.source.current().keys, signer.equal) {
			return errUnknownKey
		}
		return c.check(v.config.Audience)
	}
	return identity, nil
}

func (v *Verifier) knows(id string) bool {
	set := v.source.current()
	return set != nil && slices.ContainsFunc(set.keys, func(k key) bool { return k.id == id })
}

func (v *Verifier) findSigner(text, id string) (key, error) {
	set := v.source.current()
	if set == nil {
		return key{}, auth.Postponement{Reason: "the issuer's keys could not be fetched yet", Wait: pause}
	}

	refusal := errUnknownKey
	for _, k := range set.keys {
		if id != "" && k.id != "" && k.id != id {
			continue
		}
		parsed, err := jwt.Parse(text, func(*jwt.Token) (any, error) { return k.public, nil },
			jwt.WithValidMethods([]string{k.algorithm}), jwt.WithoutClaimsValidation())
		switch {
		case err == nil:
			return k, nil
		case parsed != nil && parsed.Header["alg"] == k.algorithm:
			refusal = errSignature
		case refusal != errSignature:
			refusal = errAlgorithm
		}
	}
	return key{}, refusal
}
