package e2e

import (
	"net/http"
	"testing"
)

func TestQueryParametersShapeAReply(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	const port = interfacesPath + "/interface=xe-1%2F0%2F0"
	for path, want := range map[string]string{
		groupsPath + "/group": `{"ietf-netconf-acm:group":
			[{"name": "admin", "user-name": ["admin"]}]}`,
		groupsPath + "/group=admin/user-name=admin": `{"ietf-netconf-acm:user-name": ["admin"]}`,
		nacmPath + "?depth=1":                       `{"ietf-netconf-acm:nacm": {}}`,
		nacmPath + "?depth=2&content=config": `{"ietf-netconf-acm:nacm":
			{"groups": {}, "rule-list": [{"name": "admin"}]}}`,
		nacmPath + "?content=nonconfig": `{"ietf-netconf-acm:nacm":
			{"denied-operations": 0, "denied-data-writes": 0, "denied-notifications": 0}}`,
		nacmPath + "?fields=rule-list(group;rule/action)": `{"ietf-netconf-acm:nacm":
			{"rule-list": [{"name": "admin", "group": ["admin"], "rule": [{"name": "all", "action": "permit"}]}]}}`,
		nacmPath + "?fields=groups/group&depth=1": `{"ietf-netconf-acm:nacm":
			{"groups": {"group": [{"name": "admin"}]}}}`,
		nacmPath + "?fields=groups(group/name)%3Bgroups": `{"ietf-netconf-acm:nacm":
			{"groups": {"group": [{"name": "admin", "user-name": ["admin"]}]}}}`,
		nacmPath + "?fields=enable-nacm": `{"ietf-netconf-acm:nacm": {}}`,
		nacmPath + "/enable-nacm":        `{"ietf-netconf-acm:enable-nacm": true}`,
		port + "?fields=oper-status": `{"ietf-interfaces:interface":
			[{"name": "xe-1/0/0", "oper-status": "up"}]}`,
		dataPath + "?fields=ietf-interfaces:interfaces/interface/name": `{"ietf-restconf:data":
			{"ietf-interfaces:interfaces": {"interface": [{"name": "xe-1/0/0"}, {"name": "xe-1/0/1"}]}}}`,
	} {
		t.Run(path, func(t *testing.T) { n.in(t).get(path).wantJSON(want) })
	}
	wantLacks(t, n.get(port+"?content=config").want(http.StatusOK, `"type"`).body, "statistics", "oper-status")
	wantLacks(t, n.get(port+"?content=nonconfig").want(http.StatusOK, `"name"`, "in-octets").body, `"type"`)
	n.establish(allInterfaces)
	n.get(subscriptionsPath + "?content=config").wantJSON(`{"ietf-subscribed-notifications:subscriptions": {}}`)
}

func TestEachModeOfDefaults(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.patch(nacmPath, `{"ietf-netconf-acm:nacm": {"read-default": "permit", "exec-default": "deny"}}`).
		want(http.StatusNoContent)
	const path = nacmPath + "?fields=enable-nacm;read-default;exec-default"
	for mode, want := range map[string]string{
		"":                          `"read-default": "permit", "exec-default": "deny"`,
		"&with-defaults=explicit":   `"read-default": "permit", "exec-default": "deny"`,
		"&with-defaults=trim":       `"exec-default": "deny"`,
		"&with-defaults=report-all": `"enable-nacm": true, "read-default": "permit", "exec-default": "deny"`,
		"&with-defaults=report-all-tagged": `"enable-nacm": true,
			"@enable-nacm": {"ietf-netconf-with-defaults:default": true},
			"read-default": "permit", "exec-default": "deny"`,
	} {
		n.get(path + mode).wantJSON(`{"ietf-netconf-acm:nacm": {` + want + `}}`)
	}
	n.with("Accept", yangXML).get(path+"&with-defaults=report-all-tagged").
		want(http.StatusOK, `wd:default="true">true</enable-nacm>`, "<read-default>")
	n.patch(nacmPath,
		`{"ietf-netconf-acm:nacm": {"read-default": "permit", `+
			`"@read-default": {"ietf-netconf-with-defaults:default": true}}}`).want(http.StatusNoContent)
	n.get(path).wantJSON(`{"ietf-netconf-acm:nacm": {"exec-default": "deny"}}`)
}

func TestABadQueryIsRefused(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	for query, cause := range map[string]string{
		"colour=red": "only content, depth", "depth=1&depth=1": "twice", "depth=0": "1 to 65535",
		"depth=65536": "1 to 65535", "depth": "1 to 65535",
		"Depth=1": "only content", "content=state": "nonconfig", "content=": "nonconfig",
		"with-defaults=all": "report-all", "insert=first": "GET does not take it",
		"fields=": "missing", "fields=groups(group": "not closed", "fields=groups)": "unexpected",
		"fields=colour":           "colour",
		"fields=groups,rule-list": "semicolons", "fields=groups;": "missing", "depth=%zz": "percent-encoded",
	} {
		e := n.get(nacmPath + "?" + query).want(http.StatusBadRequest).firstError()
		wantEqual(t, "the tag for "+query, e.Tag, "invalid-value")
		wantContains(t, e.Message, cause)
	}
	n.delete(groupsPath+"?depth=1").want(http.StatusBadRequest, "DELETE takes no query parameter")
	n.patch(groupsPath+"?insert=first", `{"ietf-netconf-acm:groups": {}}`).want(http.StatusBadRequest)
	n.do(http.MethodPost, operationsPath+"kill-subscription?depth=1", "").want(http.StatusBadRequest, "depth")
	n.get("/restconf/operations?content=all").want(http.StatusBadRequest)
}
