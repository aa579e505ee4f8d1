package schema

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/linecast/linecast/internal/yang/pattern"
)

// Builtin is the name of one of YANG's built-in types.
type Builtin string

// The built-in types (RFC 7950, 4.2.4).
const (
	Int8               Builtin = "int8"
	Int16              Builtin = "int16"
	Int32              Builtin = "int32"
	Int64              Builtin = "int64"
	Uint8              Builtin = "uint8"
	Uint16             Builtin = "uint16"
	Uint32             Builtin = "uint32"
	Uint64             Builtin = "uint64"
	Decimal64          Builtin = "decimal64"
	String             Builtin = "string"
	Boolean            Builtin = "boolean"
	Enumeration        Builtin = "enumeration"
	Bits               Builtin = "bits"
	Binary             Builtin = "binary"
	Leafref            Builtin = "leafref"
	Identityref        Builtin = "identityref"
	Empty              Builtin = "empty"
	Union              Builtin = "union"
	InstanceIdentifier Builtin = "instance-identifier"
)

// Opaque is the type of anydata and anyxml. No module can name it.
const Opaque Builtin = "opaque"

var unrangedTypes = []Builtin{
	String, Boolean, Enumeration, Bits, Binary, Leafref, Identityref, Empty, Union, InstanceIdentifier,
}

// A Type is a built-in type with the restrictions of all the typedefs on the way to it.
type Type struct {
	Builtin Builtin
	// Typedefs names those typedefs as "module:name", innermost first.
	Typedefs []string
	// Range limits a number (a decimal64 in units of its last digit), or the length of a string or binary.
	Range          Range
	RangeComplaint Complaint
	FractionDigits int
	Patterns       []Pattern
	// Names are the enums, or the bits in order of position. Numbers has the value or position of each.
	Names   []string
	Numbers map[string]int64
	Bases   []*Identity
	Members []*Type
	// Target is the leaf to which a leafref's Path leads.
	target          *Node
	Path            *Expression
	RequireInstance bool

	defaults statements
}

// A Pattern is a compiled pattern statement.
type Pattern struct {
	Text     string
	Regexp   *pattern.Pattern
	Inverted bool
	Complaint
}

// IsXPath reports whether values hold prefixes, which differ between JSON and XML.
func (t *Type) IsXPath() bool {
	return t.Builtin == InstanceIdentifier || slices.Contains(t.Typedefs, "ietf-yang-types:xpath1.0")
}

// compileType builds a new Type for each leaf, because a leafref's target depends on the leaf.
func (c *compiler) compileType(s statement, leaf *Node, depth int) *Type {
	t := c.baseType(s, leaf, depth)
	body := s.body()
	for _, limit := range body.all("range", "length") {
		narrowed, err := t.Range.narrow(limit.Argument, t.FractionDigits)
		if err != nil {
			c.fail(limit, err.Error())
		}
		t.Range = narrowed
		t.RangeComplaint = complaintOf(limit)
	}

	for _, pattern := range body.all("pattern") {
		t.Patterns = append(t.Patterns, c.compilePattern(pattern))
	}
	if items := body.all("enum", "bit"); len(items) > 0 {
		c.setNames(t, items)
	}

	for _, member := range body.all("type") {
		t.Members = append(t.Members, c.compileType(member, leaf, depth+1))
	}
	t.Bases = append(t.Bases, c.bases(s)...)
	if path, ok := body.first("path"); ok {
		t.Path = c.expression(path, leaf, leaf)
		c.leafrefs = append(c.leafrefs, leafref{t, leaf, path})
	}
	if required := body.arg("require-instance"); required != "" {
		t.RequireInstance = required == "true"
	}
	return t
}

// setNames numbers enums and bits (RFC 7950, 9.6.4.2 and 9.7.4.2). A restriction keeps the numbers of its base.
func (c *compiler) setNames(t *Type, items statements) {
	if t.Numbers == nil {
		t.Numbers = map[string]int64{}
		var next int64
		for i, item := range items {
			number := next
			for _, given := range item.body().all("value", "position") {
				var err error
				number, err = strconv.ParseInt(given.Argument, 10, 64)
				if err != nil {
					c.fail(given, "expected an integer")
				}
			}
			t.Numbers[item.Argument] = number
			if i == 0 || number >= next {
				next = number + 1
			}
		}
	}

	t.Names = nil
	for _, item := range items {
		if c.unmetFeature(item.body(), 0) == "" {
			t.Names = append(t.Names, item.Argument)
		}
	}
	if t.Builtin == Bits {
		slices.SortFunc(t.Names, func(a, b string) int { return cmp.Compare(t.Numbers[a], t.Numbers[b]) })
	}
}

// Alternatives returns the members of a union, with those of the unions in it, or else t alone.
func (t *Type) Alternatives() []*Type {
	if t.Builtin != Union {
		return []*Type{t}
	}
	var all []*Type
	for _, member := range t.Members {
		all = append(all, member.Alternatives()...)
	}
	return all
}

func (c *compiler) baseType(s statement, leaf *Node, depth int) *Type {
	name := Builtin(s.Argument)
	if _, ranged := numberRanges[name]; ranged || slices.Contains(unrangedTypes, name) {
		return c.builtinType(s)
	}

	typedef, found := s.definition("typedef", s.Argument)
	var inner statement
	if found {
		inner, found = typedef.first("type")
	}
	if !found || depth > maxNesting || c.err != nil {
		c.fail(s, "no such type, or one that derives from itself")
		return &Type{Builtin: String, Range: anyLength}
	}

	t := c.compileType(inner, leaf, depth+1)
	t.Typedefs = append(t.Typedefs, typedef.file.unit.module.Name+":"+typedef.Argument)
	if defaults := typedef.all("default"); defaults != nil {
		t.defaults = defaults
	}
	return t
}

func (c *compiler) builtinType(s statement) *Type {
	t := &Type{Builtin: Builtin(s.Argument), Range: anyLength}
	if r, ok := numberRanges[t.Builtin]; ok {
		t.Range = r
	}

	t.RequireInstance = t.Builtin == Leafref || t.Builtin == InstanceIdentifier
	if t.Builtin == Leafref && s.arg("path") == "" {
		c.fail(s, "needs a path")
	}
	if t.Builtin == Decimal64 {
		digits, err := strconv.Atoi(s.arg("fraction-digits"))
		if err != nil || digits < 1 || digits > 18 {
			c.fail(s, "needs fraction-digits from 1 to 18")
		}
		t.FractionDigits = digits
	}
	return t
}

// Target returns the leaf to which a leafref's Path leads, and for another type nil.
func (t *Type) Target() *Node { return t.target }
