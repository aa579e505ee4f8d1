package builtin

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/dialect"
	"github.com/linecast/linecast/internal/yang/schema"
)

// published compiles the published modules with linecast's features and its own modules.
func published(t *testing.T) *schema.Set {
	t.Helper()
	all := slices.Concat(testenv.Modules(t, "yang"), sources("*/linecast*.yang"),
		sources("dialects/"+dialect.Default.Name+"/linecast*"))
	for _, source := range testenv.Modules(t, "more-yang") {
		if header, _ := schema.Identify(source); Schema().Module(header.Module) != nil {
			all = append(all, source)
		}
	}
	options := schema.Options{Features: map[string][]string{}, Amendable: Schema().Options.Amendable}
	for i, source := range all {
		name, _, _ := strings.Cut(strings.TrimSuffix(source.File, ".yang"), "@")
		all[i].Device = isReported(name) || source.Device
		if on, chosen := featuresOn[name]; chosen || !isReported(name) {
			options.Features[name] = on
		}
	}
	for _, m := range Schema().Modules {
		if m.Implemented {
			options.Implement = append(options.Implement, m.Name)
		}
	}
	set, err := schema.Compile(all, options)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func TestTreeEqualsThePublishedOne(t *testing.T) {
	if diff := cmp.Diff(describe(published(t).Root, ""), describe(Schema().Root, "")); diff != "" {
		t.Errorf("(-published +built in)\n%s", diff)
	}
}

func TestModulesStatePublishedFacts(t *testing.T) {
	set := published(t)
	for _, ours := range Schema().Modules {
		theirs := set.Module(ours.Name)
		if ours.Namespace != theirs.Namespace || ours.Revision != theirs.Revision || ours.Prefix != theirs.Prefix {
			t.Errorf("%s: got %s, prefix %s, revision %s", ours.Name, ours.Namespace, ours.Prefix, ours.Revision)
		}
		for name, on := range theirs.Features {
			if on && !ours.Features[name] {
				t.Errorf("%s: feature %s is on, and the library would not list it", ours.Name, name)
			}
		}
		for _, imported := range importStatement.FindAllStringSubmatch(theirs.Source.Text, -1) {
			if Schema().Module(imported[1]) == nil {
				t.Errorf("%s imports %s, which the library would not list", ours.Name, imported[1])
			}
		}
		for name, on := range ours.Features {
			if theirsOn, defined := theirs.Features[name]; !defined || theirsOn != on {
				t.Errorf("%s: feature %s differs", ours.Name, name)
			}
		}
		for name, identity := range ours.Identities {
			if other := theirs.Identities[name]; other == nil || fmt.Sprint(other.Bases) != fmt.Sprint(identity.Bases) {
				t.Errorf("identity %s differs", identity)
			}
		}
	}
}

func describe(n *schema.Node, path string) []string {
	var lines []string
	for _, c := range n.Children() {
		at := path + "/" + c.Qualified()
		line := fmt.Sprintln(at, c.Kind, "config", c.Config, "mandatory", c.Mandatory, "presence", c.Presence,
			"ordered", c.OrderedByUser, "elements", c.MinElements, c.MaxElements, "deny", c.DenyAll, c.DenyWrite,
			c.Defaults, describeConstraints(c), "key", c.IsKey(), describeType(c.Type), "units", c.Units)
		lines = append(append(lines, line), describe(c, at)...)
	}
	if n.Kind == schema.Root {
		slices.Sort(lines)
	}
	return lines
}

func describeConstraints(n *schema.Node) []string {
	var text string
	for _, when := range n.When {
		text += fmt.Sprint(" when ", when.Text, " at ", when.Context.Path())
	}
	for _, must := range n.Must {
		text += " must " + must.Text + " " + must.AppTag
	}
	for _, leaves := range n.Unique() {
		text += " unique"
		for _, leaf := range leaves {
			text += " " + leaf.Path()
		}
	}
	return strings.Fields(text)
}

func describeType(t *schema.Type) string {
	if t == nil {
		return ""
	}
	typedefs := t.Typedefs
	if t.Builtin == schema.Leafref {
		typedefs = nil // Its values are those of its target, whatever it is called.
	}
	text := fmt.Sprint(t.Builtin, typedefs, t.Range, t.FractionDigits, t.Names, t.Bases, t.RequireInstance)
	for _, name := range t.Names {
		text += fmt.Sprint(" ", t.Numbers[name])
	}
	for _, p := range t.Patterns {
		text += " " + p.Text
	}
	for _, member := range t.Members {
		text += " | " + describeType(member)
	}
	if t.Target() != nil {
		text += " -> " + t.Target().Path()
	}
	return text
}
