package e2e

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/fxamacker/cbor/v2"
)

func TestAnEventStreamRefusesCBOR(t *testing.T) {
	t.Parallel()
	newNode(t, 0).rpc("establish-subscription",
		terms(allInterfaces, 10)+`, "encoding": "ietf-udp-notif-transport:encode-cbor"`).
		want(http.StatusBadRequest, "ietf-subscribed-notifications:encoding-unsupported", "cannot carry CBOR")
}

func TestAReceiverThatOffersOnlyCBORGetsIt(t *testing.T) {
	t.Parallel()
	var seen sync.Map
	server := httptest.NewTLSServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodGet {
			fmt.Fprint(w,
				`{"receiver-capabilities": {"receiver-capability": `+
					`["urn:ietf:capability:https-notif-receiver:encoding:cbor"]}}`)
			return
		}
		body, err := io.ReadAll(r.Body)
		if err != nil {
			return
		}
		text, err := cbor.Diagnose(body)
		if err != nil || r.Header.Get("Content-Type") != "application/cbor" {
			t.Errorf("got %s: %v", r.Header.Get("Content-Type"), err)
		}
		for kind, part := range map[string]string{
			started: `"encoding": "ietf-udp-notif-transport:encode-cbor"`,
			update:  `"oper-status": 1`,
		} {
			if strings.Contains(text, kind) && strings.Contains(text, part) {
				seen.Store(kind, true)
			}
		}
	}))
	t.Cleanup(server.Close)
	n := newNode(t, 1)
	c := &collector{server: server}
	n.patch(truststorePath, truststore(c.certData())).want(http.StatusNoContent)
	n.patch(subscriptionsPath, instanceConfig("collector", c.port())).want(http.StatusNoContent)
	n.configure(1, allInterfaces)
	for _, kind := range []string{started, update} {
		eventually(t, kind+" arrives in CBOR", func() bool {
			_, ok := seen.Load(kind)
			return ok
		})
	}
}
