package library

import (
	"regexp"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/schema/syntax"
)

// A chooser picks the text of each module, so that the texts compile together.
//
// A restatement compiles beside any published file. The reverse does not hold: a published file may use
// a grouping that the restatement of its import leaves out. Such a file gives way to its own restatement.
type chooser struct {
	set *schema.Set
	// These are filled on demand.
	published map[*schema.Module]bool
	lent      map[*syntax.Statement]bool
	parsed    map[*schema.Module][]*syntax.Statement
}

func newChooser(set *schema.Set) *chooser {
	return &chooser{
		set:       set,
		published: map[*schema.Module]bool{},
		lent:      map[*syntax.Statement]bool{},
		parsed:    map[*schema.Module][]*syntax.Statement{},
	}
}

func (c *chooser) files(m *schema.Module) []File {
	if c.servesCopy(m) {
		return filesOf(m.Copy)
	}
	files := filesOf(m)
	if m.Source.Restated {
		for i, top := range c.tops(m) {
			files[i].Text = describe(files[i].Text, top)
		}
		files[0].Text = c.withLoans(files[0].Text, m)
	}
	return files
}

// servesCopy reports whether the node has a module's published files, and what they need is served.
func (c *chooser) servesCopy(m *schema.Module) bool {
	if m.Copy == nil || m.Copy.Revision != m.Revision {
		return false
	}
	if usable, known := c.published[m]; known {
		return usable
	}

	c.published[m] = false // That ends a circle of imports.
	c.published[m] = !slices.ContainsFunc(c.tops(m.Copy), func(top *syntax.Statement) bool {
		return !c.hasLinks(top, m.Copy) || !holdsFor(top, c.servedElsewhere)
	})
	return c.published[m]
}

// hasLinks reports whether the library lists what a file of a module imports and includes.
func (c *chooser) hasLinks(top *syntax.Statement, m *schema.Module) bool {
	for s := range top.All("import") {
		if c.listed(s) == nil {
			return false
		}
	}
	for s := range top.All("include") {
		if !slices.ContainsFunc(m.Submodules, func(sub schema.Submodule) bool { return sub.Name == s.Argument }) {
			return false
		}
	}
	return true
}

// listed returns the revision of a module that an import means, or nil.
func (c *chooser) listed(statement *syntax.Statement) *schema.Module {
	m := c.set.Module(statement.Argument)
	wanted := statement.Arg("revision-date")
	switch {
	case m == nil || wanted == "" || wanted == m.Revision:
		return m
	case m.Copy != nil && m.Copy.Revision == wanted:
		return m.Copy
	}
	return nil
}

// servedElsewhere holds for a published file's reference unless that needs more than a restatement has.
func (c *chooser) servedElsewhere(r reference) bool {
	if r.imported == nil {
		return true
	}
	m := c.listed(r.imported)
	if m == nil {
		return false
	} else if !m.Source.Restated || c.servesCopy(m) {
		return true
	}
	// A restatement's grouping is flattened, and may lack what a published file refines.
	return r.keyword != "grouping" && c.definition(m, r) != nil
}

// tops returns the parsed files of a module, in the order of filesOf.
func (c *chooser) tops(m *schema.Module) []*syntax.Statement {
	if c.parsed[m] == nil {
		for _, f := range filesOf(m) {
			parsed, _ := syntax.Parse(f.Name, f.Text) // It has been compiled.
			c.parsed[m] = append(c.parsed[m], parsed.Top)
		}
	}
	return c.parsed[m]
}

// definition returns the top-level statement of a module that a reference names, or nil.
func (c *chooser) definition(m *schema.Module, r reference) *syntax.Statement {
	for _, top := range c.tops(m) {
		for s := range top.All(r.keyword) {
			if s.Argument == r.name {
				return s
			}
		}
	}
	return nil
}

// A reference is the use of a definition.
type reference struct {
	keyword, name string
	// imported is the statement that declares the prefix. It is nil for the file's own module.
	imported *syntax.Statement
}

var (
	definedBy = map[string]string{"type": "typedef", "uses": "grouping", "base": "identity", "if-feature": "feature"}
	// anyName also finds the operators of an if-feature, and built-in types. No module defines those.
	anyName = regexp.MustCompile(`[^\s()]+`)
)

// holdsFor reports whether a test holds for all the references in a statement and below.
func holdsFor(s *syntax.Statement, test func(reference) bool) bool {
	keyword := definedBy[s.Keyword]
	var names []string
	if strings.Contains(s.Keyword, ":") {
		keyword = "extension"
		names = []string{s.Keyword}
	} else if keyword != "" {
		names = anyName.FindAllString(s.Argument, -1)
	}

	for _, qualified := range names {
		prefix, name := schema.SplitName(qualified)
		if !test(reference{keyword, name, importWith(s.File.Top, prefix)}) {
			return false
		}
	}
	return !slices.ContainsFunc(s.Body, func(sub *syntax.Statement) bool { return !holdsFor(sub, test) })
}

func importWith(top *syntax.Statement, prefix string) *syntax.Statement {
	for s := range top.All("import") {
		if s.Arg("prefix") == prefix {
			return s
		}
	}
	return nil
}
