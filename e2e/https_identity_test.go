package e2e

import (
	"crypto/sha256"
	"crypto/x509"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
)

func fingerprint(certificate *x509.Certificate) string {
	return strings.ReplaceAll(fmt.Sprintf("04 % x", sha256.Sum256(certificate.Raw)), " ", ":")
}

func mapping(certificate *x509.Certificate, mapType string) string {
	return fmt.Sprintf(`"fingerprint": %q, "map-type": "ietf-x509-cert-to-name:%s"`, fingerprint(certificate), mapType)
}

// certMaps takes the members of each entry but its id. It writes them last first, since only the ids give the order.
func certMaps(entries ...string) instance {
	var numbered []string
	for i, entry := range slices.Backward(entries) {
		numbered = append(numbered, fmt.Sprintf(`{"id": %d, %s}`, i+1, entry))
	}
	return instance{
		receiver: `"receiver-identity": {"cert-maps": {"cert-to-name": [` + strings.Join(numbered, ", ") + `]}},`,
	}
}

// hideInterface denies a user one of the interfaces.
func (n *node) hideInterface(user, name string) {
	n.t.Helper()
	n.patch(nacmPath,
		fmt.Sprintf(`{"ietf-netconf-acm:nacm": {"groups": {"group": [{"name": %[1]q, "user-name": [%[1]q]}]},
		"rule-list": [{"name": %[1]q, "group": [%[1]q],
		"rule": [{"name": "hide", "access-operations": "read", "action": "deny",
		"path": "/ietf-interfaces:interfaces/interface[name='%[2]s']"}]}]}}`, user, name)).want(http.StatusNoContent)
}

// wantOnly checks the interfaces in the next few updates.
func (s *station) wantOnly(name string) {
	s.t.Helper()
	for range 5 {
		wantEqual(s.t, "the interfaces", s.next(update).interfaces, []string{name})
	}
}

func TestTheReceiversCertificateDecidesTheRights(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	s := newStation(t)
	n.hideInterface("east.example.net", "xe-1/0/0")
	n.hideInterface("west", "xe-1/0/1")
	east, west := s.certificateFor("east"), s.certificateFor("other")
	s.certificate = east
	s.listen()
	n.useStation(s, certMaps(
		mapping(west.Leaf, "specified")+`, "name": "west"`,
		mapping(s.ca.Leaf, "san-rfc822-name"), // It matches, but yields no name.
		mapping(s.ca.Leaf, "san-dns-name"),
		mapping(s.ca.Leaf, "common-name"),
	))
	n.configure(1, allInterfaces)
	s.wantOnly("xe-1/0/1")

	// The updates that queue up meanwhile were made for east.
	s.halt()
	n.awaitLastError(1, "connection refused")
	replacement := &station{feed: &feed{t: t}, port: s.port, certificate: west}
	t.Cleanup(replacement.halt)
	replacement.listen()
	replacement.wantOnly("xe-1/0/0")
}

func TestAReceiverThatMapsToNoUserGetsNothing(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	s := newStation(t)
	known := s.certificate
	unknown := s.certificateFor("unknown")
	s.listen()
	n.useStation(s, certMaps(mapping(known.Leaf, "common-name")))
	n.configure(1, allInterfaces)
	s.next(update)

	s.halt()
	replacement := &station{feed: &feed{t: t}, port: s.port, certificate: unknown}
	t.Cleanup(replacement.halt)
	replacement.listen()
	n.configure(2, allInterfaces)
	const cause = "no cert-to-name entry matches the receiver's certificate"
	n.awaitLastError(2, cause+", whose fingerprint is "+fingerprint(unknown.Leaf))
	n.agents[1].await(cause)
	wantEqual(t, "the number of requests", len(replacement.visitsFrom(0)), 0)

	n.patch(subscriptionsPath, certMaps(mapping(unknown.Leaf, "san-any")).config("collector", s.port)).
		want(http.StatusNoContent)
	replacement.next(update)
}
