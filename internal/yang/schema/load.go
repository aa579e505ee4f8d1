package schema

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema/syntax"
)

// A Header is what a source says of itself.
type Header struct {
	// Module is Name, or for a submodule the module to which it belongs.
	Name, Module, Revision string
}

// Identify parses the start of a source for its header. An error is a *syntax.Error.
func Identify(source Source) (Header, error) {
	parsed, err := syntax.ParseHeader(source.File, source.Text)
	if err != nil {
		return Header{}, err
	}
	top := parsed.Top
	return Header{top.Argument, cmp.Or(top.Arg("belongs-to"), top.Argument), latestRevision(top)}, nil
}

func latestRevision(top *statement) (latest string) {
	for s := range top.All("revision") {
		latest = max(latest, s.Argument)
	}
	return latest
}

func (c *compiler) load(sources []Source) {
	var modules, copies, submodules []*file
	unreadable := map[string]bool{}
	for _, source := range sources {
		switch f := c.parse(source); {
		case f == nil:
			name, _, _ := strings.Cut(strings.TrimSuffix(filepath.Base(source.File), ".yang"), "@")
			unreadable[name] = true
		case source.Older:
			c.older = append(c.older, f)
		case f.top.Keyword == "submodule":
			submodules = append(submodules, f)
		case source.Copy:
			copies = append(copies, f)
		default:
			modules = append(modules, f)
		}
	}

	slices.SortStableFunc(submodules, func(a, b *file) int { return strings.Compare(a.top.Argument, b.top.Argument) })
	included := c.included(modules, submodules)
	for _, f := range slices.Concat(modules, copies, submodules) {
		c.add(f, included, unreadable)
	}
	slices.SortFunc(c.catalog.modules, func(a, b *Module) int { return strings.Compare(a.Name, b.Name) })

	// Linking an import may add the files of an older revision.
	for i := 0; i < len(c.linked); i++ {
		c.link(c.linked[i], unreadable)
	}
	c.excuseUnincluded()
}

// excuseUnincluded passes over the submodules of an incomplete module, since a missing one may include them.
func (c *compiler) excuseUnincluded() {
	for _, f := range c.unincluded {
		owner := f.top.Arg("belongs-to")
		isUsed := slices.ContainsFunc(c.linked, func(used *file) bool { return used.source.File == f.source.File })
		if !isUsed && !c.units[owner].incomplete {
			c.excuse(f.top, IgnoredSubmodule, owner+" does not include it")
		}
	}
}

// included returns the names of the submodules that the modules include, in YANG 1.0 also by way of one another.
func (c *compiler) included(modules, submodules []*file) map[string]bool {
	latest := map[string]*file{}
	for _, f := range submodules {
		latest[f.top.Argument] = f
	}

	names := map[string]bool{}
	for reached := slices.Clone(modules); len(reached) > 0; reached = reached[1:] {
		for s := range reached[0].top.All("include") {
			if f := cmp.Or(c.olderFile(s), latest[s.Argument]); f != nil && !names[s.Argument] {
				names[s.Argument] = true
				reached = append(reached, f)
			}
		}
	}
	return names
}

func (c *compiler) parse(source Source) *file {
	parsed, err := syntax.Parse(source.File, source.Text)
	if bad, ok := errors.AsType[*syntax.Error](err); ok {
		c.errors = append(c.errors, Problem{Location: bad.Location, Text: bad.Problem})
		return nil
	}
	f := &file{top: parsed.Top, source: source, imports: map[string]*unit{}}
	c.files[parsed] = f
	return f
}

func newModule(f *file) *Module {
	return &Module{
		Name:      f.top.Argument,
		Namespace: f.top.Arg("namespace"),
		Prefix:    f.top.Arg("prefix"),
		Revision:  latestRevision(f.top),
		Source:    f.source,
	}
}

func (c *compiler) add(f *file, included, unreadable map[string]bool) {
	owner := cmp.Or(f.top.Arg("belongs-to"), f.top.Argument)
	switch u := c.units[owner]; {
	case f.top.Keyword == "module" && !f.source.Copy:
		c.addModule(f)
	case unreadable[owner]:
	case f.top.Keyword == "module" && u == nil:
		c.fail(f.top, "is a copy of no module")
	case f.top.Keyword == "module":
		u.module.Copy = newModule(f)
		c.adopt(u, f, nil)
	case u == nil, f.source.Copy && u.module.Copy == nil:
		c.excuse(f.top, IgnoredSubmodule, "its module is missing")
	case f.source.Copy:
		c.adopt(u, f, u.module.Copy)
	case !included[f.top.Argument]:
		c.unincluded = append(c.unincluded, f)
	default:
		c.adopt(u, c.includedRevision(u.files[0], f), u.module)
	}
}

func (c *compiler) addModule(f *file) {
	m := newModule(f)
	switch other := c.catalog.byNamespace[m.Namespace]; {
	case c.units[m.Name] != nil:
		c.fail(f.top, "given twice")
		return
	case m.Namespace == "" || m.Prefix == "":
		c.fail(f.top, "needs a namespace and a prefix")
	case other != nil:
		c.fail(f.top, "has the namespace of "+other.Name+" in "+other.Source.File)
	}

	m.Implemented = c.options.Implement == nil || slices.Contains(c.options.Implement, m.Name)
	c.catalog.add(m)
	c.units[m.Name] = &unit{module: m}
	c.adopt(c.units[m.Name], f, nil)
}

// adopt adds a file to a unit. A submodule is listed in the revision of the module that is given.
func (c *compiler) adopt(u *unit, f *file, listedIn *Module) {
	f.unit = u
	f.imports[cmp.Or(f.top.First("belongs-to"), f.top).Arg("prefix")] = u
	c.linked = append(c.linked, f)
	if f.source.Copy {
		u.copies = append(u.copies, f)
	} else {
		u.files = append(u.files, f)
	}
	if listedIn != nil {
		listedIn.Submodules = append(listedIn.Submodules, Submodule{f.top.Argument, latestRevision(f.top), f.source})
	}
}

// link lets a copy lack what it imports or includes. That matters only once a definition of the copy needs it.
func (c *compiler) link(f *file, unreadable map[string]bool) {
	for s := range f.top.All("import") {
		u := c.imported(s)
		if u != nil || !f.source.Copy {
			f.imports[s.Arg("prefix")] = u
		}
		if u == nil && !f.source.Copy && !unreadable[s.Argument] {
			c.fail(s, "no such module")
		}
	}
	for s := range f.top.All("include") {
		isIncluded := func(sub *file) bool { return sub.top.Argument == s.Argument }
		if f.source.Copy || slices.ContainsFunc(f.unit.files, isIncluded) {
			continue
		}
		f.unit.incomplete = true
		if !unreadable[s.Argument] {
			c.fail(s, "no such submodule")
		}
	}

	f.scope = Scope{"": f.unit.module}
	for prefix, u := range f.imports {
		if u != nil {
			f.scope[prefix] = u.module
		}
	}
	f.posix = f.unit.files[0].posix || slices.ContainsFunc(f.top.Body, func(s *statement) bool {
		name, ok := c.isExtension(s, "openconfig-extensions")
		return ok && name == "regexp-posix"
	})

	c.checkKeywords(f.top)
	for i := range f.top.File.OddEscapes {
		c.warn(&f.top.File.OddEscapes[i], KeptEscape, `a backslash in double quotes may only come before n, t, " or \`)
	}
}
