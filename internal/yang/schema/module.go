package schema

import (
	"slices"
	"strings"
)

// A Module is a YANG module together with its submodules.
type Module struct {
	Name, Namespace, Prefix, Revision string
	// Features tells for each feature that the module defines whether it is on.
	Features   map[string]bool
	Identities map[string]*Identity
	// OmittedIdentities need a feature that is off.
	OmittedIdentities Omissions
	// Implemented is false for a module that only lends its definitions to others (RFC 7950, 5.6.5).
	Implemented bool
	Source      Source
	Submodules  []Submodule
	// Copy, unless nil, is the second text of the module, from which it has further definitions.
	Copy *Module
	// Imports are the modules that its files import. A set from Open has none.
	Imports []*Module
	// Older are the revisions that an import asks for.
	Older []*Module
	// DeviatedBy is sorted by name.
	DeviatedBy []*Module
	// AugmentedBy are the other modules with an augment whose target is a node of this one, sorted by name.
	AugmentedBy []*Module
}

func (m *Module) noteAugment(by *Module) {
	at, known := slices.BinarySearchFunc(m.AugmentedBy, by, byName)
	if !known && by != m {
		m.AugmentedBy = slices.Insert(m.AugmentedBy, at, by)
	}
}

func byName(a, b *Module) int { return strings.Compare(a.Name, b.Name) }

func (m *Module) addIdentity(name string) *Identity {
	if m.Identities == nil {
		m.Identities = map[string]*Identity{}
	}
	m.Identities[name] = &Identity{Module: m, Name: name}
	return m.Identities[name]
}

// SplitName divides "prefix:name". The prefix may be missing.
func SplitName(reference string) (prefix, name string) {
	if prefix, name, prefixed := strings.Cut(reference, ":"); prefixed {
		return prefix, name
	}
	return "", reference
}

// A Submodule is a further file of a module.
type Submodule struct {
	Name, Revision string
	Source         Source
}

// An Identity is a YANG identity.
type Identity struct {
	Module *Module
	Name   string
	Bases  []*Identity
}

// String returns the identity as RFC 7951 writes it.
func (i *Identity) String() string { return i.Module.Name + ":" + i.Name }

// DerivedFrom reports whether base is an ancestor of i. No identity derives from itself (RFC 7950, 7.18.2).
func (i *Identity) DerivedFrom(base *Identity) bool {
	return slices.ContainsFunc(i.Bases, func(b *Identity) bool { return b == base || b.DerivedFrom(base) })
}
