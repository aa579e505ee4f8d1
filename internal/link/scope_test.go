package link_test

import (
	"slices"
	"testing"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/filter"
)

const (
	interfaces = "/ietf-interfaces:interfaces"
	eth0       = interfaces + "/interface[name='eth0']"
)

func scopeOf(t *testing.T, paths ...string) link.Scope {
	t.Helper()
	scope, err := link.ParseScope(builtin.Schema(), paths)
	if err != nil {
		t.Fatal(err)
	}
	return scope
}

func TestAScopeCoversWhatIsWhollyInsideIt(t *testing.T) {
	unknown, err := link.ParseScope(builtin.Schema(), []string{"/gone:away"})
	if err == nil {
		t.Error("a path of no module was taken")
	}

	for text, want := range map[string]bool{
		eth0: true, eth0 + "/statistics": true,
		interfaces: false, interfaces + "/interface": false, interfaces + "/interface[name='eth00']": false,
	} {
		path, err := filter.ParsePath(builtin.Schema(), text)
		if err != nil || scopeOf(t, eth0).Covers(path) != want || !scopeOf(t).Covers(path) || unknown.Covers(path) {
			t.Errorf("wrong for %s: %v", text, err)
		}
	}
}

func TestPathsWithoutKeysAreNarrowedToAScope(t *testing.T) {
	scope := scopeOf(t, eth0+"/speed", eth0)
	for text, want := range map[string][]string{
		interfaces:                           {eth0},
		interfaces + "/interface/statistics": {eth0 + "/statistics"},
		"/ietf-netconf-acm:nacm":             nil,
		"[":                                  nil,
	} {
		if got := scope.Narrow([]string{text}, true); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
}

func TestAScopeCutsAnAnswerAndRefusesTheParentsOwnEvents(t *testing.T) {
	scope := scopeOf(t, eth0)
	const answer = `{"ietf-interfaces:interfaces": {"interface": [{"name": "eth0"}, {"name": "eth1"}]}}`
	tree, err := codec.Decoder{Set: builtin.Schema()}.Unmarshal([]byte(answer), codec.JSON)
	if err != nil {
		t.Fatal(err)
	}
	got := string(codec.AppendMembers(nil, codec.JSON, scope.Confine(tree)))
	if got != `{"ietf-interfaces:interfaces":{"interface":[{"name":"eth0"}]}}` {
		t.Errorf("got %s", got)
	}

	const edit = `{"ietf-netconf-notifications:netconf-config-change": {"datastore": "running"}}`
	record, err := codec.Decoder{Set: builtin.Schema().Events()}.Unmarshal([]byte(edit), codec.JSON)
	if err != nil || scope.MayRaise(record) {
		t.Errorf("an agent may tell of an edit: %v", err)
	}
}
