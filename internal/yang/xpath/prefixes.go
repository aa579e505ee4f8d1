package xpath

import "strings"

// A Renamer chooses the prefixes of a rewritten expression.
type Renamer struct {
	// Name returns the prefix for a name test, given its own (which may be empty) and that of its context.
	Name func(prefix, context string) string
	// Literal returns the prefix for a literal of the form prefix:name, which may be an identity.
	Literal func(prefix, name string) string
}

// Rewrite changes the prefixes of an expression and leaves the rest as written.
func Rewrite(text string, rename Renamer) (string, error) {
	tokens, err := lex(text)
	if err != nil {
		return "", err
	}

	var (
		out     strings.Builder
		copied  int
		context string
		// outer holds the context of each open predicate.
		outer = []string{""}
	)
	replace := func(t token, with string) {
		out.WriteString(text[copied:t.offset] + with)
		copied = t.offset + len(t.text)
	}
	for _, t := range tokens {
		switch {
		case t.kind == nameToken && t.text != "*":
			prefix, name := splitName(t.text)
			context = rename.Name(prefix, context)
			if context != "" {
				replace(t, context+":"+name)
			}
		case t.kind == literalToken:
			if prefix, name := splitName(t.text[1 : len(t.text)-1]); prefix != "" {
				replace(t, t.text[:1]+rename.Literal(prefix, name)+":"+name+t.text[:1])
			}
		case t.text == "[":
			outer = append(outer, context)
		case t.text == "]" && len(outer) > 1:
			context, outer = outer[len(outer)-1], outer[:len(outer)-1]
		case t.text == "," || (t.kind == operatorToken && t.text[0] != '/'):
			context = outer[len(outer)-1]
		}
	}
	return out.String() + text[copied:], nil
}
