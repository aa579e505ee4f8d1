package schema

import (
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/spelling"
)

// keywords are those of RFC 7950, 14.
var keywords = strings.Fields(`
	action anydata anyxml argument augment base belongs-to bit case choice config contact container default
	description deviate deviation enum error-app-tag error-message extension feature fraction-digits grouping
	identity if-feature import include input key leaf leaf-list length list mandatory max-elements min-elements
	modifier module must namespace notification ordered-by organization output path pattern position prefix presence
	range reference refine require-instance revision revision-date rpc status submodule type typedef unique units
	uses value when yang-version yin-element`)

const (
	nacmModule = "ietf-netconf-acm"
	denyAll    = "default-deny-all"
	denyWrite  = "default-deny-write"
)

// checkKeywords keeps a misspelt statement from being passed over in silence.
// What an extension holds is its own affair.
func (l *loader) checkKeywords(s *statement) {
	if strings.Contains(s.Keyword, ":") {
		l.checkDenial(s)
		return
	}
	if _, known := slices.BinarySearch(keywords, s.Keyword); !known {
		l.fail(s, "no such keyword"+spelling.Hint(s.Keyword, keywords))
	}
	isBoolean := s.Keyword == "config" || s.Keyword == "mandatory" || s.Keyword == "require-instance"
	if isBoolean && s.Argument != "true" && s.Argument != "false" {
		l.fail(s, "expected true or false")
	}
	for _, sub := range s.Body {
		l.checkKeywords(sub)
	}
}

// checkDenial refuses an extension that is meant to be NACM's and would have no effect: data would be shown to all.
func (l *loader) checkDenial(s *statement) {
	u, name := l.resolve(s, s.Keyword)
	denies := name == denyAll || name == denyWrite
	switch {
	case u == nil && (denies || strings.HasPrefix(s.Keyword, "nacm:")):
		l.fail(s, "this needs an import of "+nacmModule+" with that prefix")
	case u != nil && u.module.Name == nacmModule && !denies:
		l.fail(s, nacmModule+" has only the extensions "+denyAll+" and "+denyWrite)
	case u != nil && u.module.Name != nacmModule && denies && !definesExtension(u, name):
		l.fail(s, u.module.Name+" has no such extension; it is in "+nacmModule)
	case u != nil && u.module.Name == nacmModule && !carriesDenials(s.Outer):
		l.fail(s, "in this "+s.Outer.Keyword+" it would protect nothing; put it in the node")
	}
}

// carriesDenials reports whether a NACM extension in a statement reaches a node.
func carriesDenials(s *statement) bool {
	others := []string{"grouping", "uses", "refine", "augment", "deviate", "typedef", "type"}
	return slices.Contains(nodeKinds, Kind(s.Keyword)) || slices.Contains(others, s.Keyword)
}

func definesExtension(u *unit, name string) bool {
	return slices.ContainsFunc(u.files, func(f *file) bool {
		return slices.ContainsFunc(f.top.Body, func(s *statement) bool {
			return s.Keyword == "extension" && s.Argument == name
		})
	})
}

func (l *loader) isDenial(s *statement) bool {
	_, ok := l.isExtension(s, nacmModule)
	return ok
}

func (l *loader) denialsIn(s *statement) (denials []*statement) {
	for _, sub := range s.Body {
		if l.isDenial(sub) {
			denials = append(denials, sub)
		}
	}
	return denials
}
