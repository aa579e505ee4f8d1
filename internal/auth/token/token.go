// Package token issues, verifies and revokes the parent's own bearer tokens.
package token

import (
	"bytes"
	"crypto/rand"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/linecast/linecast/internal/auth"
	"github.com/linecast/linecast/nacm"
)

// Issuer is the iss claim of the parent's own tokens.
const Issuer = "linecast"

const (
	errForeign auth.Refusal = "the token is not one that this server issued, or its key has been retired"
	errExpired auth.Refusal = "the token has expired"
	errRevoked auth.Refusal = "the token has been revoked"
)

type claims struct {
	jwt.RegisteredClaims
	Groups   []string `json:"groups,omitempty"`
	Recovery bool     `json:"recovery,omitempty"`
	// Generation tells tokens from before a user's revocation from those after it, which iat's whole seconds cannot.
	Generation int `json:"generation,omitempty"`
}

// A signed is a token whose signature is good.
type signed struct {
	claims
	key key
}

// IsOwn reports whether the text claims to be a token of a parent's own. It verifies nothing.
func IsOwn(text string) bool {
	var c jwt.RegisteredClaims
	_, _, err := jwt.NewParser().ParseUnverified(text, &c)
	return err == nil && c.Issuer == Issuer
}

// Issue returns a token for the user.
func (a *Authority) Issue(user nacm.User, life time.Duration) (string, error) {
	if err := auth.CheckNames(user); err != nil {
		return "", err
	}
	state, err := a.load()
	if err != nil {
		return "", err
	}

	now := time.Now()
	unsigned := jwt.NewWithClaims(jwt.SigningMethodHS256, claims{
		RegisteredClaims: jwt.RegisteredClaims{
			Issuer: Issuer, Subject: user.Name, ID: rand.Text(),
			IssuedAt: jwt.NewNumericDate(now), ExpiresAt: jwt.NewNumericDate(now.Add(life)),
		},
		Groups: user.Groups, Recovery: user.Recovery, Generation: state.Generations[user.Name],
	})
	unsigned.Header["kid"] = strconv.Itoa(state.current().ID)
	return unsigned.SignedString(state.current().Secret)
}

// Verify goes by the keys and revocations that are on disk at this moment.
func (a *Authority) Verify(text string) (auth.Identity, error) {
	identity := auth.Identity{Method: auth.Token}
	state, err := a.load()
	if err != nil {
		return identity, err
	}

	t, err := state.open(text)
	if err != nil {
		return identity, err
	}

	identity.User = nacm.User{Name: t.Subject, Groups: t.Groups, Recovery: t.Recovery}
	identity.Credential = t.ID
	identity.Expiry = t.ExpiresAt.Time
	identity.Recheck = func() error {
		state, err := a.load()
		if err != nil {
			return err
		}
		return state.honour(t)
	}
	return identity, state.honour(t)
}

// open checks the signature, but not whether the token still counts.
func (l ledger) open(text string) (t signed, err error) {
	_, err = jwt.ParseWithClaims(text, &t.claims, func(parsed *jwt.Token) (any, error) {
		id, _ := parsed.Header["kid"].(string)
		i := slices.IndexFunc(l.Keys, func(k key) bool { return strconv.Itoa(k.ID) == id })
		if i < 0 {
			return nil, errors.New("no such key")
		}
		t.key = l.Keys[i]
		return t.key.Secret, nil
	}, jwt.WithValidMethods([]string{jwt.SigningMethodHS256.Name}), jwt.WithoutClaimsValidation())
	if err != nil || t.Issuer != Issuer || t.Subject == "" || t.ExpiresAt == nil {
		return signed{}, errForeign
	}
	return t, nil
}

func (l ledger) honour(t signed) error {
	_, revoked := l.Revoked[t.ID]
	switch {
	case !slices.ContainsFunc(l.Keys, func(k key) bool { return bytes.Equal(k.Secret, t.key.Secret) }):
		return errForeign
	case !time.Now().Before(t.ExpiresAt.Time):
		return errExpired
	case revoked || t.Generation < l.Generations[t.Subject]:
		return errRevoked
	}
	return nil
}
