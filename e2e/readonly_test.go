package e2e

import (
	"net/http"
	"testing"
)

func TestAReadOnlyUserSeesAllButSecretsAndChangesNothing(t *testing.T) {
	t.Parallel()
	netconf := newNETCONFNode(t, 1, "--yang-dir", yangDir(t, `module safe {
  namespace "urn:example:safe";
  prefix s;
  import ietf-netconf-acm { prefix nacm; }
  container safe {
    leaf label { type string; }
    leaf community { nacm:default-deny-all; type string; }
    leaf cleartext-password { type string; }
  }
}`))
	n := operator{netconf.node}
	n.addFeed(2, "--owns", "/safe").
		send(`{"safe:safe": {"label": "l", "community": "hush", "cleartext-password": "hush"}}`)
	s := n.addStation()
	identity := s.certificateFor("node")
	n.command("receiver", "add", "spare", "https://127.0.0.1:1", "--ca", s.caFile(), "--no-test",
		"--client-cert", writeTemp(t, chainAsPEM(identity.Certificate...)+keyAsPEM(identity)),
		"--basic-user", "node", "--basic-password-file", writeTemp(t, "hush"))
	n.command("subscription", "add", "/interfaces", "--receiver", "collector")
	admins := n.establish(allInterfaces)

	// Neither the defaults nor a rule for everybody moves the user's rights.
	n.givePassword("pw", "add", "rita", "--read-only")
	n.patch(nacmPath, `{"ietf-netconf-acm:nacm": {"read-default": "deny", "write-default": "permit", "rule-list": [
		{"name": "lax", "group": ["*"], "rule": [
			{"name": "all", "access-operations": "create update delete exec", "action": "permit"}]}]}}`).
		want(http.StatusNoContent)
	rita := n.withPassword("rita", "pw")
	login := []string{"--user", "rita", "--password-file", writeTemp(t, "pw")}

	for _, query := range []string{"", "?depth=20", "?linecast-xpath=/*"} {
		wantContains(t, n.get(dataPath+query).body, "hush", `"cleartext-private-key"`)
		seen := rita.get(dataPath + query).want(http.StatusOK).body
		for _, part := range []string{"linecast:publishers", publisherID, "rule-list", "cert-data", `"label"`,
			"oper-status", decimal(admins.ID)} {
			wantContains(t, seen, part)
		}
		wantLacks(t, seen, "hush", `"cleartext-private-key"`, "/restconf/subscriptions/")
	}
	wantContains(t, n.failure(1, append([]string{"get", "/safe[community='hush']"}, login...)...), "selects no data")
	wantRows(t, n.command(append([]string{"status"}, login...)...), "1|sim, simulated|up|", "Nothing is wrong.")
	wantContains(t, n.command(append([]string{"subscribe", "/interfaces", "--count", "1"}, login...)...), "publisher 1")

	before := n.get(dataPath + "?content=config").body
	for _, args := range [][]string{
		{"subscription", "add", "/safe", "--receiver", "collector"},
		{"subscription", "remove", "1"},
		{"subscription", "remove", decimal(admins.ID)},
		{"receiver", "add", "new", "udp://127.0.0.1:1"},
		{"receiver", "remove", "spare"},
		{"receiver", "test", "collector"},
	} {
		wantContains(t, n.failure(1, append(args, login...)...), "403 Forbidden")
	}
	rita.do(http.MethodPost, subscriptionPath(1)+"/receivers/receiver=collector/reset", "").want(http.StatusForbidden)
	rita.rpc("establish-subscription", terms(allInterfaces, 100)+`, "linecast:receiver-instance": "collector"`).
		want(http.StatusForbidden)

	netconf.addUser("rolf", "--read-only", "--group", "admin")
	rolf := netconf.session("rolf")
	wantContains(t, rolf.xget("/subscriptions"), "user-id")
	wantLacks(t, rolf.xget("/subscriptions"), "hush")
	rolf.call("<lock><target><running/></target></lock>").fails("access-denied")
	rolf.edit(nacmGroups("<group><name>new</name></group>")).fails("access-denied")
	wantEqual(t, "the configuration", n.get(dataPath+"?content=config").body, before)

	n.patch(nacmPath, `{"ietf-netconf-acm:nacm": {"enable-external-groups": false}}`).want(http.StatusNoContent)
	rita.delete(subscriptionPath(1)).want(http.StatusForbidden)
}
