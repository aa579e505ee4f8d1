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

// A loader parses the sources, joins modules with their submodules and imports, and finds what a name refers to.
type loader struct {
	problems
	options Options
	catalog *catalog

	files map[*syntax.File]*file
	// linked has the files that are in use, and units the latest revision of each module.
	linked []*file
	units  map[string]*unit
	// older are the other revisions, which no import has asked for yet or has.
	older []*file
	// unincluded are the submodules that are no part of their module's latest revision.
	unincluded []*file
}

func newLoader(options Options) *loader {
	return &loader{
		problems: problems{seen: map[blame]bool{}},
		options:  options,
		catalog:  newCatalog(),
		files:    map[*syntax.File]*file{},
		units:    map[string]*unit{},
	}
}

func (l *loader) load(sources []Source) {
	var modules, copies, submodules []*file
	unreadable := map[string]bool{}
	for _, source := range sources {
		switch f := l.parse(source); {
		case f == nil:
			name, _, _ := strings.Cut(strings.TrimSuffix(filepath.Base(source.File), ".yang"), "@")
			unreadable[name] = true
		case source.Older:
			l.older = append(l.older, f)
		case f.top.Keyword == "submodule":
			submodules = append(submodules, f)
		case source.Copy:
			copies = append(copies, f)
		default:
			modules = append(modules, f)
		}
	}

	slices.SortStableFunc(submodules, func(a, b *file) int { return strings.Compare(a.top.Argument, b.top.Argument) })
	included := l.included(modules, submodules)
	for _, f := range slices.Concat(modules, copies, submodules) {
		l.add(f, included, unreadable)
	}
	slices.SortFunc(l.catalog.modules, byName)

	// Linking an import may add the files of an older revision.
	for i := 0; i < len(l.linked); i++ {
		l.link(l.linked[i], unreadable)
	}
	l.excuseUnincluded()
}

// excuseUnincluded passes over the submodules of an incomplete module, since a missing one may include them.
func (l *loader) excuseUnincluded() {
	for _, f := range l.unincluded {
		owner := f.top.Arg("belongs-to")
		isUsed := slices.ContainsFunc(l.linked, func(used *file) bool { return used.source.File == f.source.File })
		if !isUsed && !l.units[owner].incomplete {
			l.excuse(f.top, IgnoredSubmodule, owner+" does not include it")
		}
	}
}

// included returns the names of the submodules that the modules include, in YANG 1.0 also by way of one another.
func (l *loader) included(modules, submodules []*file) map[string]bool {
	latest := map[string]*file{}
	for _, f := range submodules {
		latest[f.top.Argument] = f
	}

	names := map[string]bool{}
	for reached := slices.Clone(modules); len(reached) > 0; reached = reached[1:] {
		for s := range reached[0].top.All("include") {
			if f := cmp.Or(l.olderFile(s), latest[s.Argument]); f != nil && !names[s.Argument] {
				names[s.Argument] = true
				reached = append(reached, f)
			}
		}
	}
	return names
}

func (l *loader) parse(source Source) *file {
	parsed, err := syntax.Parse(source.File, source.Text)
	if bad, ok := errors.AsType[*syntax.Error](err); ok {
		l.errors = append(l.errors, Problem{Location: bad.Location, Text: bad.Problem})
		return nil
	}
	f := &file{top: parsed.Top, source: source, imports: map[string]*unit{}}
	l.files[parsed] = f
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

func (l *loader) add(f *file, included, unreadable map[string]bool) {
	owner := cmp.Or(f.top.Arg("belongs-to"), f.top.Argument)
	switch u := l.units[owner]; {
	case f.top.Keyword == "module" && !f.source.Copy:
		l.addModule(f)
	case unreadable[owner]:
	case f.top.Keyword == "module" && u == nil:
		l.fail(f.top, "is a copy of no module")
	case f.top.Keyword == "module":
		u.module.Copy = newModule(f)
		l.adopt(u, f, nil)
	case u == nil, f.source.Copy && u.module.Copy == nil:
		l.excuse(f.top, IgnoredSubmodule, "its module is missing")
	case f.source.Copy:
		l.adopt(u, f, u.module.Copy)
	case !included[f.top.Argument]:
		l.unincluded = append(l.unincluded, f)
	default:
		l.adopt(u, l.includedRevision(u.files[0], f), u.module)
	}
}

func (l *loader) addModule(f *file) {
	m := newModule(f)
	switch other := l.catalog.byNamespace[m.Namespace]; {
	case l.units[m.Name] != nil:
		l.fail(f.top, "given twice")
		return
	case m.Namespace == "" || m.Prefix == "":
		l.fail(f.top, "needs a namespace and a prefix")
	case other != nil:
		l.fail(f.top, "has the namespace of "+other.Name+" in "+other.Source.File)
	}

	m.Implemented = l.options.Implement == nil || slices.Contains(l.options.Implement, m.Name)
	l.catalog.add(m)
	l.units[m.Name] = &unit{module: m}
	l.adopt(l.units[m.Name], f, nil)
}

// adopt adds a file to a unit. A submodule is listed in the revision of the module that is given.
func (l *loader) adopt(u *unit, f *file, listedIn *Module) {
	f.unit = u
	f.imports[cmp.Or(f.top.First("belongs-to"), f.top).Arg("prefix")] = u
	l.linked = append(l.linked, f)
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
func (l *loader) link(f *file, unreadable map[string]bool) {
	for s := range f.top.All("import") {
		u := l.imported(s)
		if u != nil || !f.source.Copy {
			f.imports[s.Arg("prefix")] = u
		}
		if u != nil && !f.source.Copy && !slices.Contains(f.unit.module.Imports, u.module) {
			f.unit.module.Imports = append(f.unit.module.Imports, u.module)
		}
		if u == nil && !f.source.Copy && !unreadable[s.Argument] {
			l.fail(s, "no such module")
		}
	}
	for s := range f.top.All("include") {
		isIncluded := func(sub *file) bool { return sub.top.Argument == s.Argument }
		if f.source.Copy || slices.ContainsFunc(f.unit.files, isIncluded) {
			continue
		}
		f.unit.incomplete = true
		if !unreadable[s.Argument] {
			l.fail(s, "no such submodule")
		}
	}

	f.scope = Scope{"": f.unit.module}
	for prefix, u := range f.imports {
		if u != nil {
			f.scope[prefix] = u.module
		}
	}
	f.posix = f.unit.files[0].posix || slices.ContainsFunc(f.top.Body, func(s *statement) bool {
		name, ok := l.isExtension(s, "openconfig-extensions")
		return ok && name == "regexp-posix"
	})

	l.checkKeywords(f.top)
	for i := range f.top.File.OddEscapes {
		l.warn(&f.top.File.OddEscapes[i], KeptEscape, `a backslash in double quotes may only come before n, t, " or \`)
	}
}
