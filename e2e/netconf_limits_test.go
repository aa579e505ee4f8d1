package e2e

import (
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"golang.org/x/crypto/ssh"
)

func TestABadMessageGetsAnErrorAndABadFrameEndsOnlyItsSession(t *testing.T) {
	t.Parallel()
	n := newNETCONFNode(t, 0, "--max-body", "100000", "--max-edits", "3", "--max-streams", "1", "--max-depth", "10")
	s := n.session("olga")

	s.exchange(`<a:rpc xmlns:a="` + ncNamespace + `" message-id="&lt;1" xmlns:x="urn:x" x:by="me"><a:get/></a:rpc>`).
		want(`message-id="&lt;1" xmlns:x="urn:x" x:by="me"><data`)
	s.call(`<get>`).fails("malformed-message", `message-id="7"`, "invalid XML at line 1")
	s.exchange("\x00\xff").fails("malformed-message")
	s.exchange(`<!DOCTYPE a [<!ENTITY b "c">]>`+inRPC(`<get/>`)).fails("malformed-message", "DTD")
	s.call(`<get/><get/>`).fails("malformed-message", "exactly one operation")
	s.call(`<get/>`+strings.Repeat(" ", 5<<20)).fails("too-big", `message-id="7"`, "--max-body")
	s.call(`<get/>` + strings.Repeat(" ", 90_000)).want("</data>")
	s.call(strings.Repeat("<a>", 11)+strings.Repeat("</a>", 11)).fails("too-big", "--max-depth")
	s.edit(nacmGroups(strings.Repeat(xmlGroup(doing("remove"), "g", ""), 4))).fails("too-big", "--max-edits")
	s.call(establishment(allInterfaces, every(100))).want()
	s.call(establishment(allInterfaces, every(100))).fails("resource-denied", "--max-streams")

	broken := n.session("olga")
	broken.call(lockRunning).ok()
	broken.write("\n#x\n")
	broken.wantEnd("bad framing")

	for hello, problem := range map[string]string{
		helloWith("2.0"):           "it needs the capability",
		inRPC(`<get/>`) + "]]>]]>": "must be <hello",
		strings.Replace(helloWith("1.1"), "</hello>", "<session-id>4</session-id></hello>", 1): "session-id",
	} {
		rude := connect(t, must(n.dial("olga", ssh.PublicKeys(n.keys["olga"])))).listen()
		rude.write(hello)
		rude.wantEnd(problem)
	}
	eventually(t, "the bad sessions are counted", func() bool {
		return strings.Contains(s.get(`<netconf-state><statistics/></netconf-state>`),
			"<in-bad-hellos>3</in-bad-hellos><in-sessions>5</in-sessions><dropped-sessions>1<")
	})
	s.call(lockRunning).ok()
}

// ncclient does this now and then, on a busy machine.
func TestAHelloMayComeInChunks(t *testing.T) {
	t.Parallel()
	n := newNETCONFNode(t, 0)
	greeting := func(version string) *netconfSession {
		s := connect(t, must(n.dial("olga", ssh.PublicKeys(n.keys["olga"])))).listen()
		s.write(chunked(strings.TrimSuffix(helloWith(version), "]]>]]>")))
		return s
	}
	greeting("1.1").call(lockRunning).ok()
	greeting("1.0").wantEnd("chunks need the capability")
}

func TestAClientThatStallsLosesItsSession(t *testing.T) {
	t.Parallel()
	n := newNETCONFNode(t, 0, "--max-body-time", "3s", "--max-write-time", "3s")
	n.addAgent(1, "--source", "sim", "--ports", "300")
	healthy := n.session("olga")
	healthy.call(establishment(allInterfaces+"/oper-status", every(50))).want()

	silent := must(net.Dial("tcp", n.address()))
	defer silent.Close()
	shy := connect(t, must(n.dial("olga", ssh.PublicKeys(n.keys["olga"])))).listen()
	aimless, _, err := must(n.dial("olga", ssh.PublicKeys(n.keys["olga"]))).OpenChannel("session", nil)
	if err != nil {
		t.Fatal(err)
	}
	var told transcript
	go func() { _, _ = io.Copy(&told, aimless.Stderr()) }()
	slow := n.session("olga")
	slow.write("\n#100\n<rpc")
	deaf := n.unread("olga")
	deaf.write(chunked(inRPC(lockRunning)) + chunked(inRPC(establishment(allInterfaces, every(10)))))

	shy.wantEnd("sends no hello")
	slow.wantEnd("--max-body-time")
	eventually(t, "a channel without a subsystem ends", func() bool {
		return strings.Contains(told.String(), "does not ask for the netconf subsystem")
	})
	_ = silent.SetDeadline(time.Now().Add(patience))
	wantEqual(t, "all that a silent client gets", string(must(io.ReadAll(silent))), "SSH-2.0-linecast\r\n")
	n.parent.await("reads too slowly.*--max-write-time")

	eventually(t, "its subscription is gone", func() bool {
		return strings.Count(n.get(subscriptionsPath).want(http.StatusOK).body, "dynamic") == 1
	})
	healthy.call(lockRunning).ok()
	healthy.skip()
	healthy.nextFrom(1)
}

func TestAUsersRateCountsBothProtocolsAndConnectionsAreBounded(t *testing.T) {
	t.Parallel()
	n := newNETCONFNode(t, 0, "--max-rate", "1", "--max-connections", "2")
	s := n.session("olga")
	const nothing = `<get><filter/></get>`
	s.call(nothing).want("</data>")

	n.session("olga")
	if _, err := n.dial("olga", ssh.PublicKeys(n.keys["olga"])); err == nil {
		t.Error("a third connection is let in")
	}

	overHTTP := n.as("olga")
	eventually(t, "requests over RESTCONF use up those of NETCONF", func() bool {
		if overHTTP.get("/restconf").status == http.StatusOK {
			return false
		}
		return strings.Contains(s.call(nothing).text, "--max-rate")
	})
	wantEqual(t, "the outcome", n.lastAuditEntry().Outcome, "throttled")
	eventually(t, "the session goes on", func() bool { return strings.Contains(s.call(nothing).text, "</data>") })
}
