package schema

import (
	"fmt"
	"slices"
	"sync"

	"github.com/linecast/linecast/internal/yang/schema/image"
)

// mostMatches is where a Search stops counting.
const mostMatches = 1 << 30

// A Search counts the data nodes that pass a test, in the image, so that no node has to be made for it.
// It costs by what is distinct in a subtree, and only the first time. It is safe for concurrent use.
type Search struct {
	set    *Set
	passes func(record) bool

	mu     sync.Mutex
	counts map[image.Ref]int32
}

// searches are the last few of a set.
type searches struct {
	mu                       sync.Mutex
	known                    map[string]*Search
	modules, identityModules map[image.Ref][]*Module
}

func (s *Set) search(key string, passes func(record) bool) *Search {
	const most = 16

	s.searches.mu.Lock()
	defer s.searches.mu.Unlock()
	if s.searches.known[key] == nil {
		if s.searches.known == nil || len(s.searches.known) == most {
			s.searches.known = map[string]*Search{}
		}
		s.searches.known[key] = &Search{set: s, passes: passes, counts: map[image.Ref]int32{}}
	}
	return s.searches.known[key]
}

// SearchName finds the nodes with a name, in any module. The name "*" finds all.
func (s *Set) SearchName(name string) *Search {
	return s.search(name, func(r record) bool { return name == "*" || s.image.Text(r.name) == name })
}

// SearchTypedefs finds the leaves whose type derives from one of some typedefs, each written "module:name".
func (s *Set) SearchTypedefs(names []string) *Search {
	return s.search(fmt.Sprint(names), func(r record) bool {
		t := s.image.At(r.typ)
		return r.typ != 0 &&
			slices.ContainsFunc(t.Texts(), func(name string) bool { return slices.Contains(names, name) })
	})
}

// Below returns how many descendants of a node pass.
func (s *Search) Below(n *Node) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.count(n.ref)
}

func (s *Search) count(ref image.Ref) int {
	if known, ok := s.counts[ref]; ok {
		return int(known)
	}
	total := 0
	isDeep := false
	_, children := readRecord(s.set.image, ref)
	for child := range children.Refs() {
		r, _ := readRecord(s.set.image, child)
		kind := nodeKinds[r.kind]
		if !s.set.holdsData(r) {
			continue
		}
		if kind != Choice && kind != Case && s.passes(r) {
			total++
		}
		if kind != Leaf && kind != LeafList {
			total = min(total+s.count(child), mostMatches)
			isDeep = true
		}
	}
	if isDeep { // What has only leaves is quicker to count again than to keep.
		s.counts[ref] = int32(total)
	}
	return total
}

// holdsData reports whether a record is a data node, or a choice or a case.
func (s *Set) holdsData(r record) bool {
	kind := nodeKinds[r.kind]
	return r.flags&omitted == 0 && kind != RPC && kind != Action && (kind != Notification || s.forEvents)
}

// ModulesBelow returns the modules of a node's descendants in the data tree.
func (n *Node) ModulesBelow() []*Module {
	return n.Set.modulesOf(n.ref, n.ref, n.Set.holdsData, func(record) bool { return true })
}

// Notifiers returns the modules that define notifications.
func (s *Set) Notifiers() []*Module {
	leadsToOne := func(r record) bool { return r.flags&notifies != 0 }
	return s.modulesOf(0, s.root, leadsToOne, func(r record) bool { return nodeKinds[r.kind] == Notification })
}

// modulesOf returns, and keeps under a key, the modules of the records that count among those that are entered.
func (s *Set) modulesOf(key, top image.Ref, enters, counts func(record) bool) []*Module {
	s.searches.mu.Lock()
	defer s.searches.mu.Unlock()
	if known, ok := s.searches.modules[key]; ok {
		return known
	}

	var found []*Module
	used := make([]bool, len(s.modules))
	seen := map[image.Ref]bool{}
	var visit func(image.Ref)
	visit = func(ref image.Ref) {
		_, children := readRecord(s.image, ref)
		for child := range children.Refs() {
			r, _ := readRecord(s.image, child)
			if !enters(r) || seen[child] {
				continue
			}
			if counts(r) && !used[r.module] {
				used[r.module] = true
				found = append(found, s.modules[r.module])
			}
			if r.typ == 0 {
				seen[child] = true
				visit(child)
			}
		}
	}
	visit(top)

	if s.searches.modules == nil {
		s.searches.modules = map[image.Ref][]*Module{}
	}
	s.searches.modules[key] = found
	return found
}

// IdentityModules returns the implemented modules whose identities a node or its descendants can have as a value.
// No import leads to them: iana-if-type imports ietf-interfaces, and not the other way round.
func (n *Node) IdentityModules() []*Module {
	return n.Set.identityModules(n.ref, n.ref, false)
}

// NotifiedIdentityModules is IdentityModules for all notifications.
func (s *Set) NotifiedIdentityModules() []*Module { return s.Events().identityModules(0, s.root, true) }

// identityModules keeps its result under a key.
func (s *Set) identityModules(key, top image.Ref, onlyNotifications bool) []*Module {
	s.searches.mu.Lock()
	defer s.searches.mu.Unlock()
	if known, ok := s.searches.identityModules[key]; ok {
		return known
	}

	bases := s.basesBelow(top, onlyNotifications)
	found := slices.DeleteFunc(slices.Clone(s.modules), func(m *Module) bool {
		for _, identity := range m.Identities {
			if m.Implemented && identity.derivesFromAny(bases) {
				return false
			}
		}
		return true
	})

	if s.searches.identityModules == nil {
		s.searches.identityModules = map[image.Ref][]*Module{}
	}
	s.searches.identityModules[key] = found
	return found
}

// basesBelow returns the bases of the identityrefs in a subtree.
func (s *Set) basesBelow(top image.Ref, onlyNotifications bool) map[*Identity]bool {
	type visit struct {
		ref     image.Ref
		outside bool
	}
	scratch := maker{Set: newView(s.catalog, s.Options)} // The types are not kept.
	bases := map[*Identity]bool{}
	seen := map[visit]bool{}

	for due := []visit{{top, onlyNotifications}}; len(due) > 0; due = due[1:] {
		r, children := readRecord(s.image, due[0].ref)
		outside := due[0].outside && nodeKinds[r.kind] != Notification
		switch {
		case !s.holdsData(r), outside && r.flags&notifies == 0 && due[0].ref != top:
		case r.typ != 0:
			scratch.typeAt(r.typ, nil).addBases(bases)
		default:
			for child := range children.Refs() {
				if next := (visit{child, outside}); !seen[next] {
					seen[next] = true
					due = append(due, next)
				}
			}
		}
	}
	return bases
}

func (t *Type) addBases(bases map[*Identity]bool) {
	for _, base := range t.Bases {
		bases[base] = true
	}
	for _, member := range t.Members {
		member.addBases(bases)
	}
}

func (i *Identity) derivesFromAny(bases map[*Identity]bool) bool {
	return slices.ContainsFunc(i.Bases, func(b *Identity) bool { return bases[b] || b.derivesFromAny(bases) })
}
