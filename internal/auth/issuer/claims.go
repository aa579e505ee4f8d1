package issuer

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/linecast/linecast/internal/auth"
	"github.com/linecast/linecast/internal/auth/username"
	"github.com/linecast/linecast/nacm"
)

// clockSkew lets a fresh token in although the issuer's clock is ahead. Expiry gets no such grace.
const clockSkew = time.Minute

const (
	errAudience auth.Refusal = "the token is for another audience"
	errEndless  auth.Refusal = "the token has no exp claim"
	errExpired  auth.Refusal = "the token has expired"
	errEarly    auth.Refusal = "the token is not valid yet"
)

type members map[string]json.RawMessage

type claims struct {
	jwt.RegisteredClaims
	all members
}

func (c *claims) UnmarshalJSON(text []byte) error {
	if err := json.Unmarshal(text, &c.all); err != nil {
		return err
	}
	// Names are exact (RFC 7519, 7.3), while package json would take "EXP" for "exp".
	return errors.Join(decode(c.all["iss"], &c.Issuer), decode(c.all["aud"], &c.Audience),
		decode(c.all["exp"], &c.ExpiresAt), decode(c.all["nbf"], &c.NotBefore))
}

// decode leaves the target alone if the claim is absent.
func decode[T any](claim json.RawMessage, target *T) error {
	if claim == nil {
		return nil
	}
	return json.Unmarshal(claim, target)
}

func (c *claims) check(audience string) error {
	switch now := time.Now(); {
	case !slices.Contains(c.Audience, audience):
		return errAudience
	case c.ExpiresAt == nil:
		return errEndless
	case !now.Before(c.ExpiresAt.Time):
		return errExpired
	case c.NotBefore != nil && c.NotBefore.After(now.Add(clockSkew)):
		return errEarly
	}
	return nil
}

func (c *claims) user(config Config) (nacm.User, error) {
	var name string
	if decode(c.all.find(config.UserClaim), &name) != nil || !username.Valid(name) {
		return nacm.User{}, auth.Refusal("the token has no " + config.UserClaim + " claim that can be a user's name")
	}
	var groups jwt.ClaimStrings
	if decode(c.all.find(config.GroupsClaim), &groups) != nil {
		reason := "the token's " + config.GroupsClaim + " claim is neither a string nor a list of strings"
		return nacm.User{Name: name}, auth.Refusal(reason)
	}
	invalid := func(group string) bool { return !username.Valid(group) }
	return nacm.User{Name: name, Groups: slices.DeleteFunc(groups, invalid)}, nil
}

// find takes a claim's whole name, which may be a URL, or else a path with dots, such as realm_access.roles.
func (m members) find(name string) json.RawMessage {
	if claim, exists := m[name]; exists {
		return claim
	}
	outer, rest, nested := strings.Cut(name, ".")
	var inner members
	if !nested || json.Unmarshal(m[outer], &inner) != nil {
		return nil
	}
	return inner.find(rest)
}
