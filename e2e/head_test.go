package e2e

import (
	"net/http"
	"strings"
	"testing"
)

func TestHEADOnAStreamHasTheHeadersOfGETAndReadsNothing(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	subscribed := strings.TrimPrefix(n.establish(allInterfaces).URI, n.url)
	const events = "/restconf/streams/NETCONF/json"

	n.as("guest").do(http.MethodHead, subscribed, "").want(http.StatusNotFound)
	n.do(http.MethodHead, events+"?start-time=never", "").want(http.StatusBadRequest)
	n.do(http.MethodHead, "/restconf/streams/other/json", "").want(http.StatusNotFound)

	for _, path := range []string{subscribed, events} {
		wantEqual(t, "Allow", n.do(http.MethodOptions, path, "").header.Get("Allow"), "GET, HEAD, OPTIONS")
		head := n.do(http.MethodHead, path, "").want(http.StatusOK)
		get := n.open(http.MethodGet, n.url+path, "")
		t.Cleanup(func() { _ = get.Body.Close() })

		wantEqual(t, "the status of GET", get.StatusCode, http.StatusOK)
		head.header.Del("Date")
		get.Header.Del("Date")
		wantEqual(t, "the headers", head.header, get.Header)
	}
	n.do(http.MethodHead, subscribed, "").want(http.StatusConflict)

	for _, path := range []string{"/healthz", "/session"} {
		head := n.do(http.MethodHead, path, "").want(http.StatusOK)
		wantEqual(t, "the type of "+path, head.header.Get("Content-Type"), n.get(path).header.Get("Content-Type"))
	}
}
