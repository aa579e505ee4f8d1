package data

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/spelling"
)

// PEMHint is for someone who has pasted a PEM file where base64 is due.
const PEMHint = "this is PEM; give only the base64 between the BEGIN and END lines, " +
	"which for a certificate is the output of: openssl x509 -in FILE -outform DER | base64 -w0"

// A RestrictionError is a value outside a range, length or pattern.
// The module may have given its words (RFC 7950, 8.3.1).
type RestrictionError struct{ schema.Complaint }

func (e *RestrictionError) Error() string { return e.Message }

func restricted(by schema.Complaint, message string) error {
	by.Message = cmp.Or(by.Message, message)
	return &RestrictionError{by}
}

// misfit is the error for a string that a pattern refuses.
func (p parser) misfit(t *schema.Type, pattern schema.Pattern) error {
	cause := exampleOf(t)
	if pattern.Inverted {
		cause = fmt.Sprintf(": it must not match the pattern %s (invert-match)", pattern.Text)
	} else if cause == "" {
		cause = fmt.Sprintf(" (pattern %s)", pattern.Text)
	}
	return restricted(pattern.Complaint, fmt.Sprintf("%s is not a valid %s%s", p.shown(), typeName(t), cause))
}

func exampleOf(t *schema.Type) string {
	for _, example := range formatOf(t).examples {
		if takesText(t, example) {
			return "; write it like " + example
		}
	}
	return ""
}

// wrongForm is the error for a value in another JSON type than its own (RFC 7951, 6).
func (p parser) wrongForm(t *schema.Type, want Form) error {
	cause := fmt.Sprintf("%s is %s, but type %s is written as %s (RFC 7951, 6)", p.shown(), p.Form, t.Builtin, want)
	if p.Form == FormEmpty || want == FormEmpty {
		return errors.New(cause)
	}
	untyped := p
	untyped.Form = Untyped
	v, err := untyped.parse(t)
	if err != nil {
		return err
	}
	return errors.New(cause + respelt(v))
}

func respelt(v Value) string {
	if v.kind >= KindInt64 {
		return fmt.Sprintf("; write %.60q, in quotes", v)
	}
	return fmt.Sprintf("; write %s, without quotes", v)
}

// unionHint says what would have made the literal a value of the union.
func (p parser) unionHint(t *schema.Type) string {
	var (
		names   []string
		example string
	)
	for _, member := range t.Alternatives() {
		if omission := p.omission(member); omission != "" {
			return "; " + omission
		}

		example = cmp.Or(example, exampleOf(member))
		names = append(names, member.Names...)
		if p.Form == Untyped || p.Form == FormEmpty || member.Builtin == schema.Empty {
			continue
		}
		if v, err := (parser{p.leaf, Literal{Text: p.Text}}).parse(member); err == nil {
			return respelt(v)
		}
	}

	for word := range strings.FieldsSeq(p.Text) {
		if names != nil && !slices.Contains(names, word) {
			return cmp.Or(spelling.Hint(word, names), "; the names are "+shortList(names))
		}
	}
	return example
}

// omission says why the literal is left out of a type, if a feature that is off is the reason.
func (p parser) omission(t *schema.Type) string {
	if t.Builtin != schema.Identityref {
		return t.Omitted.Explain(p.Text)
	}

	prefix, name := schema.SplitName(p.Text)
	if m := p.module(prefix); m != nil {
		return m.OmittedIdentities.Explain(name)
	}
	return ""
}

func notOneOf(word string, names []string) error {
	return fmt.Errorf("%.60q is not one of %s%s", word, shortList(names), spelling.Hint(word, names))
}

func shortList(names []string) string {
	const mostShown = 20
	list := strings.Join(names[:min(len(names), mostShown)], ", ")
	if len(names) > mostShown {
		list += fmt.Sprintf(" and %d more", len(names)-mostShown)
	}
	return list
}

// unknownIdentity is the error for a literal that names none of the identities that fit.
func (p parser) unknownIdentity(name string, fitting []*schema.Identity) error {
	var all, spellings []string
	for _, identity := range fitting {
		all = append(all, identity.String())
		if m := identity.Module; identity.Name == name && p.Namespace != nil {
			spellings = append(spellings, fmt.Sprintf("%s:%s with xmlns:%s=%q", m.Prefix, name, m.Prefix, m.Namespace))
		} else if identity.Name == name {
			spellings = append(spellings, identity.String())
		}
	}

	slices.Sort(spellings)
	if spellings != nil {
		return fmt.Errorf("%s does not name the identity's module; write %s",
			p.shown(), strings.Join(spellings, " or "))
	}
	slices.Sort(all)
	return notOneOf(p.Text, all)
}
