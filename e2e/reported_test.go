package e2e

import (
	"net/http"
	"testing"
)

// namesakes has a node of ietf-system's name, and the prefix of ietf-hardware.
const namesakes = `module vendor {
  namespace "urn:example:vendor"; prefix hw;
  identity kind; identity big { base kind; }
  container system {
    config false;
    leaf kind { type identityref { base kind; } }
    leaf location { type string; }
    leaf contact { type string; }
  }
}`

func TestADevicesNamesKeepTheirMeaningBesideTheSourcesModules(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0, "--yang-dir", yangDir(t, namesakes))
	n.addFeed(1, "--owns", "/system").
		send(`{"vendor:system": {"kind": "hw:big", "location": "rack 7", "contact": "noc"}}`)
	n.addFeed(2, "--owns", "/ietf-system:system").send(`{"ietf-system:system": {"hostname": "r1", "location": "hall"}}`)

	for filter, want := range map[string]string{
		"/system":                              "rack 7",
		"/system/location":                     "rack 7",
		"/system[string-length(contact)=3]":    "rack 7",
		"/hw:system[kind='hw:big']":            "rack 7",
		"/system/hostname":                     "r1",
		"/ietf-system:system/location":         "hall",
		"/system/contact | /system/location/.": "noc",
	} {
		sub := n.establish(filter)
		wantEqual(t, "the number of publishers of "+filter, len(sub.Publishers), 1)
		wantContains(t, n.stream(sub.URI).next(update).text, want)
	}

	n.patch(nacmPath, rulesFor("operators", `{"name": "hide", "path": "/system/contact", "action": "deny"}`)).
		want(http.StatusNoContent)
	olga := n.as("olga", "--group", "operators")
	wantLacks(t, olga.get(dataPath+"/vendor:system").want(http.StatusOK, "rack 7").body, "noc")
}

func TestAFeedReportsInASourcesModuleAndRaisesItsNotifications(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	_, events := n.subscribe(netconfStream)
	n.addFeed(1, "--owns", "/hardware").send(
		`{"ietf-hardware:hardware": {"component": [{"name": "fan-1", "class": "iana-hardware:fan"}]}}`,
		`{"ietf-hardware:hardware-state-oper-enabled": {"name": "fan-1"}}`)

	n.get(dataPath+"/ietf-hardware:hardware").want(http.StatusOK, "fan-1")
	wantContains(t, events.next("hardware-state-oper-enabled").text, "fan-1")
}

func TestANameThatTwoSourcesModulesShareSelectsBoth(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.addHostAgent(1)
	_, addresses := n.subscribe(terms("//address", 10))
	wantContains(t, addresses.nextFrom(1).text, "prefix-length")

	n.addFeed(2, "--owns", "/routing").send(`{"ietf-routing:routing": {"ribs": {"rib": [
		{"name": "4", "routes": {"route": [{"ietf-ipv4-unicast-routing:destination-prefix": "10.0.0.0/8"}]}},
		{"name": "6", "routes": {"route": [{"ietf-ipv6-unicast-routing:destination-prefix": "fc00::/7"}]}}]}}}`)
	n.awaitData(dataPath+"/ietf-routing:routing", "fc00::/7")
	_, prefixes := n.subscribe(terms("/routing/ribs/rib/routes/route/destination-prefix", 10))
	wantContains(t, prefixes.nextFrom(2).text, "10.0.0.0/8", "fc00::/7")
}
