package e2e

import (
	"net/http"
	"strings"
	"syscall"
	"testing"
)

type restconfError struct {
	Tag     string `json:"error-tag"`
	AppTag  string `json:"error-app-tag"`
	Path    string `json:"error-path"`
	Message string `json:"error-message"`
}

func (r reply) firstError() restconfError {
	r.t.Helper()
	return decode[struct {
		List []restconfError `json:"error"`
	}](r).List[0]
}

func TestBadInputNamesItsCauseAndChangesNothing(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.patch(truststorePath, truststore(newCollector(t, collectorOptions{}).certData())).want(http.StatusNoContent)
	n.patch(subscriptionsPath, instanceConfig("collector", 1)).want(http.StatusNoContent)
	before := n.get(runningPath).body

	const establish = operationsPath + "establish-subscription"
	const entry = "/ietf-subscribed-notifications:subscriptions/subscription[id='7']"
	good := terms(allInterfaces, 100)
	input := func(members string) string { return `{"ietf-subscribed-notifications:input": {` + members + `}}` }
	config := func(members string) string { return subscriptionConfig(7, "collector", members) }
	for name, c := range map[string]struct {
		path, body       string
		status           int
		tag, node, cause string
	}{
		"broken JSON": {establish, "{\n  \"a\": ,}", 400, "malformed-message", "", "line 2, column 8"},
		"broken XML":  {establish, "<input>\n<a></input>", 400, "malformed-message", "", "line 2"},
		"a DTD":       {establish, `<!DOCTYPE a [<!ENTITY b "c">]><a/>`, 400, "malformed-message", "", "DTD"},
		"no body":     {subscriptionsPath, "", 400, "malformed-message", "", "empty"},
		"an unknown node": {
			subscriptionsPath, config(good + `, "colour": 1`), 400, "unknown-element", entry, "colour",
		},
		"an unknown input": {establish, input(good + `, "colour": 1`), 400, "unknown-element", "input", "colour"},
		"a wrong type": {
			subscriptionsPath,
			strings.Replace(config(good), "100", `"fast"`, 1),
			400,
			"invalid-value",
			"periodic/period",
			"uint32",
		},
		"out of range": {
			establish, input(terms(allInterfaces, -1)), 400, "invalid-value", "periodic/period", "0..4294967295",
		},
		"an unknown instance": {
			subscriptionsPath,
			subscriptionConfig(7, "nowhere", good),
			409,
			"data-missing",
			"receiver-instance-ref",
			"nowhere",
		},
		"a broken filter": {
			establish,
			input(terms("/interfaces/interface[", 100)),
			400,
			"invalid-value",
			"datastore-xpath-filter",
			"XPath",
		},
		"a filter of nothing": {
			subscriptionsPath,
			config(terms("/interfaces/port", 100)),
			400,
			"invalid-value",
			"datastore-xpath-filter",
			`"port"`,
		},
		"a period of 0": {
			establish, input(terms(allInterfaces, 0)), 400, "invalid-value", "periodic/period", "0 is too short",
		},
		"a configured 0": {
			subscriptionsPath, config(terms(allInterfaces, 0)), 400, "invalid-value", entry, "0 is too short",
		},
		"no period": {
			establish,
			input(`"ietf-yang-push:datastore": "ietf-datastores:operational"`),
			400,
			"missing-element",
			"periodic",
			"period",
		},
		"a dynamic id": {
			subscriptionsPath,
			subscriptionConfig(1<<31, "collector", good),
			400,
			"invalid-value",
			"/id",
			"below 2147483648",
		},
		"state data": {
			subscriptionsPath, config(good + `, "linecast:owner": "x"`), 400, "invalid-value", "owner", "state data",
		},
		"not a certificate": {truststorePath, truststore("AAAA"), 400, "invalid-value", "cert-data", "X.509"},
		"a misspelt rule": {
			nacmPath,
			rulesFor("g", `{"name": "r", "path": "/interfaces/port", "action": "deny"}`),
			400,
			"invalid-value",
			"/path",
			`"port"`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			method := map[bool]string{true: http.MethodPost, false: http.MethodPatch}[c.path == establish]
			e := n.in(t).with("Accept", yangJSON).do(method, c.path, c.body).want(c.status).firstError()
			wantEqual(t, "the tag", e.Tag, c.tag)
			wantContains(t, e.Path, c.node)
			wantContains(t, e.Message, c.cause)
		})
	}
	wantEqual(t, "the data", n.get(runningPath).body, before)
	n.parent.stop(syscall.SIGKILL)
	n.startParent()
	wantEqual(t, "the stored data", n.get(runningPath).body, before)
}

func TestARefusedModifyLeavesTheSubscriptionFlowing(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	sub := n.establish(allInterfaces)
	stream := n.stream(sub.URI)
	n.rpc("modify-subscription", sub.idMember()+","+terms(allInterfaces+"/name", 0)).
		want(http.StatusBadRequest, "period-unsupported", `"period-hint": 1`)
	stream.skip()
	wantContains(t, stream.nextFrom(1).text, "in-octets")
}
