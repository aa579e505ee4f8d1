package nacm_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/nacm"
)

// A naive evaluator follows RFC 8341, 3.4.5 on the text of paths, and shares no code with the package.
type naive struct {
	groups                    []string
	rules                     []naiveRule
	readDefault, writeDefault string
}

type naiveRule struct{ group, action, operations, module, path string }

func (r naiveRule) String() string {
	line := fmt.Sprintf("%s %s %s module-name=%s", r.group, r.action, r.operations, r.module)
	if r.path != "" {
		line += " path=" + r.path
	}
	return line
}

func steps(path string) []string {
	return strings.FieldsFunc(path, func(r rune) bool { return r == '/' })
}

func (r naiveRule) matches(operation, node string) bool {
	want, have := steps(r.path), steps(node)
	if len(want) > len(have) || (r.module != "*" && !strings.HasPrefix(node, "/"+r.module+":")) {
		return false
	}
	for i := range want {
		if have[i] != want[i] && !strings.HasPrefix(have[i], want[i]+"[") {
			return false
		}
	}
	return r.operations == "*" || strings.Contains(r.operations, operation)
}

func (n naive) permits(operation, node string) bool {
	for _, rule := range n.rules {
		if len(n.groups) > 0 && (rule.group == "*" || slices.Contains(n.groups, rule.group)) &&
			rule.matches(operation, node) {
			return rule.action == "permit"
		}
	}
	if operation == "read" {
		return n.readDefault == "permit" && !strings.HasSuffix(node, "/key")
	}
	return n.writeDefault == "permit" && !strings.HasSuffix(node, "/key") && !strings.Contains(node, "/boot")
}

func (n naive) shows(node string) bool {
	path := ""
	for _, step := range steps(node) {
		path += "/" + step
		if !n.permits("read", path) || (strings.HasPrefix(step, "interface[") && !n.permits("read", path+"/name")) {
			return false
		}
	}
	return true
}

// flatten maps the path of each leaf, leaf-list entry and list entry to its value.
func flatten(into map[string]string, at string, n *data.Node) map[string]string {
	for _, member := range n.Schema.Members() {
		path := at + "/" + member.MemberName()
		for _, v := range n.All(member) {
			if member.Kind == schema.LeafList {
				into[path+"[.='"+v.String()+"']"] = ""
			} else {
				into[path] = v.String()
			}
		}
		for _, child := range n.Nodes(member) {
			entry := path
			if member.Kind == schema.List {
				entry += "[name='" + child.Get("name").String() + "']"
				into[entry] = ""
			}
			flatten(into, entry, child)
		}
	}
	return into
}

func pick(t *rapid.T, options ...string) string { return rapid.SampledFrom(options).Draw(t, "") }

func drawTree(t *rapid.T, set *schema.Set) *data.Node {
	return decode(set,
		fmt.Sprintf(`"monitoring:sessions": {%s}, "acme:parameters": {%s %s %s "server": [%s]}, `+
			`"acme:interfaces": {"interface": [%s %s]}`,
			pick(t, `"count": 1`, `"count": 2`, ""), pick(t, "", `"timeout": 1,`),
			pick(t, `"key": "a",`, `"key": "b",`), pick(t, "", `"boot": {"image": "i"},`),
			pick(t, "", `"a"`, `"a", "b"`), pick(t, "", `{"name": "x"},`, `{"name": "x", "mtu": 1},`),
			pick(t, `{"name": "y", "mtu": 1}`, `{"name": "y", "mtu": 2}`)))
}

func drawRule(t *rapid.T) naiveRule {
	const list = "/acme:interfaces/interface"
	return naiveRule{
		pick(t, "*", "a", "b"), pick(t, "permit", "deny"),
		pick(t, "*", "read", "create", "update,delete", "read,update", "exec"), pick(t, "*", "*", "acme", "monitoring"),
		pick(t, "", "/", "/acme:parameters", "/acme:parameters/key", "/acme:parameters/boot", "/acme:parameters/server",
			"/acme:parameters/server[.='a']",
			"/acme:interfaces", list, list+"[name='x']", list+"[name='y']/mtu", list+"/name", list+"/mtu",
			"/monitoring:sessions/count"),
	}
}

func (n naive) mayChange(before, after map[string]string) bool {
	for node, value := range after {
		old, existed := before[node]
		if (!existed && !n.permits("create", node)) || (existed && old != value && !n.permits("update", node)) {
			return false
		}
	}
	for node := range before {
		if _, stays := after[node]; !stays && !n.permits("delete", node) {
			return false
		}
	}
	return true
}

func TestDecisionsAgreeWithANaiveEvaluator(t *testing.T) {
	set := exampleSchema(t)
	outcomes := map[bool]int{}
	testenv.Property(t, func(t *rapid.T) {
		n := naive{
			strings.Fields(pick(t, "a", "a b", "b", "")),
			rapid.SliceOfN(rapid.Custom(drawRule), 0, 6).Draw(t, "rules"),
			pick(t, "permit", "deny"),
			pick(t, "permit", "deny"),
		}
		lines := []string{"read-default=" + n.readDefault, "write-default=" + n.writeDefault}
		for _, rule := range n.rules {
			lines = append(lines, rule.String())
		}
		r := rules(set, lines...)
		user := nacm.User{Name: "u", Groups: n.groups}
		before, after := drawTree(t, set), drawTree(t, set)

		want := flatten(map[string]string{}, "", before)
		permitted := n.mayChange(want, flatten(map[string]string{}, "", after))
		if err := r.Writer(user).Check(before, after); (err == nil) != permitted {
			t.Fatalf("the write gave %v", err)
		}
		outcomes[permitted]++
		maps.DeleteFunc(want, func(node, _ string) bool { return !n.shows(node) })
		got := flatten(map[string]string{}, "", r.ReadPolicy(user).Bind(set).Root().Prune(before))
		if !maps.Equal(got, want) {
			t.Fatalf("read %v, want %v", got, want)
		}
	})
	if outcomes[true] < 50 || outcomes[false] < 50 {
		t.Errorf("the cases are lopsided: %v", outcomes)
	}
}
