package e2e

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/golang-jwt/jwt/v5"
)

const issuerName = "https://issuer.example"

func issuerArgs(jwks string, more ...string) []string {
	return append([]string{"--jwks", jwks, "--jwt-issuer", issuerName, "--jwt-audience", "node"}, more...)
}

func keySet(keys ...jose.JSONWebKey) string {
	return string(must(json.Marshal(jose.JSONWebKeySet{Keys: append([]jose.JSONWebKey{}, keys...)})))
}

// outsideToken is for olga in the group admin, unless changes say otherwise. A nil claim is left out.
func outsideToken[K any](method jwt.SigningMethod, id string, key K, changes jwt.MapClaims) string {
	claims := jwt.MapClaims{
		"iss":    issuerName,
		"aud":    "node",
		"sub":    "olga",
		"groups": []string{"admin"},
		"exp":    time.Now().Add(time.Hour).Unix(),
	}
	for name, value := range changes {
		claims[name] = value
		if value == nil {
			delete(claims, name)
		}
	}
	token := jwt.NewWithClaims(method, claims)
	if id != "" {
		token.Header["kid"] = id
	}
	return must(token.SignedString(key))
}

func TestWhichOutsideTokensAreTaken(t *testing.T) {
	t.Parallel()
	rsaKey := must(rsa.GenerateKey(rand.Reader, 2048))
	ecKey := newSigningKey()
	secret := []byte(rand.Text() + rand.Text())
	file := putFile(t, filepath.Join(tempDir(t), "jwks.json"), "\uFEFF"+keySet(
		jose.JSONWebKey{KeyID: "rsa", Key: rsaKey.Public()},
		jose.JSONWebKey{KeyID: "ec", Key: ecKey.Public(), Algorithm: "ES256"},
		jose.JSONWebKey{KeyID: "enc", Key: rsaKey.Public(), Use: "enc"},
		jose.JSONWebKey{KeyID: "oct", Key: secret, Algorithm: "HS256"}))
	n := newNode(t, 0, issuerArgs(file)...)
	n.probe().want(http.StatusOK)
	with := func(changes jwt.MapClaims) string { return outsideToken(jwt.SigningMethodES256, "ec", ecKey, changes) }
	for name, c := range map[string]struct {
		token  string
		status int
		reason string
	}{
		"RSA":                   {outsideToken(jwt.SigningMethodRS256, "rsa", rsaKey, nil), http.StatusOK, ""},
		"no key id":             {outsideToken(jwt.SigningMethodES256, "", ecKey, nil), http.StatusOK, ""},
		"one of two audiences":  {with(jwt.MapClaims{"aud": []string{"other", "node"}}), http.StatusOK, ""},
		"one group as a string": {with(jwt.MapClaims{"groups": "admin"}), http.StatusOK, ""},
		"a clock a little ahead": {
			with(jwt.MapClaims{"nbf": time.Now().Add(50 * time.Second).Unix()}), http.StatusOK, "",
		},
		"a claim to recovery": {with(jwt.MapClaims{"groups": nil, "recovery": true}), http.StatusNotFound, ""},
		"algorithm none": {
			outsideToken(jwt.SigningMethodNone, "rsa", jwt.UnsafeAllowNoneSignatureType, nil),
			http.StatusUnauthorized,
			"algorithm",
		},
		"HMAC with a public key": {
			outsideToken(jwt.SigningMethodHS256, "rsa", must(x509.MarshalPKIXPublicKey(rsaKey.Public())), nil),
			http.StatusUnauthorized,
			"algorithm",
		},
		"another RSA algorithm": {
			outsideToken(jwt.SigningMethodPS256, "rsa", rsaKey, nil), http.StatusUnauthorized, "algorithm",
		},
		"a shared secret": {
			outsideToken(jwt.SigningMethodHS256, "oct", secret, nil), http.StatusUnauthorized, "not among",
		},
		"a key for encryption": {
			outsideToken(jwt.SigningMethodRS256, "enc", rsaKey, nil), http.StatusUnauthorized, "not among",
		},
		"another key": {
			outsideToken(jwt.SigningMethodES256, "ec", newSigningKey(), nil), http.StatusUnauthorized, "signature",
		},
		"another issuer": {with(jwt.MapClaims{"iss": issuerName + "/"}), http.StatusUnauthorized, "neither"},
		"the server as issuer": {
			with(jwt.MapClaims{"iss": "linecast", "recovery": true}),
			http.StatusUnauthorized,
			"not one that this server issued",
		},
		"no audience": {with(jwt.MapClaims{"aud": nil}), http.StatusUnauthorized, "audience"},
		"no expiry":   {with(jwt.MapClaims{"exp": nil}), http.StatusUnauthorized, "no exp"},
		"not yet valid": {
			with(jwt.MapClaims{"nbf": time.Now().Add(time.Hour).Unix()}), http.StatusUnauthorized, "not valid yet",
		},
		"no user":           {with(jwt.MapClaims{"sub": nil}), http.StatusUnauthorized, "no sub claim"},
		"numbers as groups": {with(jwt.MapClaims{"groups": []int{1}}), http.StatusUnauthorized, "groups claim"},
	} {
		t.Run(name, func(t *testing.T) { n.in(t).withToken(c.token).probe().want(c.status, c.reason) })
	}

	user := n.withToken(with(nil))
	wantStreamToExpire(t, user, func(expiry time.Time) client {
		return n.withToken(with(jwt.MapClaims{"exp": expiry.Unix()}))
	})
	stream := user.flowingStream()
	putFile(t, file, `{"keys": [`)
	n.parent.await("cannot reload the issuer's keys")
	user.probe().want(http.StatusOK)
	putFile(t, file, keySet())
	stream.awaitEnd()
	user.probe().want(http.StatusUnauthorized)
}

// A mockIssuer serves its keys, or fails while they are empty.
type mockIssuer struct {
	keys    atomic.Pointer[string]
	fetches atomic.Int32
}

func (m *mockIssuer) ServeHTTP(w http.ResponseWriter, _ *http.Request) {
	m.fetches.Add(1)
	if keys := *m.keys.Load(); keys != "" {
		_, _ = io.WriteString(w, keys)
	} else {
		w.WriteHeader(http.StatusBadGateway)
	}
}

func startIssuer(t *testing.T, keys string, more ...string) (*mockIssuer, *node) {
	t.Helper()
	m := new(mockIssuer)
	m.keys.Store(&keys)
	server := httptest.NewTLSServer(m)
	t.Cleanup(server.Close)
	ca := putFile(t, filepath.Join(tempDir(t), "ca.pem"), chainAsPEM(server.Certificate().Raw))
	return m, newNode(t, 0, issuerArgs(server.URL, append(more, "--jwks-ca", ca)...)...)
}

func TestAnIssuerThatIsDownStopsNothing(t *testing.T) {
	t.Parallel()
	issuer, n := startIssuer(t, "", "--jwks-refresh", "1s", "--jwt-user-claim", "email",
		"--jwt-groups-claim", "realm.roles")
	key := newSigningKey()
	claims := jwt.MapClaims{
		"email":  "olga@example.com",
		"groups": nil,
		"realm":  map[string][]string{"roles": {"admin"}},
	}
	user := n.withToken(outsideToken(jwt.SigningMethodES256, "a", key, claims))
	n.probe().want(http.StatusOK)
	user.probe().want(http.StatusServiceUnavailable, "could not be fetched")

	issuer.keys.Store(new(keySet(jose.JSONWebKey{KeyID: "a", Key: key.Public()})))
	eventually(t, "the token is taken", func() bool { return user.probe().status == http.StatusOK })
	stream := user.flowingStream()
	wantEqual(t, "the user", n.lastAuditEntry().User, "olga@example.com")

	issuer.keys.Store(new(""))
	n.parent.await(`(?s)fetched again.*cannot fetch`)
	user.probe().want(http.StatusOK)

	issuer.keys.Store(new(keySet(jose.JSONWebKey{KeyID: "a", Key: newSigningKey().Public()})))
	stream.awaitEnd()
	user.probe().want(http.StatusUnauthorized)
}

func TestANewKeyIsFetchedAtOnceButAtABoundedRate(t *testing.T) {
	t.Parallel()
	issuer, n := startIssuer(t, keySet(jose.JSONWebKey{KeyID: "a", Key: newSigningKey().Public()}))
	n.parent.await("read the issuer's keys")
	key := newSigningKey()
	issuer.keys.Store(new(keySet(jose.JSONWebKey{KeyID: "b", Key: key.Public()})))
	began := time.Now()
	before := issuer.fetches.Load()
	n.withToken(outsideToken(jwt.SigningMethodES256, "b", key, nil)).probe().want(http.StatusOK)
	for i := range 30 {
		n.withToken(outsideToken(jwt.SigningMethodES256, strconv.Itoa(i), key, nil)).probe().
			want(http.StatusUnauthorized)
	}
	fetches := issuer.fetches.Load() - before
	most := 1 + int32(time.Since(began)/(10*time.Second))
	if fetches > most {
		t.Errorf("the keys were fetched %d times, want at most %d", fetches, most)
	}
}
