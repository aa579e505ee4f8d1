package e2e

import (
	"encoding/json"
	"net/http"
	"net/netip"
	"path/filepath"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

// printed returns what "linecast receive" has printed so far, in whole lines.
func printed(t *testing.T, output string) (events []event) {
	t.Helper()
	for line := range strings.Lines(output[:strings.LastIndex(output, "\n")+1]) {
		var wrapper struct {
			Source  netip.AddrPort
			Message json.RawMessage
		}
		if err := json.Unmarshal([]byte(line), &wrapper); err != nil {
			t.Fatalf("%v in %s", err, line)
		}
		e, err := parseEvent(string(wrapper.Message))
		if err != nil {
			t.Fatalf("%v in %s", err, line)
		}
		e.address = wrapper.Source.Addr().String()
		e.port = wrapper.Source.Port()
		events = append(events, e)
	}
	return events
}

// useReceiver makes the "linecast receive" that has the directory a receiver instance, with numbered messages.
func (c client) useReceiver(name, dir string, at netip.AddrPort) {
	c.t.Helper()
	c.patch(truststorePath, testenv.Read(c.t, filepath.Join(dir, "truststore.json"))).want(http.StatusNoContent)
	c.numberMessages()
	c.patch(subscriptionsPath,
		strings.NewReplacer("127.0.0.1", at.Addr().String(), "/notif", "").Replace(instanceConfig(name,
			at.Port()))).want(http.StatusNoContent)
}

func (c client) numberMessages() {
	c.t.Helper()
	c.patch(subscriptionsPath,
		`{"ietf-subscribed-notifications:subscriptions": `+
			`{"ietf-yp-notification:enable-notification-envelope": true}}`).want(http.StatusNoContent)
}
