// Package schema compiles YANG modules into an immutable tree that is safe for concurrent use.
//
// A router's modules define millions of nodes, and few of them ever have data. So Compile checks them all and keeps
// only a compact image, from which the children of a node are made when they are first asked for. Code that walks the
// whole tree undoes that: it should use a Search.
package schema

import (
	"slices"
	"sync"

	"github.com/linecast/linecast/internal/yang/schema/image"
)

// ImageVersion changes with the layout of an image's records.
const ImageVersion = 3

// A Set is a group of modules compiled together.
type Set struct {
	*catalog
	// Root holds the top-level data nodes, RPCs and notifications.
	Root *Node
	// Modules is sorted by name.
	Modules []*Module
	// Sources and Options compile to this set, but for older revisions. A set from Open has only XPathSteps.
	Sources []Source
	Options Options

	// forEvents makes a container of each notification.
	forEvents bool
	events    func() *Set
	searches  searches

	// making guards all that is made from the image.
	making sync.Mutex
	made   int
	types  map[image.Ref]*Type
	scopes map[image.Ref]Scope
}

// A catalog is what the sets of one image share.
type catalog struct {
	image       image.Image
	root        image.Ref
	modules     []*Module
	byName      map[string]*Module
	byNamespace map[string]*Module
}

func newCatalog() *catalog {
	return &catalog{byName: map[string]*Module{}, byNamespace: map[string]*Module{}}
}

func (c *catalog) add(m *Module) {
	c.modules = append(c.modules, m)
	c.byName[m.Name] = m
	c.byNamespace[m.Namespace] = m
}

// Open returns the set that has an Image. The image must be whole, and of this ImageVersion.
func Open(compiled string, xpathSteps int) *Set {
	c := newCatalog()
	c.read(image.Image(compiled), true)
	return newSet(c, Options{XPathSteps: xpathSteps})
}

func (c *catalog) read(from image.Image, withModules bool) {
	c.image = from
	r := from.Start()
	c.root = r.Ref()
	if !withModules {
		return
	}

	var identities []*Identity
	for range r.Int() {
		m := &Module{Name: r.Text(), Namespace: r.Text(), Prefix: r.Text(), Revision: r.Text(), Implemented: r.Bool()}
		m.Source.Device = r.Bool()
		m.Source.Later = r.Bool()
		for range r.Int() {
			if m.Features == nil {
				m.Features = map[string]bool{}
			}
			name := r.Text()
			m.Features[name] = r.Bool()
		}
		m.OmittedIdentities = readOmissions(&r)
		for _, name := range r.Texts() {
			identities = append(identities, m.addIdentity(name))
		}
		c.add(m)
	}
	for _, identity := range identities {
		identity.Bases = c.readIdentities(&r)
	}
}

func (c *catalog) readIdentities(r *image.Reader) (identities []*Identity) {
	for range r.Int() {
		module := c.modules[r.Int()]
		identities = append(identities, module.Identities[r.Text()])
	}
	return identities
}

func newSet(c *catalog, options Options) *Set {
	s := newView(c, options)
	s.events = sync.OnceValue(func() *Set {
		events := newView(c, options)
		events.forEvents = true
		events.events = func() *Set { return events }
		return events
	})
	return s
}

func newView(c *catalog, options Options) *Set {
	s := &Set{catalog: c, Modules: c.modules, Options: options}
	s.types = map[image.Ref]*Type{}
	s.scopes = map[image.Ref]Scope{}
	s.Root = &Node{Kind: Root, Set: s, Config: true, ref: c.root}
	return s
}

// WithXPathSteps returns the same schema with another budget for filters.
func (s *Set) WithXPathSteps(steps int) *Set {
	options := s.Options
	options.XPathSteps = steps
	other := newSet(s.catalog, options)
	other.Sources = s.Sources
	return other
}

// Image returns the whole schema in compact form, without the modules' texts.
func (s *Set) Image() string { return string(s.image) }

// Made returns how many nodes have been made from the image.
func (s *Set) Made() int {
	s.making.Lock()
	defer s.making.Unlock()
	return s.made
}

// Events returns the schema of event records: the same modules, with each notification as a presence container.
// So a record is a data tree, also for a notification inside a data node, and needs no codec or filter of its own.
func (s *Set) Events() *Set { return s.events() }

// IsForEvents reports whether the set is one that Events returns.
func (s *Set) IsForEvents() bool { return s.forEvents }

// Module returns the module of that name, or nil.
func (c *catalog) Module(name string) *Module { return c.byName[name] }

// ModuleByNamespace returns the module with that XML namespace, or nil.
func (c *catalog) ModuleByNamespace(namespace string) *Module { return c.byNamespace[namespace] }

// ModulesCalled returns the module of that name, or else every module that declares it as its prefix.
// A later module counts only where no other has the prefix.
func (c *catalog) ModulesCalled(nameOrPrefix string) []*Module {
	if m := c.byName[nameOrPrefix]; m != nil {
		return []*Module{m}
	}
	var found []*Module
	for _, m := range c.modules {
		if m.Prefix == nameOrPrefix {
			found = append(found, m)
		}
	}

	isLater := func(m *Module) bool { return m.Source.Later }
	if earlier := slices.DeleteFunc(slices.Clone(found), isLater); len(earlier) > 0 {
		return earlier
	}
	return found
}
