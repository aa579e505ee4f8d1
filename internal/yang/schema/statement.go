package schema

import (
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema/syntax"
)

type statement = syntax.Statement

// A file is the prefix scope of one module or submodule. Prefixes, typedefs and groupings
// resolve where a statement is written, and not where it is used (RFC 7950, 5.4).
type file struct {
	top    *statement
	source Source
	unit   *unit
	// imports has nil for a module that is missing.
	imports map[string]*unit
	scope   Scope
	// posix is set by oc-ext:regexp-posix.
	posix bool
}

// A unit is one revision of a module, with its files.
type unit struct {
	// module is the same for all revisions, as they share a namespace.
	module *Module
	files  []*file
	// copies are the files of the module's Copy.
	copies []*file
	// definitions are the top-level ones.
	definitions map[definitionKey]*statement
	// incomplete is set if a submodule is missing. dropsNodes is set if an augment of the module is ignored.
	incomplete, dropsNodes bool
}

type definitionKey struct{ keyword, name string }

func (l *loader) fileOf(s *statement) *file { return l.files[s.File] }

func (l *loader) moduleOf(s *statement) *Module { return l.fileOf(s).unit.module }

// resolve splits a name that may have a prefix. The unit is nil if the prefix is not imported.
func (l *loader) resolve(at *statement, reference string) (*unit, string) {
	prefix, name, prefixed := strings.Cut(reference, ":")
	if !prefixed {
		return l.fileOf(at).unit, reference
	}
	return l.fileOf(at).imports[prefix], name
}

// definition finds the typedef, grouping, feature or identity that a reference in a statement names, or nil.
func (l *loader) definition(at *statement, keyword, reference string) *statement {
	u, name := l.resolve(at, strings.TrimSpace(reference))
	if u == nil {
		return nil
	}
	if u == l.fileOf(at).unit {
		for scope := at.Outer; scope != nil && scope.Outer != nil; scope = scope.Outer {
			for s := range scope.All(keyword) {
				if s.Argument == name {
					return s
				}
			}
		}
	}
	if prefersCopy(l.fileOf(at).source, u.module, definitionKey{keyword, name}) {
		if published := u.inCopy(keyword, name); published != nil {
			return published
		}
	}
	return u.index()[definitionKey{keyword, name}]
}

// prefersCopy reports whether a source means the definition in a module's copy, where the restatement has one too.
func prefersCopy(from Source, in *Module, key definitionKey) bool {
	switch {
	case key.keyword == "grouping":
		// A restatement's groupings are shorthands of its own. A device has been written against the published ones.
		return from.Device
	case key.keyword != "typedef":
		return false
	case in.Name == "ietf-inet-types":
		// RFC 9911 narrowed these two. Its others take all that those of RFC 6991 do.
		return from.Device && (key.name == "uri" || key.name == "host")
	}
	return from.Copy
}

func (u *unit) inCopy(keyword, name string) *statement {
	for _, f := range u.copies {
		for s := range f.top.All(keyword) {
			if s.Argument == name {
				return s
			}
		}
	}
	return nil
}

func (u *unit) index() map[definitionKey]*statement {
	if u.definitions != nil {
		return u.definitions
	}
	u.definitions = map[definitionKey]*statement{}
	for _, f := range slices.Concat(u.files, u.copies) {
		for _, s := range f.top.Body {
			key := definitionKey{s.Keyword, s.Argument}
			if slices.Contains(definingKeywords, s.Keyword) && u.definitions[key] == nil {
				u.definitions[key] = s
			}
		}
	}
	return u.definitions
}

var definingKeywords = []string{"typedef", "grouping", "feature", "identity"}

// isExtension reports whether a statement uses an extension of a module, and returns the extension's name.
func (l *loader) isExtension(s *statement, module string) (string, bool) {
	if !strings.Contains(s.Keyword, ":") {
		return "", false
	}
	u, name := l.resolve(s, s.Keyword)
	return name, u != nil && u.module.Name == module
}

// implemented yields the top-level statements of the modules whose nodes take effect.
func (l *loader) implemented(keyword string) []*statement {
	var found []*statement
	for _, m := range l.catalog.modules {
		for _, f := range l.units[m.Name].files {
			if m.Implemented {
				found = slices.AppendSeq(found, f.top.All(keyword))
			}
		}
	}
	return found
}

// definitions returns every module's features or identities, with those that only its copy has.
func (l *loader) definitions(keyword string) []*statement {
	var found []*statement
	for _, m := range l.catalog.modules {
		u := l.units[m.Name]
		for _, f := range slices.Concat(u.files, u.copies) {
			for s := range f.top.All(keyword) {
				if u.index()[definitionKey{keyword, s.Argument}] == s {
					found = append(found, s)
				}
			}
		}
	}
	return found
}
