package library

import (
	"cmp"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/schema/syntax"
)

const notice = `  description "linecast's restatement of what it implements of this module. Not the published text.";` +
	"\n"

const loansHeading = "\n  // From the device's own copy of this module.\n"

// IsBareRestatement reports whether a text that a node serves is a restatement with nothing of the device's in it.
func IsBareRestatement(text string) bool {
	return strings.Contains(text, notice) && !strings.Contains(text, loansHeading)
}

// describe puts the notice where RFC 7950, 7.1 has a description: before the revision, which has a line of its own.
func describe(text string, top *syntax.Statement) string {
	lines := slices.Collect(strings.Lines(text))
	return strings.Join(slices.Insert(lines, int(top.First("revision").Line)-1, notice), "")
}

var lendable = []string{"extension", "feature", "identity", "typedef", "grouping"}

// withLoans adds to a restatement the definitions that only the device's copy has, as the compiler does.
// The device's modules and data use them, such as most identities of an iana-if-type of another revision.
func (c *chooser) withLoans(text string, m *schema.Module) string {
	if m.Copy == nil {
		return text
	}

	var imports, loans strings.Builder
	prefixes := prefixesOf(c.tops(m)[0])
	for _, top := range c.tops(m.Copy) {
		if !agree(prefixes, prefixesOf(top)) {
			continue
		}
		for _, s := range top.Body {
			if s.Keyword == "import" && prefixes[s.Arg("prefix")] == "" && c.listed(s) != nil {
				prefixes[s.Arg("prefix")] = s.Argument
				write(&imports, s, 1)
			} else if slices.Contains(lendable, s.Keyword) && c.lends(m, s) {
				write(&loans, s, 1)
			}
		}
	}
	if loans.Len() == 0 {
		return text
	}

	text = strings.Replace(text, notice, imports.String()+notice, 1)
	text = text[:strings.LastIndex(text, "}")]
	return text + loansHeading + loans.String() + "}\n"
}

// lends reports whether a definition of a module's copy is one that the restatement lacks, and will compile there.
func (c *chooser) lends(m *schema.Module, s *syntax.Statement) bool {
	if lent, known := c.lent[s]; known {
		return lent
	}

	c.lent[s] = false // That ends a circle of definitions.
	c.lent[s] = c.definition(m, reference{keyword: s.Keyword, name: s.Argument}) == nil &&
		holdsFor(s, func(r reference) bool {
			if r.imported != nil {
				return c.servedElsewhere(r) || c.serves(c.listed(r.imported), r)
			}
			// What is not at the top level is built in, or defined inside s.
			return c.definition(m.Copy, r) == nil || c.serves(m, r)
		})
	return c.lent[s]
}

// serves reports whether a restatement, with its loans, has a definition.
func (c *chooser) serves(m *schema.Module, r reference) bool {
	if m == nil || m.Copy == nil {
		return false
	} else if c.definition(m, r) != nil {
		return r.keyword != "grouping"
	}
	loan := c.definition(m.Copy, r)
	return loan != nil && c.lends(m, loan)
}

// prefixesOf returns the names of the modules that a file's prefixes stand for.
func prefixesOf(top *syntax.Statement) map[string]string {
	own := cmp.Or(top.First("belongs-to"), top)
	prefixes := map[string]string{own.Arg("prefix"): own.Argument}
	for s := range top.All("import") {
		prefixes[s.Arg("prefix")] = s.Argument
	}
	return prefixes
}

// agree reports whether no prefix stands for two modules.
func agree(ours, theirs map[string]string) bool {
	for prefix, module := range theirs {
		if cmp.Or(ours[prefix], module) != module {
			return false
		}
	}
	return true
}

var escapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "\t", `\t`)

func write(text *strings.Builder, s *syntax.Statement, depth int) {
	indent := strings.Repeat("  ", depth)
	text.WriteString(indent + s.Keyword)
	if s.Argument != "" || s.Keyword == "default" || s.Keyword == "pattern" {
		text.WriteString(` "` + escapes.Replace(s.Argument) + `"`)
	}
	if len(s.Body) == 0 {
		text.WriteString(";\n")
		return
	}

	text.WriteString(" {\n")
	for _, sub := range s.Body {
		write(text, sub, depth+1)
	}
	text.WriteString(indent + "}\n")
}
