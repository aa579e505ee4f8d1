package data

import (
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/linecast/linecast/internal/yang/schema"
)

// Form is the JSON type in which a value was written.
type Form string

// The forms. XML, URIs and XPath literals are Untyped.
const (
	Untyped     Form = ""
	FormString  Form = "a string"
	FormNumber  Form = "a number"
	FormBoolean Form = "a boolean"
	FormEmpty   Form = "[null]"
)

// A Literal is a value as someone wrote it.
type Literal struct {
	Text string
	// Spaced, unless empty, is Text with the white space that XML had around it. It counts if the type can hold it.
	Spaced string
	Form   Form
	// Namespace returns the XML namespace bound to a prefix, or "". It is nil outside XML.
	Namespace func(prefix string) string

	// lax takes any string of the right length, as it is.
	lax bool
}

// Whole returns the text with the white space around it.
func (l Literal) Whole() string { return cmp.Or(l.Spaced, l.Text) }

// Parse checks a literal against the type of a leaf or leaf-list.
func Parse(leaf *schema.Node, literal Literal) (Value, error) {
	if literal.Spaced != "" {
		if v, err := Parse(leaf, Literal{Text: literal.Spaced, Namespace: literal.Namespace}); err == nil {
			return v, nil
		}
	}

	v, err := parser{leaf, literal}.parse(leaf.Type)
	if err != nil && leaf.DenyAll && strings.HasPrefix(leaf.Name, "cleartext-") && leaf.Type.Builtin == schema.String {
		// The usual messages quote the value, and this one is a secret (RFC 9640).
		err = errors.New("expected a string, in JSON with quotes, and without control characters")
	}
	return v, err
}

// AsWritten returns a value that linecast wrote as JSON, in the spelling that it had then.
// Patterns and the calendar do not count, since the writer may have been an earlier release.
func AsWritten(leaf *schema.Node, literal Literal) (Value, bool) {
	v, err := Parse(leaf, literal)
	if err != nil {
		literal.lax = true
		v, err = Parse(leaf, literal)
	}
	if v.kind == KindText || v.kind == KindXPath {
		v.text = literal.Text
	}
	return v, err == nil
}

type parser struct {
	leaf *schema.Node
	Literal
}

func (p parser) parse(t *schema.Type) (Value, error) {
	switch t.Builtin {
	case schema.Leafref:
		return p.parse(t.Target().Type)
	case schema.Union:
		return p.union(t)
	case schema.Opaque:
		return Value{}, fmt.Errorf("%s holds other nodes, not a value", p.leaf.Kind)
	default:
	}

	if want := formOf(t.Builtin); p.Form != Untyped && p.Form != want {
		return Value{}, p.wrongForm(t, want)
	}
	if t.IsXPath() {
		return p.xpath(t)
	}

	switch t.Builtin {
	case schema.String:
		return p.text(t)
	case schema.Binary:
		return p.binary(t)
	case schema.Identityref:
		return p.identity(t)
	case schema.Bits:
		return p.bits(t)
	case schema.Enumeration:
		return Text(p.Text), p.named(p.Text, t)
	case schema.Boolean:
		return Bool(p.Text == "true"), p.oneOf(p.Text, []string{"true", "false"})
	case schema.Empty:
		if p.Text != "" {
			return Value{}, errors.New("type empty takes no value")
		}
		return Value{kind: KindEmpty}, nil
	default:
		return p.number(t)
	}
}

func formOf(b schema.Builtin) Form {
	switch b {
	case schema.Int8, schema.Int16, schema.Int32, schema.Uint8, schema.Uint16, schema.Uint32:
		return FormNumber
	case schema.Boolean:
		return FormBoolean
	case schema.Empty:
		return FormEmpty
	default:
		return FormString
	}
}

// shown quotes the literal for a message, cut short if it is long.
func (p parser) shown() string {
	const longest = 60
	if p.Form == FormEmpty {
		return "the value"
	}
	if p.Form == FormNumber || p.Form == FormBoolean {
		return fmt.Sprintf("%.*s", longest, p.Text)
	}
	return fmt.Sprintf("%.*q", longest, p.Text)
}

func (p parser) union(t *schema.Type) (Value, error) {
	var names []string
	for _, member := range t.Members {
		if v, err := p.parse(member); err == nil {
			return v, nil
		}
		names = append(names, typeName(member))
	}
	return Value{}, fmt.Errorf("%s is not a valid %s%s", p.shown(), strings.Join(names, " or "), p.unionHint(t))
}

func typeName(t *schema.Type) string {
	if len(t.Typedefs) == 0 {
		return string(t.Builtin)
	}
	_, name, _ := strings.Cut(t.Typedefs[len(t.Typedefs)-1], ":")
	return name
}

// named checks an enum or a bit.
func (p parser) named(word string, t *schema.Type) error {
	if omission := t.Omitted.Explain(word); omission != "" {
		return errors.New(omission)
	}
	return p.oneOf(word, t.Names)
}

func (parser) oneOf(word string, names []string) error {
	if slices.Contains(names, word) {
		return nil
	}
	return notOneOf(word, names)
}

func (p parser) number(t *schema.Type) (Value, error) {
	n, err := schema.ParseNumber(p.Text, t.FractionDigits)
	if err != nil || !t.Range.Contains(n) {
		message := fmt.Sprintf("%s is not a valid %s in the range %s",
			p.shown(), t.Builtin, t.Range.Format(t.FractionDigits))
		_, notNumber := strconv.ParseFloat(p.Text, 64)
		if notNumber == nil && t.FractionDigits == 0 && strings.ContainsAny(p.Text, ".eE") {
			message += "; write an integer in digits alone"
		}
		return Value{}, restricted(t.RangeComplaint, message)
	}

	v := Value{number: n.Magnitude}
	if n.Negative {
		v.number = -v.number
	}

	switch t.Builtin {
	case schema.Decimal64:
		return Text(n.Format(t.FractionDigits)), nil
	case schema.Int64:
		v.kind = KindInt64
	case schema.Uint64:
		v.kind = KindUint64
	case schema.Int8, schema.Int16, schema.Int32:
		v.kind = KindInt32
	default:
		v.kind = KindUint32
	}
	return v, nil
}

func (p parser) text(t *schema.Type) (Value, error) {
	if isPlainPrefix(t, p.Text) {
		return Value{kind: KindText, text: p.Text}, checkLength(t, len(p.Text))
	}

	v := Text(p.Text)
	if v.text != p.Text {
		return Value{}, fmt.Errorf("%s has a character that YANG strings may not have", p.shown())
	}
	for _, pattern := range t.Patterns {
		if !p.lax && pattern.Regexp.MatchString(p.Text) == pattern.Inverted {
			return Value{}, p.misfit(t, pattern)
		}
	}
	if err := checkLength(t, utf8.RuneCountInString(p.Text)); err != nil {
		return Value{}, err
	}

	canonical := formatOf(t).canonical
	if canonical == nil || p.lax {
		return v, nil
	}
	text, err := canonical(p.Text)
	if err != nil {
		return Value{}, fmt.Errorf("%s is not a valid %s: %w", p.shown(), typeName(t), err)
	}
	// A derived type may forbid the canonical form, as one that demands capitals does.
	if text != v.text && takesText(t, text) {
		v.text = text
	}
	return v, nil
}

func checkLength(t *schema.Type, length int) error {
	if t.Range.Contains(schema.Number{Magnitude: uint64(length)}) {
		return nil
	}
	return restricted(t.RangeComplaint, fmt.Sprintf("the length is %d, outside %s", length, t.Range.Format(0)))
}

func (p parser) binary(t *schema.Type) (Value, error) {
	if strings.Contains(p.Text, "-----BEGIN") {
		return Value{}, errors.New(PEMHint)
	}
	octets, err := base64.StdEncoding.DecodeString(strings.Map(dropSpace, p.Text))
	if err != nil {
		return Value{}, fmt.Errorf(
			"not valid base64, which has A-Z, a-z, 0-9, + and /, and is padded with = to a multiple of four: %w", err)
	}
	return Text(base64.StdEncoding.EncodeToString(octets)), checkLength(t, len(octets))
}

func dropSpace(r rune) rune {
	if unicode.IsSpace(r) {
		return -1
	}
	return r
}

func (p parser) bits(t *schema.Type) (Value, error) {
	given := map[string]bool{}
	for word := range strings.FieldsSeq(p.Text) {
		given[word] = true
		if err := p.named(word, t); err != nil {
			return Value{}, err
		}
	}
	set := slices.DeleteFunc(slices.Clone(t.Names), func(name string) bool { return !given[name] })
	return Text(strings.Join(set, " ")), nil
}
