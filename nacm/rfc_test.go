package nacm_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/patch"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/nacm"
)

// These stand for the modules that the examples of RFC 8341, appendix A name.
var modules = []string{
	`module monitoring { namespace "urn:mon"; prefix mon; container sessions { leaf count { type uint8; } }
		rpc get-schema; }`,
	`module netconf { namespace "urn:nc"; prefix nc; import ietf-netconf-acm { prefix nacm; }
		rpc edit-config; rpc kill-session; rpc delete-config; rpc reboot { nacm:default-deny-all; } }`,
	`module acme { yang-version 1.1; namespace "urn:acme"; prefix acme; import ietf-netconf-acm { prefix nacm; }
		container parameters {
			leaf timeout { type uint8; }
			leaf key { nacm:default-deny-all; type string; }
			container boot { nacm:default-deny-write; leaf image { type string; } }
			choice login { leaf password { nacm:default-deny-write; type string; } leaf certificate { type string; } }
			leaf-list server { ordered-by user; type string; }
		}
		container interfaces { list interface {
			key name; leaf name { type string; } leaf mtu { type uint8; }
			action reset; notification flap;
		} }
		notification config-change; notification alarm; notification break-in { nacm:default-deny-all; } }`,
}

func exampleSchema(t *testing.T) *schema.Set {
	t.Helper()
	texts := append([]string{}, modules...)
	for _, name := range []string{"ietf-netconf-acm", "ietf-yang-types"} {
		texts = append(texts, testenv.Read(t, "../internal/yang/builtin/restated/"+name+".yang"))
	}
	return testenv.Compile(t, texts...)
}

func decode(set *schema.Set, members string) *data.Node {
	return must(codec.Decoder{Set: set}.Unmarshal([]byte("{"+members+"}"), codec.JSON))
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// rules reads lines of the form "group action operations [leaf=value]...", and "leaf=value" for a global leaf.
func rules(set *schema.Set, lines ...string) *nacm.Rules {
	member := func(assignment string) string {
		name, value, _ := strings.Cut(assignment, "=")
		if value == "false" {
			return fmt.Sprintf("%q: false,", name)
		}
		return fmt.Sprintf("%q: %q,", name, value)
	}
	var (
		globals string
		lists   []string
	)
	for i, line := range lines {
		words := strings.Fields(line)
		if len(words) == 1 {
			globals += member(line)
			continue
		}
		rule := member("action="+words[1]) + member("access-operations="+strings.ReplaceAll(words[2], ",", " "))
		for _, word := range words[3:] {
			rule += member(word)
		}
		lists = append(lists, fmt.Sprintf(`{"name": "%d", "group": [%q], "rule": [{%s "name": "r"}]}`,
			i, words[0], rule))
	}
	return nacm.Load(decode(set, `"ietf-netconf-acm:nacm": {`+globals+`"groups": {"group": [
		{"name": "admin", "user-name": ["admin", "andy"]}, {"name": "limited", "user-name": ["wilma", "bam-bam"]},
		{"name": "guest", "user-name": ["guest"]}]}, "rule-list": [`+strings.Join(lists, ",")+`]}`))
}

const stored = `"monitoring:sessions": {"count": 1},
	"acme:parameters": {"timeout": 1, "key": "k", "boot": {"image": "i"}, "password": "p", "server": ["a", "b", "c"]},
	"acme:interfaces": {"interface": [
		{"name": "dummy", "mtu": 1}, {"name": "eth0", "mtu": 1}, {"name": "wilma", "mtu": 1}]},
	"ietf-netconf-acm:nacm": {"read-default": "permit"}`

// attempt tries "verb path [value]" on the stored data.
func attempt(set *schema.Set, r *nacm.Rules, user nacm.User, words []string) bool {
	before := decode(set, stored)
	if words[0] == "exec" || words[0] == "notify" {
		above := ""
		name := words[1]
		if i := strings.LastIndex(name, "/"); i >= 0 {
			above, name = name[:i], name[i+1:]
		}
		path := must(data.ParseURI(set, nil, above))
		path = path.With(path.Schema(set).At(name))
		if words[0] == "exec" {
			return r.CheckExec(user, path) == nil
		}
		return r.MayReceive(user, path)
	}
	edit := patch.Edit{
		Operation: patch.Delete,
		Target:    must(data.ParseURI(set, nil, words[1])),
		Value:     data.New(set.Root),
	}
	switch leaf := edit.Target.Last().Node; words[0] {
	case "read":
		return r.ReadPolicy(user).Bind(set).Root().Prune(before).Holds(edit.Target)
	case "first":
		edit.Operation = patch.Move
		edit.Where = patch.First
	case "set":
		edit.Operation = patch.Merge
		edit.Value.Reach(edit.Target.Parent()).SetValue(leaf, must(data.Parse(leaf, data.Literal{Text: words[2]})))
	}
	return r.Writer(user).Check(before, must(patch.Apply(before, []patch.Edit{edit}))) == nil
}

func TestTheCasesOfTheRFC(t *testing.T) {
	set := exampleSchema(t)
	const dummy, eth0 = "acme:interfaces/interface=dummy", "acme:interfaces/interface=eth0"
	for name, c := range map[string]struct{ rules, attempts []string }{
		"3.4 defaults": {nil, []string{
			"+ guest read acme:parameters/timeout", "- guest set acme:parameters/timeout 2",
			"+ guest exec netconf:edit-config",
			"+ guest notify acme:alarm", "+ guest set acme:parameters/timeout 1", "+ nobody read " + eth0,
		}},
		"3.4 defaults reversed": {[]string{"read-default=deny", "write-default=permit", "exec-default=deny"}, []string{
			"- guest read acme:parameters/timeout", "+ guest set acme:parameters/timeout 2",
			"- guest exec netconf:edit-config", "- guest notify acme:alarm",
		}},
		"3.4 default-deny-all and -write": {[]string{"write-default=permit", "admin permit *"}, []string{
			"- guest read acme:parameters/key", "- guest set acme:parameters/key x", "- guest exec netconf:reboot",
			"- guest notify acme:break-in",
			"+ guest read acme:parameters/boot/image", "- guest set acme:parameters/boot/image x",
			"- guest delete acme:parameters",
			"- guest read ietf-netconf-acm:nacm/read-default", "+ andy read acme:parameters/key",
			"+ andy delete acme:parameters",
			"+ andy exec netconf:reboot", "+ andy notify acme:break-in",
		}},
		"3.4 steps 1 and 2": {[]string{"* deny *"}, []string{
			"- guest read " + eth0, "+ guest!recovery read acme:parameters/key",
			"+ guest!recovery delete acme:parameters", "+ guest!recovery exec netconf:reboot",
		}},
		"3.4 disabled": {[]string{"enable-nacm=false", "* deny *"}, []string{
			"+ guest read acme:parameters/key", "+ guest delete acme:parameters", "+ guest exec netconf:reboot",
			"+ guest notify acme:break-in",
		}},
		"3.4 no group, no rules": {
			[]string{"* deny *"},
			[]string{"+ nobody read " + eth0, "+ nobody exec netconf:edit-config", "- nobody@ops read " + eth0},
		},
		"3.4 external groups off": {
			[]string{"enable-external-groups=false", "ops deny *"},
			[]string{"+ nobody@ops read " + eth0},
		},
		"3.4 the first rule counts": {
			[]string{"guest permit read path=/acme:interfaces", "guest deny * path=/acme:interfaces/interface"},
			[]string{"+ guest read " + eth0},
		},
		"3.4 a rule has one type": {[]string{
			"guest deny * rpc-name=*", "limited deny * path=/", "admin deny * notification-name=*",
		}, []string{
			"+ guest read " + eth0, "+ guest notify acme:alarm", "- guest exec netconf:edit-config",
			"+ wilma exec netconf:edit-config", "+ wilma notify acme:alarm",
			"- wilma read " + eth0, "+ andy exec netconf:edit-config", "+ andy read " + eth0,
			"- andy notify acme:alarm",
		}},
		"3.2.4 a hidden node hides its descendants": {[]string{
			"guest permit read path=/acme:interfaces/interface/mtu", "guest deny read path=/acme:interfaces",
		}, []string{
			"- guest read " + eth0 + "/mtu", "- guest exec " + eth0 + "/reset", "- guest notify " + eth0 + "/flap",
		}},
		"3.2.5 each change by its kind": {[]string{
			"guest permit create", "limited permit update", "admin permit delete",
		}, []string{
			"+ guest set acme:interfaces/interface=new/mtu 1", "- guest set " + eth0 + "/mtu 2",
			"- guest delete " + eth0, "- guest first acme:parameters/server=c",
			"- wilma set acme:interfaces/interface=new/mtu 1", "+ wilma set " + eth0 + "/mtu 2",
			"+ wilma first acme:parameters/server=c", "+ andy delete " + eth0,
		}},
		"3.2.5 side effects are free": {
			[]string{"write-default=permit"},
			[]string{"+ guest set acme:parameters/certificate c", "- guest delete acme:parameters/password"},
		},
		"3.5.2 leaf-list entries": {[]string{
			"guest permit update path=/acme:parameters/server[.='c']",
			"guest deny read path=/acme:parameters/server[.='a']",
		}, []string{
			"+ guest first acme:parameters/server=c", "- guest first acme:parameters/server=b",
			"- guest read acme:parameters/server=a", "+ guest read acme:parameters/server=b",
		}},
		"3.5.2 the user's name": {[]string{"limited permit update path=/acme:interfaces/interface[name=$USER]"},
			[]string{
				"+ wilma set acme:interfaces/interface=wilma/mtu 2",
				"- bam-bam set acme:interfaces/interface=wilma/mtu 2", "- wilma set " + eth0 + "/mtu 2",
			}},
		"3.1.3 actions and nested notifications": {[]string{
			"guest deny exec,read path=/acme:interfaces/interface[name='eth0']/reset",
			"guest deny read path=/acme:interfaces/interface/flap",
		}, []string{
			"- guest exec " + eth0 + "/reset", "+ guest exec " + dummy + "/reset", "- guest notify " + eth0 + "/flap",
			"+ wilma notify " + eth0 + "/flap",
		}},
		"A.2 module rules": {[]string{
			"exec-default=deny", "guest deny * module-name=monitoring", "limited permit read module-name=monitoring",
			"limited permit exec", "admin permit *",
		}, []string{
			"- guest read monitoring:sessions", "+ guest read " + eth0, "- guest exec monitoring:get-schema",
			"+ wilma read monitoring:sessions",
			"- wilma set monitoring:sessions/count 2", "+ wilma exec netconf:kill-session",
			"+ admin set monitoring:sessions/count 2",
		}},
		"A.3 operation rules": {[]string{
			"limited deny exec module-name=netconf rpc-name=kill-session",
			"guest deny exec module-name=netconf rpc-name=delete-config",
			"limited permit exec module-name=netconf rpc-name=edit-config",
			"* deny exec module-name=netconf rpc-name=edit-config",
		}, []string{
			"- wilma exec netconf:kill-session", "+ guest exec netconf:kill-session",
			"- guest exec netconf:delete-config",
			"+ wilma exec netconf:edit-config", "- guest exec netconf:edit-config",
		}},
		"A.4 data node rules": {[]string{
			"guest deny * path=/nacm:nacm", "limited permit read,create,update,delete path=/acme:parameters",
			"guest permit read,update path=/acme:interfaces/acme:interface[acme:name='dummy']",
			"admin permit * path=/acme:interfaces/acme:interface",
		}, []string{
			"- guest read ietf-netconf-acm:nacm", "+ wilma set acme:parameters/timeout 2",
			"+ wilma read acme:parameters/key", "+ guest set " + dummy + "/mtu 2",
			"- guest set " + eth0 + "/mtu 2", "- guest delete " + dummy, "+ admin delete " + dummy,
			"- admin set acme:parameters/timeout 2",
		}},
		"A.5 notification rules": {[]string{"limited deny read module-name=acme notification-name=config-change"},
			[]string{
				"- wilma notify acme:config-change", "+ wilma notify acme:alarm", "+ admin notify acme:config-change",
				"+ wilma read " + eth0,
			}},
	} {
		r := rules(set, c.rules...)
		for _, line := range c.attempts {
			words := strings.Fields(line)
			who, recovery := strings.CutSuffix(words[1], "!recovery")
			names := strings.Split(who, "@")
			got := attempt(set, r, nacm.User{Name: names[0], Groups: names[1:], Recovery: recovery}, words[2:])
			if got != (words[0] == "+") {
				t.Errorf("%s: %s: permitted is %v", name, line, got)
			}
		}
	}
}
