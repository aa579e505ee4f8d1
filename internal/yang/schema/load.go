package schema

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/openconfig/goyang/pkg/yang"
)

// A Header is what a source says of itself.
type Header struct {
	// Module is Name, or for a submodule the module to which it belongs.
	Name, Module, Revision string
}

// Identify parses a source for its header.
func Identify(source Source) (Header, error) {
	top, err := parse(source)
	if err != nil {
		return Header{}, err
	}
	if top.Keyword == "submodule" {
		return Header{top.Argument, top.arg("belongs-to"), latestRevision(top)}, nil
	}
	return Header{top.Argument, top.Argument, latestRevision(top)}, nil
}

func parse(source Source) (statement, error) {
	parsed, err := yang.Parse(source.Text, source.File)
	if err != nil {
		// The errors after the first only follow from it.
		first, _, _ := strings.Cut(err.Error(), "\n")
		return statement{}, fmt.Errorf("%s:%s", source.File, strings.TrimPrefix(first, source.File+":"))
	}
	if len(parsed) != 1 || (parsed[0].Keyword != "module" && parsed[0].Keyword != "submodule") {
		return statement{}, fmt.Errorf("%s: expected one module or submodule", source.File)
	}
	return statement{Statement: parsed[0], file: &file{source: source, imports: map[string]*unit{}}}, nil
}

func (c *compiler) load(sources []Source) {
	var copies, submodules []statement
	for _, source := range sources {
		switch top, err := parse(source); {
		case err != nil:
			c.err = err
			return
		case top.Keyword == "submodule":
			submodules = append(submodules, top)
		case source.Copy:
			copies = append(copies, top)
		default:
			c.addModule(top)
		}
	}

	for _, top := range copies {
		c.addCopy(top)
	}
	slices.SortFunc(submodules, func(a, b statement) int { return strings.Compare(a.Argument, b.Argument) })
	for _, top := range submodules {
		c.addSubmodule(top)
	}

	for _, name := range slices.Sorted(maps.Keys(c.units)) {
		c.set.Modules = append(c.set.Modules, c.units[name].module)
	}
}

func newModule(top statement) *Module {
	return &Module{
		Name: top.Argument, Namespace: top.arg("namespace"), Prefix: top.arg("prefix"),
		Features: map[string]bool{}, Identities: map[string]*Identity{},
		Revision: latestRevision(top), Source: top.file.source,
	}
}

func (c *compiler) addModule(top statement) {
	m := newModule(top)
	switch other := c.set.byNamespace[m.Namespace]; {
	case c.units[m.Name] != nil:
		c.fail(top, "given twice")
	case m.Namespace == "" || m.Prefix == "":
		c.fail(top, "needs a namespace and a prefix")
	case other != nil:
		c.fail(top, "has the namespace of "+other.Name+" in "+other.Source.File)
	}

	m.Implemented = c.options.Implement == nil || slices.Contains(c.options.Implement, m.Name)
	u := &unit{module: m}
	u.adopt(top, m.Prefix)
	c.units[m.Name] = u
	c.set.byName[m.Name] = m
	c.set.byNamespace[m.Namespace] = m
}

func (c *compiler) addCopy(top statement) {
	u := c.units[top.Argument]
	if u == nil {
		c.fail(top, "is a copy of no module")
		return
	}
	u.module.Copy = newModule(top)
	u.adopt(top, u.module.Copy.Prefix)
}

func (c *compiler) addSubmodule(top statement) {
	owner, _ := top.first("belongs-to")
	u := c.units[top.arg("belongs-to")]
	if u == nil || (top.file.source.Copy && u.module.Copy == nil) {
		c.fail(top, "its module is missing")
		return
	}
	u.adopt(top, owner.arg("prefix"))
	m := u.module
	if top.file.source.Copy {
		m = m.Copy
	}
	m.Submodules = append(m.Submodules, Submodule{top.Argument, latestRevision(top), top.file.source})
}

func latestRevision(top statement) string {
	return slices.Max(append(top.body().args("revision"), ""))
}

func (u *unit) adopt(top statement, prefix string) {
	top.file.unit = u
	top.file.imports[prefix] = u
	if top.file.source.Copy {
		u.copies = append(u.copies, top)
	} else {
		u.files = append(u.files, top)
	}
}

func (c *compiler) linkFiles() {
	for _, m := range c.set.Modules {
		for _, top := range slices.Concat(c.units[m.Name].files, c.units[m.Name].copies) {
			c.link(top)
		}
	}
}

// link lets a copy lack what it imports or includes. That matters only once a definition of the copy needs it.
func (c *compiler) link(top statement) {
	c.checkKeywords(top.Statement)
	f := top.file
	for _, s := range top.body().all("import", "include") {
		isIncluded := func(sub Submodule) bool { return sub.Name == s.Argument }
		switch u := c.units[s.Argument]; {
		case s.Keyword == "import" && u != nil:
			f.imports[s.arg("prefix")] = u
		case f.source.Copy:
		case s.Keyword == "import":
			c.fail(s, "no such module")
		case !slices.ContainsFunc(f.unit.module.Submodules, isIncluded):
			c.fail(s, "no such submodule")
		}
	}

	f.scope = Scope{"": f.unit.module}
	for prefix, u := range f.imports {
		f.scope[prefix] = u.module
	}
}

// implemented returns the module and submodule statements whose nodes take effect.
func (c *compiler) implemented() statements {
	var files statements
	for _, m := range c.set.Modules {
		if m.Implemented {
			files = append(files, c.units[m.Name].files...)
		}
	}
	return files
}

// definitions returns every module's features or identities, with those that only its copy has.
func (c *compiler) definitions(keyword string) statements {
	var found statements
	for _, m := range c.set.Modules {
		own := statements(c.units[m.Name].files).inside(keyword)
		names := own.args(keyword)
		defined := func(s statement) bool { return slices.Contains(names, s.Argument) }
		lent := slices.DeleteFunc(statements(c.units[m.Name].copies).inside(keyword), defined)
		found = append(append(found, own...), lent...)
	}
	return found
}
