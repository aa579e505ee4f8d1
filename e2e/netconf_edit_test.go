package e2e

import (
	"net/http"
	"strings"
	"syscall"
	"testing"
)

func xmlGroup(attributes, name, members string) string {
	return `<group` + attributes + `><name>` + name + `</name>` + members + `</group>`
}

func doing(operation string) string { return ` nc:operation="` + operation + `"` }

func TestEditConfigHasEveryOperation(t *testing.T) {
	t.Parallel()
	n := newNETCONFNode(t, 0)
	s := n.session("olga")
	const a, b = `<user-name>a</user-name>`, `<user-name>b</user-name>`
	const none = `<default-operation>none</default-operation>`

	for _, c := range []struct{ groups, parameter, tag, want string }{
		{xmlGroup("", "g", a), "", "", "a"},
		{xmlGroup("", "g", b), "", "", "a b"},
		{xmlGroup(doing("create"), "g", ""), "", "data-exists", "a b"},
		{xmlGroup(doing("replace"), "g", b), "", "", "b"},
		{xmlGroup("", "g", a+`<user-name nc:operation="delete">b</user-name>`), "", "", "a"},
		{xmlGroup("", "g", b+`<user-name nc:operation="delete">c</user-name>`), "", "data-missing", "a"},
		{xmlGroup("", "g", `<user-name nc:operation="remove">c</user-name>`), "", "", "a"},
		{xmlGroup("", "g", b), none, "", "a"},
		{xmlGroup("", "g", b+`<user-name nc:operation="create">c</user-name>`), none, "", "a c"},
		{xmlGroup("", "h", `<user-name nc:operation="create">c</user-name>`), none, "data-missing", "a c"},
		{xmlGroup(doing("replace"), "g", b+`<user-name nc:operation="delete">c</user-name>`), "", "", "b"},
		{xmlGroup("", "g", a), `<test-option>test-only</test-option>`, "", "b"},
		{xmlGroup("", "g", a), `<error-option>continue-on-error</error-option>`, "operation-not-supported", "b"},
		{xmlGroup("", "g", a+`<user>x</user>`), "", "unknown-element", "b"},
		{xmlGroup("", "g", a) + `<group nc:operation="delete"/>`, "", "missing-element", "b"},
		{xmlGroup(doing("delete"), "g", `<user-name nc:operation="create">c</user-name>`), "", "bad-attribute", "b"},
		{xmlGroup(doing("erase"), "g", ""), "", "bad-attribute", "b"},
		{`<group><name nc:operation="delete">g</name></group>`, "", "missing-element", "b"},
		{xmlGroup(` operation="delete"`, "g", ""), "", "", ""},
		{xmlGroup(doing("delete"), "g", ""), "", "data-missing", ""},
	} {
		reply := s.edit(nacmGroups(c.groups), c.parameter)
		wantEqual(t, "the error of "+c.groups+" in "+reply.text, textIn(reply.text, "error-tag"), c.tag)
		members := textsIn(s.get(nacmGroups(xmlGroup("", "g", ""))), "user-name")
		wantEqual(t, "the members after "+c.groups, strings.Join(members, " "), c.want)
	}

	onConfig := func(operation string) rpcReply {
		return s.call(`<edit-config><target><running/></target><config` + doing(operation) + `>` +
			nacmGroups(xmlGroup("", "g", a)) + `</config></edit-config>`)
	}
	onConfig("delete").fails("unknown-attribute", "<bad-element>config<")
	onConfig("merge").ok()

	s.edit(`<nacm`+inNACM+`><enable-nacm>maybe</enable-nacm></nacm>`).fails("invalid-value",
		">/ietf-netconf-acm:nacm/ietf-netconf-acm:enable-nacm</error-path>")
	s.edit(`<interfaces`+inIF+`><interface><name>x</name></interface></interfaces>`).
		fails("invalid-value", "agents report")
}

func TestEditConfigKeepsAndChangesTheOrderOfRules(t *testing.T) {
	t.Parallel()
	s := newNETCONFNode(t, 0).session("olga")
	rule := func(name, attributes string) string {
		return `<rule` + attributes + `><name>` + name + `</name><action>deny</action></rule>`
	}
	list := func(rules string) string {
		return `<nacm` + inNACM + ` xmlns:y="urn:ietf:params:xml:ns:yang:1"` +
			` xmlns:n="urn:ietf:params:xml:ns:yang:ietf-netconf-acm"><rule-list><name>l</name>` + rules +
			`</rule-list></nacm>`
	}

	s.edit(list(rule("a", "") + rule("b", doing("create")) + rule("c", ""))).ok()
	s.edit(list(rule("d", ` y:insert="first"`) + rule("c", ` y:insert="after" y:key="[n:name='a']"`))).ok()
	wantEqual(t, "the order", textsIn(s.get(list("")), "name"), []string{"l", "d", "a", "c", "b"})
	s.edit(list(rule("e", ` y:insert="after" y:key="[n:name='z']"`))).fails("bad-attribute", "missing-instance")
	s.edit(list(rule("e", ` y:insert="before"`))).fails("missing-attribute", "<bad-attribute>key<")
}

func TestNETCONFValidatesReplacesAndActs(t *testing.T) {
	t.Parallel()
	n := newNETCONFNode(t, 1)
	s := n.session("olga")
	collector := n.addCollector(collectorOptions{})
	const getConfig = `<get-config><source><running/></source></get-config>`
	before := s.call(getConfig).data()

	subscription := func(instance string) string {
		return `<subscription><id>1</id>` + xmlTerms(allInterfaces, every(10)) +
			`<transport xmlns:h="urn:ietf:params:xml:ns:yang:ietf-https-notif-transport">h:https</transport>` +
			`<receivers><receiver><name>r</name><receiver-instance-ref` + inYANG +
			`ietf-subscribed-notif-receivers">` + instance + `</receiver-instance-ref></receiver></receivers>` +
			`</subscription>`
	}
	validate := func(instance string) rpcReply {
		whole := strings.Replace(before, "</subscriptions>", subscription(instance)+"</subscriptions>", 1)
		return s.call(`<validate><source><config>` + whole + `</config></source></validate>`)
	}
	validate("collector").ok()
	validate("absent").fails("data-missing", "instance-required")
	s.call(`<validate><source><running/></source></validate>`).ok()
	wantEqual(t, "the configuration after validate", s.call(getConfig).data(), before)

	editData := func(datastore string) rpcReply {
		return s.call(`<edit-data` + inYANG + `ietf-netconf-nmda"` + withDS + `><datastore>ds:` + datastore +
			`</datastore><config><subscriptions` + inSN + `>` + subscription("collector") +
			`</subscriptions></config></edit-data>`)
	}
	editData("operational").fails("invalid-value", "only running")
	editData("running").ok()
	collector.wantList(started, 1)
	collector.nextFrom(1)

	s.call(`<action xmlns="urn:ietf:params:xml:ns:yang:1"><subscriptions` + inSN + `><subscription><id>1</id>` +
		`<receivers><receiver><name>r</name><reset/></receiver></receivers></subscription></subscriptions></action>`).
		want("<time" + inSN + ">")
	collector.next(started)

	s.call(`<copy-config><target><running/></target><source><config>` + before + `</config></source></copy-config>`).
		ok()
	collector.next(terminated)
	s.edit(nacmGroups(xmlGroup("", "g", ""))).ok()
	s.edit(before, `<default-operation>replace</default-operation>`).ok()
	s.call(`<delete-config><target><running/></target></delete-config>`).fails("invalid-value", "cannot be deleted")

	n.parent.stop(syscall.SIGKILL)
	n.startParent()
	wantEqual(t, "the configuration after a restart", n.session("olga").call(getConfig).data(), before)
}

func TestALockHoldsAgainstBothProtocolsUntilItsSessionEnds(t *testing.T) {
	t.Parallel()
	n := newNETCONFNode(t, 0)
	other := n.session("olga")
	locker := func() *netconfSession {
		s := n.session("olga")
		s.call(lockRunning).ok()
		return s
	}
	kill := func(id string) string { return `<kill-session><session-id>` + id + `</session-id></kill-session>` }

	holder := locker()
	holder.edit(nacmGroups(xmlGroup("", "g", ""))).ok()
	holder.call(lockRunning).fails("lock-denied")
	other.call(lockRunning).fails("lock-denied", "<session-id>"+holder.id+"<")
	other.call(unlockRunning).fails("operation-failed")
	other.edit(nacmGroups(xmlGroup("", "h", ""))).fails("in-use")
	n.delete(groupsPath+"/group=g").want(http.StatusConflict, "in-use", "NETCONF session "+holder.id)
	n.get(groupsPath + "/group=g").want(http.StatusOK)
	holder.call(unlockRunning).ok()
	holder.call(unlockRunning).fails("operation-failed", "not locked")
	n.delete(groupsPath + "/group=g").want(http.StatusNoContent)

	holder = locker()
	holder.call(`<close-session/>`).ok()
	holder = locker()
	holder.call(kill(holder.id)).fails("invalid-value", "close-session")
	other.call(kill("999")).fails("invalid-value", "no session 999")
	other.call(kill(holder.id)).ok()
	holder.wantEnd("killed")

	holder = locker()
	n.do(http.MethodPost, "/restconf/operations/ietf-netconf:kill-session",
		`{"ietf-netconf:input": {"session-id": `+holder.id+`}}`).want(http.StatusNoContent)

	_ = locker().conn.Close()
	byIdentity := `<lock><target><datastore` + inYANG + `ietf-netconf-nmda"` + withDS +
		`>ds:running</datastore></target></lock>`
	eventually(t, "the lock is free", func() bool { return strings.Contains(other.call(byIdentity).text, "<ok/>") })
}
