package e2e

import (
	"net/http"
	"testing"
)

// signIn returns a client that has the session's cookie and no other credential.
func (c client) signIn() client {
	c.t.Helper()
	cookie := must(
		http.ParseSetCookie(c.do(http.MethodPost, "/session", "").want(http.StatusOK).header.Get("Set-Cookie")))
	if !cookie.HttpOnly || !cookie.Secure || cookie.SameSite != http.SameSiteStrictMode {
		c.t.Errorf("the cookie is %s, want it HttpOnly, Secure and SameSite=Strict", cookie)
	}
	c.header = http.Header{"Cookie": {cookie.Name + "=" + cookie.Value}}
	return c
}

func TestASessionHasItsUsersRightsAndEndsWithTheCredential(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	token := n.token("olga")
	first, second := n.withToken(token).signIn(), n.withToken(token).signIn()
	first.get("/session").want(http.StatusOK, `"olga"`)
	first.get(interfacesPath).want(http.StatusOK)
	first.get(publishersPath).want(http.StatusNotFound)
	first.do(http.MethodPost, "/session", "").want(http.StatusBadRequest, "cannot prolong")
	first.with("Sec-Fetch-Site", "same-site").get(interfacesPath).want(http.StatusForbidden)
	first.with("Origin", "https://example.net").delete("/session").want(http.StatusForbidden)

	first.delete("/session").want(http.StatusNoContent)
	first.get(interfacesPath).want(http.StatusUnauthorized, "sign in again")
	second.get(interfacesPath).want(http.StatusOK)
	n.command("token", "revoke", token)
	second.get(interfacesPath).want(http.StatusUnauthorized, "revoked")
}

func TestAUsersSessionsPushOutOnlyTheirOwn(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	olga := n.as("olga")
	admin, oldest := n.signIn(), olga.signIn()
	for range 16 {
		olga.signIn()
	}
	oldest.get("/session").want(http.StatusUnauthorized)
	admin.get("/session").want(http.StatusOK)
}
