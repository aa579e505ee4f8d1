package e2e

import (
	"net/http"
	"strconv"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

func refusedFilter(c client, filter string) string {
	c.t.Helper()
	return c.rpc("establish-subscription", terms(filter, 100)).want(http.StatusBadRequest).firstError().Message
}

func refusedStreamFilter(c client, filter string) string {
	c.t.Helper()
	members := `"stream": "NETCONF", "stream-xpath-filter": ` + strconv.Quote(filter)
	return c.rpc("establish-subscription", members).want(http.StatusBadRequest).firstError().Message
}

func refusedRulePath(c client, path string) string {
	c.t.Helper()
	return c.patch(nacmPath, `{"ietf-netconf-acm:nacm": {"rule-list": [{"name": "l", "rule": [
	  {"name": "r", "action": "deny", "path": `+strconv.Quote(path)+`}]}]}}`).
		want(http.StatusBadRequest).firstError().Message
}

func TestAValueWithoutQuotesIsToldToHaveThem(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	for _, value := range []string{"eth0", "xe-1/0/0", "10.0.0.1", "eth0:1", "Ethernet1/1"} {
		path := allInterfaces + "[name=" + value + "]"
		advice := "a value needs quotes; write [name='" + value + "']"
		wantContains(t, refusedFilter(n.client, path), advice)
		wantContains(t, refusedRulePath(n.client, path), advice)

		args := n.agentArgs(1, testenv.Port(t), "--source", "feed", "--feed", "-", "--owns", path)
		agent, _ := run(t, linecast(args...))
		wantContains(t, agent.stderr.String(), advice)
	}

	wantContains(t, refusedFilter(n.client, allInterfaces+"[name=description and oper-status = up]"),
		"[oper-status = 'up']")
	wantContains(t, refusedFilter(n.client, allInterfaces+"[name=a or name=b]"), "needs quotes")
	wantContains(t, refusedStreamFilter(n.client, "/netconf-config-change[datastore=running]"),
		"[datastore='running']")
	wantContains(t, refusedFilter(n.client, allInterfaces+"[nam=eth0]"), "did you mean name?")
	n.establish(allInterfaces + "[name=description]")
}

func TestWhatAFeatureLeavesOutIsNotCalledUnknown(t *testing.T) {
	t.Parallel()
	const vendor = `module vendor {
	  yang-version 1.1; namespace "urn:example:vendor"; prefix v;
	  feature on; feature cooling;
	  identity part; identity fan { base part; if-feature cooling; }
	  typedef mode { type enumeration { enum idle; enum blowing { if-feature cooling; } } }
	  container interfaces {
	    list interface { key name; leaf name { type string; } leaf heat { if-feature cooling; type int8; } }
	  }
	  container chassis {
	    choice air { case forced { if-feature cooling; leaf fans { type uint8; } } }
	    leaf part { type identityref { base part; } }
	    leaf mode { type mode; }
	    leaf either { type union { type int8; type mode; type identityref { base part; } } }
	    leaf flags { type bits { bit hot { if-feature cooling; } bit cold; } }
	  }
	  container streams { if-feature cooling; }
	  rpc blow { if-feature cooling; }
	  notification stalled { if-feature cooling; }
	}`
	const cause = "is not supported here: it needs the feature cooling"
	n := newNode(t, 0, "--yang-dir", yangDir(t, vendor), "--feature", "vendor:on")

	for _, filter := range []string{
		"/chassis/fans", "//fans", "/*/fans", "/chassis[fans > 1]", "/interfaces/interface/heat", "/vendor:streams",
		"/chassis[derived-from-or-self(part, 'vendor:fan')]",
	} {
		wantContains(t, refusedFilter(n.client, filter), cause)
	}
	wantContains(t, refusedStreamFilter(n.client, "/vendor:stalled"), cause)
	wantContains(t, refusedStreamFilter(n.client, "//stalled"), cause)
	wantContains(t, refusedRulePath(n.client, "/vendor:chassis/fans"), cause)

	n.get(dataPath+"/vendor:chassis/fans").want(http.StatusNotFound, cause)
	n.get(dataPath+"/vendor:streams").want(http.StatusNotFound, cause)
	n.get(dataPath+"/vendor:chassis?fields=fans").want(http.StatusBadRequest, cause)
	n.do(http.MethodPost, "/restconf/operations/vendor:blow", "").want(http.StatusNotFound, cause)

	lines := []string{`{"vendor:stalled": {}}`}
	for _, member := range []string{
		`"fans": 1`, `"part": "vendor:fan"`, `"part": "fan"`, `"mode": "blowing"`, `"flags": "cold hot"`,
		`"either": "blowing"`, `"either": "vendor:fan"`,
	} {
		lines = append(lines, `{"vendor:chassis": {`+member+`}}`)
	}
	refused := n.addFeed(1, "--owns", "/chassis").write(asLines(lines...))
	wantEqual(t, "the number of refusals", len(refused), len(lines))
	for _, r := range refused {
		wantContains(t, r.Error, cause)
	}
}
