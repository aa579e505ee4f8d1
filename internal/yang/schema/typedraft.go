package schema

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/linecast/linecast/internal/yang/pattern"
	"github.com/linecast/linecast/internal/yang/schema/syntax"
)

// A typeDraft is what a type statement gives, whichever leaf has it. It never changes.
type typeDraft struct {
	// Type has no members, patterns or path.
	Type
	members  []*typeDraft
	patterns []*statement
	path     *statement
	defaults []*statement
	units    string
	// denials are the NACM extensions in it and in its typedefs, which count for each leaf that has it.
	denials []*statement
	// refers is set if it is, or has among its members, a leafref. Such a type differs from leaf to leaf.
	refers bool
}

var unrangedTypes = []Builtin{
	String, Boolean, Enumeration, Bits, Binary, Leafref, Identityref, Empty, Union, InstanceIdentifier,
}

func plainType(name Builtin) *typeDraft {
	t := &typeDraft{Type: Type{Builtin: name, Range: anyLength}}
	if r, ok := numberRanges[name]; ok {
		t.Range = r
	}
	return t
}

// anyValue keeps a value as it is written in JSON.
var anyValue = &typeDraft{
	Type:    Type{Builtin: Union, Range: anyLength},
	members: []*typeDraft{plainType(Int32), plainType(Uint32), plainType(Boolean), plainType(Empty), plainType(String)},
}

// typeOf returns nil for a node that has no type statement.
func (c *compiler) typeOf(leaf *draft) *typeDraft {
	if s := syntax.First(leaf.properties, "type"); s != nil {
		return c.compileType(s, 0)
	}
	return nil
}

func (c *compiler) compileType(s *statement, depth int) *typeDraft {
	if known := c.types[s]; known != nil {
		return known
	}
	t := c.baseType(s, depth)
	if len(s.Body) > 0 {
		t = c.restrict(*t, s, depth)
	}
	if !c.quiet {
		c.types[s] = t
	}
	return t
}

func (c *compiler) baseType(s *statement, depth int) *typeDraft {
	name := Builtin(s.Argument)
	if _, ranged := numberRanges[name]; ranged || slices.Contains(unrangedTypes, name) {
		return c.builtinType(s)
	}

	typedef := c.definition(s, "typedef", s.Argument)
	if typedef == nil || typedef.First("type") == nil || depth > maxNesting {
		c.failOn(s, s.Argument, "no such type, or one that derives from itself")
		return &typeDraft{Type: Type{Builtin: String}}
	}
	if known := c.types[typedef]; known != nil {
		return known
	}

	t := *c.compileType(typedef.First("type"), depth+1)
	t.Typedefs = append(slices.Clip(t.Typedefs), c.moduleOf(typedef).Name+":"+typedef.Argument)
	if defaults := slices.Collect(typedef.All("default")); defaults != nil {
		t.defaults = defaults
	}
	t.units = cmp.Or(typedef.Arg("units"), t.units)
	t.denials = slices.Concat(t.denials, c.denialsIn(typedef))
	if !c.quiet {
		c.types[typedef] = &t
	}
	return &t
}

func (c *compiler) builtinType(s *statement) *typeDraft {
	t := plainType(Builtin(s.Argument))
	t.RequireInstance = t.Builtin == Leafref || t.Builtin == InstanceIdentifier
	if t.Builtin == Leafref && s.Arg("path") == "" {
		c.fail(s, "needs a path")
	}
	if t.Builtin == Decimal64 {
		digits, err := strconv.Atoi(s.Arg("fraction-digits"))
		if err != nil || digits < 1 || digits > 18 {
			c.fail(s, "needs fraction-digits from 1 to 18")
			digits = 1
		}
		t.FractionDigits = digits
	}
	return t
}

// restrict applies the body of a type statement.
func (c *compiler) restrict(t typeDraft, s *statement, depth int) *typeDraft {
	var items []*statement
	for _, sub := range s.Body {
		switch sub.Keyword {
		case "range", "length":
			c.narrow(&t, sub)
		case "pattern":
			if c.checkPattern(sub) {
				t.patterns = append(slices.Clip(t.patterns), sub)
			}
		case "enum", "bit":
			items = append(items, sub)
		case "type":
			member := c.compileType(sub, depth+1)
			t.members = append(slices.Clip(t.members), member)
			t.refers = t.refers || member.refers
			t.denials = slices.Concat(t.denials, member.denials)
		case "path":
			t.path = sub
			t.refers = true
		case "require-instance":
			t.RequireInstance = sub.Argument == "true"
		}
	}
	if items != nil {
		c.setNames(&t.Type, items)
	}
	t.Bases = slices.Concat(t.Bases, c.bases(s))
	t.denials = slices.Concat(t.denials, c.denialsIn(s))
	return &t
}

func (c *compiler) narrow(t *typeDraft, limit *statement) {
	if t.Range == nil {
		return // Its base is missing, which has been reported.
	}
	narrowed, err := t.Range.narrow(limit.Argument, t.FractionDigits)
	if err != nil {
		c.fail(limit, err.Error())
	}
	t.Range = narrowed
	t.RangeComplaint = complaintOf(limit)
}

// checkPattern reports whether a pattern can be enforced.
func (c *compiler) checkPattern(s *statement) bool {
	err := pattern.Check(s.Argument, c.isPOSIX(s))
	if errors.Is(err, pattern.ErrUnsupported) {
		c.excuse(s, IgnoredPattern, err.Error())
	} else if err != nil {
		c.fail(s, err.Error())
	}
	return err == nil
}

// isPOSIX reports whether ^ and $ are anchors in a pattern.
// OpenConfig wrote them for years before it had an extension to say so, and routers still ship those revisions.
func (l *loader) isPOSIX(s *statement) bool {
	isOpenConfig := strings.HasPrefix(l.moduleOf(s).Name, "openconfig-")
	return l.fileOf(s).posix || (isOpenConfig && strings.HasPrefix(s.Argument, "^"))
}

// setNames numbers enums and bits (RFC 7950, 9.6.4.2 and 9.7.4.2). A restriction keeps the numbers of its base.
func (c *compiler) setNames(t *Type, items []*statement) {
	if t.Numbers == nil {
		t.Numbers = c.number(items)
	}
	t.Names = nil
	t.Omitted = nil
	for _, item := range items {
		if feature := c.unmetFeature(item.Body, 0); feature != "" {
			t.Omitted.add(item.Argument, needsFeature(feature))
		} else {
			t.Names = append(t.Names, item.Argument)
		}
	}
	if t.Builtin == Bits {
		slices.SortFunc(t.Names, func(a, b string) int { return cmp.Compare(t.Numbers[a], t.Numbers[b]) })
	}
}

func (c *compiler) number(items []*statement) map[string]int64 {
	numbers := make(map[string]int64, len(items))
	var next int64
	for i, item := range items {
		number := next
		if given := cmp.Or(item.First("value"), item.First("position")); given != nil {
			var err error
			number, err = strconv.ParseInt(strings.TrimSpace(given.Argument), 10, 64)
			if err != nil {
				c.fail(given, "expected an integer")
			}
		}
		numbers[item.Argument] = number
		if i == 0 || number >= next {
			next = number + 1
		}
	}
	return numbers
}

func complaintOf(s *statement) Complaint {
	return Complaint{strings.Join(strings.Fields(s.Arg("error-message")), " "), s.Arg("error-app-tag")}
}
