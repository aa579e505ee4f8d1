package e2e

import (
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"testing"
)

func (c client) switchEnvelope(on bool) {
	c.t.Helper()
	c.patch(subscriptionsPath,
		fmt.Sprintf(`{"ietf-subscribed-notifications:subscriptions": `+
			`{"ietf-yp-notification:enable-notification-envelope": %v}}`, on)).want(http.StatusNoContent)
}

// wantUnbroken checks that each publisher's messages are numbered 1, 2, 3 and on, but for repeats of the last.
func (f *feed) wantUnbroken() {
	f.t.Helper()
	last := map[uint32]event{}
	for _, e := range f.all() {
		var publisher uint32
		if e.kind == update || e.kind == change {
			publisher = e.publishers[0]
		}
		if e.sequence != last[publisher].sequence+1 && e.text != last[publisher].text {
			f.t.Fatalf("publisher %d sent %d after %d", publisher, e.sequence, last[publisher].sequence)
		}
		last[publisher] = e
	}
}

// first returns the first event that matches, wherever it is.
func (f *feed) first(matches func(event) bool) event {
	f.t.Helper()
	f.read = 0
	return f.until("a message", matches)
}

func ofKind(kind string) func(event) bool { return func(e event) bool { return e.kind == kind } }

var contentID = regexp.MustCompile(`,"ietf-yang-push-revision:yang-library-content-id":"\w+"|` +
	`<yang-library-content-id [^>]*>\w+</yang-library-content-id>`)

// A route is one subscription on one transport.
type route struct {
	*feed
	id     uint32
	change func(members string)
	end    func()
}

func (n *node) openRoute(transport, members string) route {
	if transport == "sse" {
		sub, stream := n.subscribe(members)
		return route{stream, sub.ID, func(members string) {
			n.rpc("modify-subscription", sub.idMember()+","+members).want(http.StatusNoContent)
		}, func() { n.rpc("kill-subscription", sub.idMember()).want(http.StatusNoContent) }}
	}
	r := route{id: 1, end: func() { n.delete(subscriptionPath(1)).want(http.StatusNoContent) }}
	adapt := overUDP
	if transport == "https" {
		r.feed = n.addCollector(collectorOptions{}).feed
		adapt = strings.Clone
	} else {
		r.feed = n.addUDPCollector(transport == "dtls", "").feed
	}
	r.change = func(members string) {
		n.patch(subscriptionsPath, adapt(subscriptionConfig(1, "collector", members))).want(http.StatusNoContent)
	}
	r.change(members)
	return r
}

func TestEveryTransportInEveryEncoding(t *testing.T) {
	t.Parallel()
	identities := map[string]string{
		"json": "encode-json",
		"xml":  "encode-xml",
		"cbor": "ietf-udp-notif-transport:encode-cbor",
	}
	for _, transport := range []string{"sse", "https", "udp", "dtls"} {
		for encoding, identity := range identities {
			if transport == "sse" && encoding == "cbor" {
				continue
			}
			t.Run(transport+" "+encoding, func(t *testing.T) {
				t.Parallel()
				n := newNode(t, 1, "--hostname", "router.example")
				n.addCard(2, "--flap", "200ms")
				n.switchEnvelope(true)
				r := n.openRoute(transport, terms(allInterfaces, 10)+`, "encoding": "`+identity+`"`)
				if transport != "sse" {
					wantEqual(t, "the publishers", r.first(ofKind(started)).publishers, []uint32{1, 2})
				}
				periodic := r.first(func(e event) bool { return e.isFrom(1) })
				wantEqual(t, "the interfaces", r.first(func(e event) bool { return e.isFrom(2) }).interfaces,
					[]string{"xe-2/0/0", "xe-2/0/1"})
				if periodic.hostname != "router.example" || periodic.observed.IsZero() ||
					periodic.observed.After(periodic.time) {
					t.Errorf("a wrong envelope: %s", periodic.text)
				}

				r.change(onChange(allInterfaces+"[starts-with(name,'xe-2')]", ""))
				announced := r.first(ofKind(modified)).text
				wantContains(t, announced, "module-version", "2018-02-20",
					decode[string](n.get(dataPath+"/ietf-yang-library:yang-library/content-id")))
				sync := r.first(func(e event) bool {
					return e.kind == update && !strings.Contains(e.text, "in-octets")
				}).text
				patch := r.first(ofKind(change)).text
				r.end()
				last := r.first(ofKind(terminated)).text
				// That collector reads each publisher's session apart, and so knows no order among them.
				if transport != "dtls" {
					r.wantOrder(r.id, map[string][]uint32{"sse": {1, 2}}[transport]...)
				}
				r.wantUnbroken()
				if transport != "sse" {
					n.wantSourcePorts(r.feed)
				}
				if encoding != "cbor" && transport == "udp" {
					wantContains(t, periodic.text+sync+patch, "current-accounting", "initial-state", "state-changed")
					// The content-id refers to the library, which the validator is not given.
					validate(t, "notification", periodic.text, contentID.ReplaceAllString(announced, ""), sync, patch,
						last)
				}
			})
		}
	}
}

func TestSwitchingTheEnvelopeEndsEverySubscription(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	collector := n.addCollector(collectorOptions{})
	n.configure(1, allInterfaces)
	sub, stream := n.subscribe(terms(allInterfaces, 10))
	wantLacks(t, collector.next(update).text, "envelope", "timestamp")
	stream.next(update)

	n.switchEnvelope(true)
	wantLacks(t, stream.next(terminated).text+collector.next(terminated).text, "envelope")
	wantContains(t, collector.following(started).text, "envelope")
	wantContains(t, collector.following(update).text, "envelope")
	n.get(subscriptionPath(sub.ID)).want(http.StatusNotFound)

	n.switchEnvelope(false)
	wantContains(t, collector.next(terminated).text, "envelope")
	wantLacks(t, collector.following(started).text, "envelope")
	n.get(capabilitiesPath).
		want(http.StatusOK, `"hostname-sequence-number": true`, "udp-notif", "dtls12", "encode-cbor")
}
