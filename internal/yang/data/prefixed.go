package data

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// module resolves a prefix: by its XML binding, else as a module's name, else as the one module
// that declares it, which is how operators write filters. It returns nil for any other.
func (p parser) module(prefix string) *schema.Module {
	if p.Namespace != nil {
		if namespace := p.Namespace(prefix); namespace != "" {
			return p.leaf.Set.ModuleByNamespace(namespace)
		}
	}
	if prefix == "" {
		return p.leaf.Module
	}
	if found := p.leaf.Set.ModulesCalled(prefix); len(found) == 1 {
		return found[0]
	}
	return nil
}

func (p parser) identity(t *schema.Type) (Value, error) {
	fits := func(i *schema.Identity) bool {
		unrelated := func(base *schema.Identity) bool { return !i.DerivedFrom(base) }
		return i != nil && !slices.ContainsFunc(t.Bases, unrelated)
	}

	prefix, name := schema.SplitName(p.Text)
	if m := p.module(prefix); m != nil && fits(m.Identities[name]) {
		return Identity(m.Identities[name].String()), nil
	}
	if omission := p.omission(t); omission != "" {
		return Value{}, errors.New(omission)
	}

	var fitting []*schema.Identity
	for _, m := range p.leaf.Set.Modules {
		for _, identity := range m.Identities {
			if fits(identity) {
				fitting = append(fitting, identity)
			}
		}
	}
	return Value{}, p.unknownIdentity(name, fitting)
}

// xpath replaces prefixes by module names, so that the value means the same in every encoding.
// The syntax of a free expression is left to whoever evaluates it, who has a more exact error to give.
func (p parser) xpath(t *schema.Type) (Value, error) {
	text := strings.TrimSpace(p.Text)
	if Text(text).text != text {
		return Value{}, fmt.Errorf("%s has a character that YANG strings may not have", p.shown())
	}

	var foreign string
	rewritten, err := xpath.Rewrite(text, xpath.Renamer{
		Name: func(prefix, _ string) string {
			if prefix == "" {
				return ""
			}
			if m := p.module(prefix); m != nil {
				return m.Name
			}
			if p.Namespace != nil && p.Namespace(prefix) != "" {
				foreign = prefix
			}
			return prefix
		},
		Literal: func(prefix, name string) string {
			if m := p.module(prefix); m != nil && m.Identities[name] != nil {
				return m.Name
			}
			return prefix
		},
	})
	if foreign != "" {
		return Value{}, fmt.Errorf("no module has the namespace %q, to which the prefix %s is bound",
			p.Namespace(foreign), foreign)
	}

	if err == nil {
		text = rewritten
	}
	if t.Builtin == schema.InstanceIdentifier {
		text, err = canonicalInstance(p.leaf.Set, text)
		if err != nil {
			return Value{}, fmt.Errorf("%s is not an instance-identifier: %w", p.shown(), err)
		}
	}
	return Value{kind: KindXPath, text: text}, nil
}
