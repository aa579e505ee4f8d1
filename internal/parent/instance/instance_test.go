package instance_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/parent/instance"
	"github.com/linecast/linecast/internal/parent/parenttest"
	"github.com/linecast/linecast/internal/yang/fault"
)

func udp(name, members string) string {
	const format = `{"name": %q, "ietf-udp-notif-transport:udp-notif-receiver": {"remote-address": "127.0.0.1", %s}}`
	return fmt.Sprintf(format, name, members)
}

func https(name, httpParameters string) string {
	return fmt.Sprintf(`{"name": %q, "ietf-https-notif-transport:https-receiver": {"tls": {
		"tcp-client-parameters": {"remote-address": "127.0.0.1"},
		"http-client-parameters": {%s}}}}`, name, httpParameters)
}

func compile(t *testing.T, previous instance.Endpoints, entries ...string) (instance.Endpoints, error) {
	t.Helper()
	config := parenttest.Tree(t, `"ietf-subscribed-notifications:subscriptions": {
		"ietf-subscribed-notif-receivers:receiver-instances": {"receiver-instance": [`+strings.Join(entries, ",")+"]}}")
	return instance.Compile(config, previous)
}

func TestEachTransportHasItsDefaults(t *testing.T) {
	endpoints, err := compile(t, nil, udp("u", `"remote-port": 10003`), https("h", `"path": "/notif"`))
	parenttest.Check(t, err)

	if e := endpoints["u"]; e.Address() != "127.0.0.1:10003" || e.UDP.MaxSegment != 1400 || !e.UDP.Segmentation {
		t.Errorf("UDP: %s, %+v", e.Address(), e.UDP)
	}
	if e := endpoints["h"]; e.Address() != "127.0.0.1:443" || e.HTTPS.Path != "/notif" {
		t.Errorf("HTTPS: %s, %+v", e.Address(), e.HTTPS)
	}
}

func TestOnlyAChangedInstanceGetsANewEndpoint(t *testing.T) {
	before, err := compile(t, nil, udp("same", `"remote-port": 1`), udp("moved", `"remote-port": 2`))
	parenttest.Check(t, err)
	after, err := compile(t, before, udp("same", `"remote-port": 1`), udp("moved", `"remote-port": 3`))
	parenttest.Check(t, err)

	if after["same"] != before["same"] {
		t.Error("the unchanged instance has a new endpoint")
	}
	if before["moved"].Port != 2 || after["moved"].Port != 3 {
		t.Errorf("the port went from %d to %d", before["moved"].Port, after["moved"].Port)
	}
}

func TestWithoutSegmentationAMessageFitsOneDatagram(t *testing.T) {
	const members = `"remote-port": 1, "enable-segmentation": false, "max-segment-size": 500`
	endpoints, err := compile(t, nil, udp("u", members))
	parenttest.Check(t, err)
	if most := endpoints["u"].MaxMessage; most <= 0 || most >= 500 {
		t.Errorf("a message may have %d bytes, in a datagram of 500 with its header", most)
	}
}

func TestARefusalNamesTheLeaf(t *testing.T) {
	for leaf, entry := range map[string]string{
		"remote-port":      udp("u", `"remote-port": 0`),
		"max-segment-size": udp("u", `"remote-port": 1, "max-segment-size": 127`),
		"path":             https("h", `"path": "/notif?x"`),
		"user-id":          https("h", `"client-identity": {"basic": {"user-id": "a:b", "cleartext-password": "c"}}`),
	} {
		_, err := compile(t, nil, entry)
		if refusal := parenttest.Refusal(t, err, fault.InvalidValue); !strings.HasSuffix(refusal.Path, "/"+leaf) {
			t.Errorf("%s: %#v", leaf, refusal)
		}
	}
}
