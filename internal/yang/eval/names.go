package eval

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// names binds the prefixes of one expression.
type names struct {
	set *schema.Set
	// statement is nil for a filter.
	statement *schema.Expression
}

// modules returns the modules that a prefix may mean.
func (ns names) modules(prefix string) []*schema.Module {
	switch {
	case ns.statement == nil && prefix == "":
		return ns.set.Modules
	case ns.statement == nil:
		return ns.set.ModulesCalled(prefix)
	case ns.statement.Scope[prefix] != nil:
		return []*schema.Module{ns.statement.Scope[prefix]}
	}
	return nil
}

func (ns names) unknownPrefix(prefix string) error {
	if ns.statement != nil {
		return fmt.Errorf("no module is imported with the prefix %q", prefix)
	}
	return fmt.Errorf("%q is neither the name nor the prefix of a module of this server", prefix)
}

// identities returns the identities that a string may mean (RFC 7950, 10.4.1).
func (ns names) identities(reference string) []*schema.Identity {
	prefix, name := schema.SplitName(reference)
	modules := ns.modules(prefix)
	if m := ns.set.Module(prefix); modules == nil && m != nil {
		// The string value of an identityref has its module's name.
		modules = []*schema.Module{m}
	}

	var found []*schema.Identity
	for _, m := range modules {
		if identity := m.Identities[name]; identity != nil {
			found = append(found, identity)
		}
	}
	return found
}

// unknownIdentity is the error for a string that means none.
func (ns names) unknownIdentity(reference string) error {
	prefix, name := schema.SplitName(reference)
	for _, m := range ns.modules(prefix) {
		if omission := m.OmittedIdentities.Explain(name); omission != "" {
			return errors.New("the identity " + omission)
		}
	}
	return fmt.Errorf("there is no identity %q", reference)
}

// Identities returns the identities that a string in a filter may mean.
func Identities(set *schema.Set, reference string) []*schema.Identity {
	return names{set: set}.identities(reference)
}

// A nodeTest is the test of a step, bound to modules.
type nodeTest struct {
	// name is a local name, "*" or a node type test.
	name string
	// modules is nil if any module passes.
	modules []*schema.Module
	// otherwise passes where none of the modules has a node of that name.
	otherwise *schema.Module
}

func (ns names) test(step xpath.Step) (nodeTest, error) {
	t := nodeTest{name: step.Name}
	e := ns.statement
	switch {
	case step.Prefix != "":
		t.modules = ns.modules(step.Prefix)
		if t.modules == nil {
			return t, ns.unknownPrefix(step.Prefix)
		}
		if e != nil && t.modules[0] == e.Scope[""] && t.isName() {
			// OpenConfig's groupings name their own nodes by their own prefix, wherever they are used.
			t.otherwise = e.Local
		}
	case e != nil && t.isName():
		// For an augment's when, modules read "the current node" of RFC 7950, 6.4.1 both ways.
		t.modules = []*schema.Module{e.Local}
		t.otherwise = e.Context.Module
	}
	return t, nil
}

func (t nodeTest) isName() bool { return t.name != "*" && !strings.HasSuffix(t.name, ")") }

func (t nodeTest) passes(n *Node) bool {
	if !n.isElement() {
		return t.name == xpath.AnyNode || (n.text && t.name == "text()")
	}
	return t.passesElement(n.Schema)
}

func (t nodeTest) passesElement(s *schema.Node) bool {
	s = named(s)
	switch {
	case t.name == xpath.AnyNode:
		return true
	case s.Kind == schema.Root || (t.name != "*" && t.name != s.Name):
		return false
	case t.modules == nil && t.name != "*" && s.GivesWay():
		return false
	case t.modules == nil:
		return t.name == "*" || s.Module == s.Holder.Module || s.Holder.Member(s.Holder.Module, s.Name) == nil
	case slices.Contains(t.modules, s.Module):
		return true
	}
	return s.Module == t.otherwise && s.Holder.Member(t.modules[0], s.Name) == nil
}
