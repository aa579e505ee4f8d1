package schema

import (
	"slices"
	"strings"

	"github.com/openconfig/goyang/pkg/yang"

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

// checkKeywords keeps a misspelt statement from being passed over in silence.
// What an extension holds is its own affair.
func (c *compiler) checkKeywords(s *yang.Statement) {
	switch {
	case strings.Contains(s.Keyword, ":"):
		return
	case !slices.Contains(keywords, s.Keyword):
		c.fail(statement{Statement: s}, "no such keyword"+spelling.Hint(s.Keyword, keywords))
	case (s.Keyword == "config" || s.Keyword == "mandatory" || s.Keyword == "require-instance") &&
		s.Argument != "true" && s.Argument != "false":
		c.fail(statement{Statement: s}, "expected true or false")
	}
	for _, sub := range s.SubStatements() {
		c.checkKeywords(sub)
	}
}
