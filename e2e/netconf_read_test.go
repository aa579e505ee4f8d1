package e2e

import (
	"net/http"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

func getData(datastore, parameters string) string {
	return `<get-data` + inYANG + `ietf-netconf-nmda"` + withDS + `><datastore>ds:` + datastore + `</datastore>` +
		parameters + `</get-data>`
}

func TestNETCONFFiltersSelectFromAllPublishers(t *testing.T) {
	t.Parallel()
	n := newNETCONFNode(t, 2)
	s := n.session("olga")
	all := []string{"xe-1/0/0", "xe-1/0/1", "xe-2/0/0", "xe-2/0/1"}

	for _, c := range []struct {
		subtree string
		want    []string
	}{
		{`<interfaces` + inIF + `/>`, all},
		{`<interfaces xmlns=""/>`, all},
		{`<interfaces/>`, all},
		{`<interfaces` + inIF + `><interface><name>xe-2/0/1</name></interface></interfaces>`, all[3:]},
		{`<interfaces` + inIF + `><interface><name>absent</name></interface></interfaces>`, nil},
		{`<interfaces xmlns="urn:example:other"/>`, nil},
		{``, nil},
	} {
		wantEqual(t, "the names for "+c.subtree, textsIn(s.get(c.subtree), "name"), c.want)
	}

	const one = `<interfaces` + inIF + `><interface><name>xe-1/0/1</name><oper-status>up</oper-status></interface>` +
		`</interfaces>`
	wantEqual(t, "one leaf", s.xget(`/i:interfaces/i:interface[i:name='xe-1/0/1']/i:oper-status`), one)
	// No agent could answer these by itself.
	wantEqual(t, "the last name", textsIn(s.xget(`/i:interfaces/i:interface[last()]/i:name`), "name"), all[3:])
	wantEqual(t, "the names, given one", textsIn(s.xget(`/i:interfaces[i:interface/i:name='xe-2/0/0']`), "name"), all)
	wantContains(t, s.xget(`/i:interfaces/i:interface/i:name | /ietf-netconf-acm:nacm/groups`), "xe-2/0/0", "<groups>")
	wantContains(t, s.call(`<get/>`).data(), "xe-2/0/0", "<yang-library", "<netconf-state")

	s.call(`<get><filter type="xpath" select="/a["/></get>`).fails("invalid-value", "not valid XPath")
	s.call(`<get><filter type="xpath"/></get>`).fails("missing-attribute", "<bad-attribute>select<")
	s.call(`<get><filter type="regex"/></get>`).fails("bad-attribute", "neither subtree nor xpath")
	s.call(`<get><filtre/></get>`).fails("unknown-element", "<bad-element>filtre<", ":rpc/ietf-netconf:get<")

	n.agents[2].signal(syscall.SIGSTOP)
	eventually(t, "the reply tells of the silent agent", func() bool {
		return strings.Contains(s.call(`<get><filter><interfaces/></filter></get>`).text,
			"xe-1/0/1</name>") && strings.Contains(s.call(`<get/>`).text, "<!-- incomplete: no answer from publisher 2")
	})
}

func TestNETCONFReadsEachDatastoreInEachMode(t *testing.T) {
	t.Parallel()
	n := newNETCONFNode(t, 1)
	s := n.session("olga")
	s.edit(`<nacm` + inNACM + `><read-default>permit</read-default></nacm>`).ok()

	inMode := func(mode string) string {
		return s.call(`<get-config><source><running/></source><filter><nacm/></filter><with-defaults` + inYANG +
			`ietf-netconf-with-defaults">` + mode + `</with-defaults></get-config>`).data()
	}
	wantContains(t, inMode("explicit"), "<read-default>")
	wantLacks(t, inMode("explicit"), "exec-default", "denied-operations")
	wantLacks(t, inMode("trim"), "read-default")
	wantContains(t, inMode("report-all"), "<exec-default>permit")
	wantContains(t, inMode("report-all-tagged"), `wd:default="true">permit</exec-default>`, "<read-default>")
	s.call(`<get-config><source><candidate/></source></get-config>`).fails("unknown-element", "candidate")
	s.call(`<commit/>`).fails("operation-not-supported", "candidate")

	const nacm = `<subtree-filter><nacm` + inNACM + `/></subtree-filter>`
	data := func(datastore, parameters string) string { return s.call(getData(datastore, parameters)).data() }
	s.call(getData("running", "")).want(`<data`+inYANG+`ietf-netconf-nmda"><`, "<groups>")
	wantLacks(t, data("running", ""), "xe-1/0/0")
	wantContains(t, data("operational", ""), "xe-1/0/0", "<exec-default>")
	wantLacks(t, data("operational", nacm+`<config-filter>false</config-filter>`), "<groups>")
	wantContains(t, data("operational", nacm+`<config-filter>false</config-filter>`), "<denied-operations>")
	wantLacks(t, data("operational", nacm+`<config-filter>true</config-filter>`), "<denied-operations>")
	wantEqual(t, "one level", data("running", nacm+`<max-depth>1</max-depth>`), `<nacm`+inNACM+`></nacm>`)
	wantEqual(t, "two levels below a selected node",
		data("running", `<xpath-filter>/ietf-netconf-acm:nacm/groups</xpath-filter><max-depth>2</max-depth>`),
		nacmGroups(`<group><name>admin</name></group>`))
	s.call(getData("candidate", "")).fails("invalid-value", "only running and operational")
	s.call(getData("operational", "<with-origin/>")).fails("unknown-element", "origin")
}

func TestNETCONFShowsItsSessionsAndServesItsSchemas(t *testing.T) {
	t.Parallel()
	n := newNETCONFNode(t, 0)
	s, other := n.session("olga"), n.session("olga")
	other.call(lockRunning).ok()
	other.call(`<nonsense/>`).fails("operation-not-supported")
	other.exchange(`<rpc xmlns="`+ncNamespace+`"><get/></rpc>`).fails("missing-attribute", "<error-type>rpc<")

	state := s.get(`<netconf-state` + inNCM + `/>`)
	wantEqual(t, "the capabilities", textsIn(state, "capability"), textsIn(s.hello, "capability"))
	wantEqual(t, "the lock's holder", textIn(state, "locked-by-session"), other.id)
	wantContains(t, textsIn(state, "session")[1], "<username>olga<", "<source-host>127.0.0.1<",
		"<in-rpcs>2</in-rpcs><in-bad-rpcs>1</in-bad-rpcs><out-rpc-errors>2<")
	wantContains(t, textIn(state, "statistics"), "<in-sessions>2<", "<in-rpcs>3<")
	wantContains(t, textIn(state, "schemas"), "<identifier>ietf-yang-push</identifier><version>2019-09-09<")
	n.fetchSchema().wantValid("get", state)

	const sessions = "/ietf-netconf-monitoring:netconf-state/sessions"
	s.call(establishment(sessions, `<on-change`+inYP+`/>`)).want()
	wantLacks(t, s.next(update).text, "out-notifications") // Each update would cause the next.
	other.call(`<close-session/>`).ok()
	wantContains(t, s.next(change).text, "delete", "session="+other.id)

	schema := func(parameters string) rpcReply {
		return s.call(`<get-schema` + inNCM + `>` + parameters + `</get-schema>`)
	}
	schema(`<identifier>linecast</identifier>`).want("<data" + inNCM + ">module linecast {\n")
	schema(`<identifier>linecast</identifier><version>2000-01-01</version>`).fails("invalid-value", "the node has")
	schema(`<identifier>linecast</identifier><format>yin</format>`).fails("invalid-value", "only format is yang")
	schema(`<identifier>absent</identifier>`).fails("invalid-value", "no module")

	wantLacks(t, n.get("/restconf/operations").want(http.StatusOK).body, "edit-config", "get-data")
}

func TestWithoutNETCONFAFeedMayReportADevicesOwnNETCONFState(t *testing.T) {
	t.Parallel()
	const state = "ietf-netconf-monitoring:netconf-state"
	n := newNode(t, 0)
	n.addFeed(1, "--owns", "/"+state).send(`{"` + state + `": {"statistics": {"in-sessions": 77}}}`)
	wantLacks(t, n.get(dataPath+"/"+state).want(http.StatusOK, "77").body, "capabilities")
}

// amendingMonitoring returns a directory with the published ietf-netconf-monitoring, and a module that amends it.
func amendingMonitoring(t *testing.T, amendment string) string {
	dir := yangDir(t, `module vendor { namespace "urn:example:vendor"; prefix v;
		import ietf-netconf-monitoring { prefix ncm; }
		container box { config false; } `+amendment+`}`)
	published := testenv.Read(t, testenv.Published(t, "ietf-netconf-monitoring", "2010-10-04"))
	putFile(t, filepath.Join(dir, "ietf-netconf-monitoring.yang"), published)
	return dir
}

func TestADeviceMayAmendNETCONFStateUnlessTheParentServesIt(t *testing.T) {
	t.Parallel()
	const state = "ietf-netconf-monitoring:netconf-state"
	augmented := amendingMonitoring(t, `augment /ncm:netconf-state/ncm:statistics { leaf commits { type uint8; } }`)
	n := newNode(t, 0, "--yang-dir", augmented)
	n.addFeed(1, "--owns", "/netconf-state").send(`{"` + state + `": {"statistics": {"vendor:commits": 77}}}`)
	n.get(dataPath+"/"+state).want(http.StatusOK, `"vendor:commits": 77`)

	removed := amendingMonitoring(t, `deviation /ncm:netconf-state { deviate not-supported; }`)
	n = newNode(t, 0, "--yang-dir", removed)
	wantLacks(t, n.get(dataPath).want(http.StatusOK).body, state)

	serving := newNETCONFNode(t, 0, "--yang-dir", removed)
	wantContains(t, serving.session("olga").get(`<netconf-state/>`), "<username>olga<")
	serving.parent.await("own nodes cannot be changed")
}

func TestTheLibraryGivesTheSameURLsOverNETCONF(t *testing.T) {
	t.Parallel()
	n := newNETCONFNode(t, 0)
	s := n.session("olga")
	location := textIn(s.xget(`/yang-library/module-set/module[name='linecast']`), "location")
	wantContains(t, location, n.url)
	n.get(strings.TrimPrefix(location, n.url)).want(http.StatusOK, "module linecast {")
	wantContains(t, s.xget(`/modules-state/module[name='linecast']`), "<schema>"+location+"<")
}
