package e2e

import (
	"encoding/xml"
	"html"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

var (
	foldedLine = regexp.MustCompile(`\\\n\s*`)
	rpcExample = regexp.MustCompile(`(?s)<(?:netconf:)?rpc\s.*?</(?:netconf:)?rpc>`)
)

// requestsIn returns the rpc elements in a specification.
func requestsIn(t *testing.T, name string) []string {
	t.Helper()
	text := pageBreak.ReplaceAllString(testenv.Read(t, testenv.Shared(t, "specs/"+name)), "")
	return rpcExample.FindAllString(foldedLine.ReplaceAllString(text, ""), -1)
}

// sampleModule has the nodes that the examples select.
const sampleModule = `module sample { namespace "https://example.com/sample-data/1.0"; prefix ex;
	container foo { config false; leaf x { type string; } } container bar { config false; leaf x { type string; } } }`

var exampleID = regexp.MustCompile(`<id>\d+</id>`)

func TestTheSpecificationsExamplesSubscribeAndModify(t *testing.T) {
	t.Parallel()
	n := newNETCONFNode(t, 1, "--yang-dir", yangDir(t, sampleModule))
	n.addFeed(2, "--owns", "/sample:foo").send(`{"sample:foo": {"x": "a"}}`)
	n.addFeed(3, "--owns", "/sample:bar").send(`{"sample:bar": {"x": "b"}}`)
	// The examples' ids are those that their server gave.
	replay := func(s *netconfSession, request, id string) rpcReply {
		return s.exchange(exampleID.ReplaceAllString(request, "<id>"+id+"</id>"))
	}

	for name, publisher := range map[string]uint32{
		"distributed-notif-17.txt": 1, "distributed-notif-05.xml": 3, "distributed-notif-02.txt": 3,
		"multi-stream-originators-00.txt": 3,
	} {
		requests := requestsIn(t, name)
		wantEqual(t, "the number of examples in "+name, len(requests), 2)
		s := n.session("olga")
		reply := s.exchange(requests[0]).want(`message-id="101"`, ">2</"+publisherID+">")
		replay(s, requests[1], textIn(reply.text, "id")).ok()
		wantContains(t, s.wantList(modified, publisher).text, "<period>250</period>")
	}

	s := n.session("olga")
	push := requestsIn(t, "rfc8641.txt")
	replay(s, push[2], textIn(s.exchange(push[0]).want().text, "id")).ok()
	onChange := textIn(s.exchange(push[1]).want().text, "id")
	replay(s, push[3], onChange).ok()
	wantContains(t, s.nextFrom(2).text, "<x>a</x>")
	s.nextFrom(3)

	binding := requestsIn(t, "rfc8640.txt")
	s.exchange(binding[0]).want("<name>NETCONF</name>")
	replay(s, binding[3], onChange).ok()
	s.exchange(requestsIn(t, "rfc6022.txt")[0]).want("<identifier>sample</identifier>")
	s.exchange(requestsIn(t, "yp-transport-capabilities-06.txt")[0]).want("udp-notif</transport-protocol>")
	n.session("olga").exchange(requestsIn(t, "rfc5277.txt")[0]).ok()
}

// The example has nodes of earlier revisions of two modules. Each is refused by name, and the rest works.
func TestTheBrokerDraftsEditConfigWorksOnceItFitsTheModules(t *testing.T) {
	t.Parallel()
	n := newNETCONFNode(t, 1)
	collector := newUDPCollector(t, false)
	s := n.session("olga")
	request := strings.NewReplacer("203.0.113.1", "127.0.0.1", "12345", decimal(collector.port)).
		Replace(requestsIn(t, "message-broker-integration-13.txt")[0])

	for _, c := range []struct{ name, tag, pattern, replacement string }{
		{"revision", "unknown-element", `(?s)<revision .*</revision>`, ""},
		{"address", "unknown-element", `address>`, "remote-address>"},
		{"port", "unknown-element", `\bport>`, "remote-port>"},
		{"max-segment-size", "invalid-value", `<max-segment-size/>`, ""},
	} {
		s.exchange(request).fails(c.tag, c.name)
		request = regexp.MustCompile(c.pattern).ReplaceAllString(request, c.replacement)
	}
	s.exchange(request).ok()
	wantEqual(t, "the subscription", collector.next(started).id, 6666)
}

var importOrInclude = regexp.MustCompile(`(?m)^\s*(?:import|include) "?([\w.-]+)`)

// These are NetGauze's requests, in its order, for a subscription whose start it has missed.
func TestNetGauzesRequestsFetchASchemaThatValidatesTheUpdates(t *testing.T) {
	t.Parallel()
	n := newNETCONFNode(t, 1)
	n.addUser("netgauze")
	n.switchEnvelope(true)
	collector := n.addUDPCollector(false, "")
	n.patch(dataPath, `{"ietf-subscribed-notifications:filters": {"ietf-yang-push:selection-filter": [
		{"filter-id": "ports", "datastore-xpath-filter": "/ietf-interfaces:interfaces"}]}}`).want(http.StatusNoContent)
	n.patch(subscriptionsPath, overUDP(subscriptionConfig(1, "collector",
		`"ietf-yang-push:datastore": "ietf-datastores:operational", "ietf-yang-push:selection-filter-ref": "ports",
		"ietf-yang-push:periodic": {"period": 10}`))).want(http.StatusNoContent)

	s := n.session("netgauze")
	wantContains(t, s.get(`<subscriptions`+inSN+`><subscription><id>1</id></subscription></subscriptions>`),
		">ports</selection-filter-ref>")
	wantContains(t, s.get(`<filters`+inSN+`/>`), "ietf-interfaces:interfaces</datastore-xpath-filter>")

	const inLibrary = inYANG + `ietf-yang-library"`
	library := s.get("\n  <yang-library" + inLibrary + ">\n  </yang-library>\n" +
		"  <modules-state" + inLibrary + ">\n  </modules-state>\n")
	wantNetGauzesOrder(t, library)

	fetched := fetchClosure(s, library, "ietf-interfaces")
	s.call(`<close-session/>`).ok()
	wantContains(t, strings.Join(fetched.names, " "), "ietf-ip ", "linecast-ip-deviations", "ietf-yang-types")

	contents := regexp.MustCompile(`"datastore-contents":(\{.*\]\}\})`).FindStringSubmatch(collector.next(update).text)
	byURL := n.fetchSchema()
	for name, text := range fetched.texts {
		wantEqual(t, "the text of "+name, text, byURL.texts[name])
	}
	byURL.library = library
	byURL.wantValid("get", contents[1])
}

func wantNetGauzesOrder(t *testing.T, library string) {
	t.Helper()
	wantEqual(t, "whether yang-library comes first", strings.HasPrefix(library, "<yang-library"), true)
	wantContains(t, library, "<content-id>", "<modules-state", "</augmented-by>")

	moduleSet := textIn(library, "module-set")
	wantLacks(t, moduleSet, "</import-only-module><module>")
	order := []string{"name", "revision", "namespace", "location", "submodule", "feature", "deviation", "augmented-by"}
	for _, module := range textsIn(moduleSet, "module") {
		var places []int
		for _, tag := range regexp.MustCompile(`</([\w-]+)>`).FindAllStringSubmatch(module, -1) {
			places = append(places, slices.Index(order, tag[1]))
		}
		if !slices.IsSorted(places) || slices.Contains(places, -1) {
			t.Errorf("the order in %s", module)
		}
	}
}

type closure struct {
	names []string
	texts map[string]string
}

// fetchClosure gets a module, and all that it imports or includes, or that deviates or augments it, and so on.
func fetchClosure(s *netconfSession, library, first string) closure {
	var sets struct {
		Implemented []listedModule `xml:"module-set>module"`
		Imported    []listedModule `xml:"module-set>import-only-module"`
	}
	if err := xml.Unmarshal([]byte(library), &sets); err != nil {
		s.t.Fatal(err)
	}
	listed := map[string]listedModule{}
	for _, m := range slices.Concat(sets.Imported, sets.Implemented) {
		listed[m.Name] = m
	}

	c := closure{names: []string{first}, texts: map[string]string{}}
	for i := 0; i < len(c.names); i++ {
		m := listed[c.names[i]]
		c.texts[m.Name] = html.UnescapeString(s.call(`<get-schema` + inNCM + `><identifier>` + c.names[i] +
			`</identifier><version>` + m.Revision + `</version><format>yang</format></get-schema>`).data())

		needed := slices.Concat(m.Deviations, m.AugmentedBy)
		for _, match := range importOrInclude.FindAllStringSubmatch(c.texts[m.Name], -1) {
			needed = append(needed, match[1])
		}
		for _, name := range needed {
			if !slices.Contains(c.names, name) {
				c.names = append(c.names, name)
			}
		}
	}
	return c
}
