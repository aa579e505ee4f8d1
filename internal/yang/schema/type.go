package schema

import (
	"slices"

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
	// Omitted are the enums or bits that need a feature that is off.
	Omitted Omissions
	Bases   []*Identity
	Members []*Type
	// target is nil, like Path, unless this is a leafref.
	target          func() *Node
	Path            *Expression
	RequireInstance bool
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

// Target returns the leaf to which a leafref's Path leads, and for another type nil.
func (t *Type) Target() *Node {
	if t.target == nil {
		return nil
	}
	return t.target()
}
