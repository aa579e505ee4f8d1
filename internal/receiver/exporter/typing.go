package exporter

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/linecast/linecast/internal/receiver/message"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A kind is a way to show a leaf as series.
type kind uint8

const (
	// untyped is a number whose schema is not known.
	untyped kind = iota
	gauge
	counter
	timestamp
	// presence is 1 while a leaf of type empty exists.
	presence
	// stateSet has a series for each state, which is 1 for those that hold.
	stateSet
	// info has the text in a label.
	info
	// member is 1 for each entry of a leaf-list, whose value is its key.
	member
	kindCount
)

const (
	// mostStates is the size of the largest set whose other states are shown as 0.
	mostStates = 32
	// longestText is where a string is cut.
	longestText = 1024
)

// A value is a number, or the text of a state or a string.
type value struct {
	number float64
	text   string
}

// A typing is how the values of a leaf are read.
type typing struct {
	kind kind
	// numeric says that a value may be a number. With the kind info, it is a union's, and then makes a gauge.
	numeric bool
	unit    unit
	// states is nil if only the state that holds is shown.
	states []string
	// isBits says that several states may hold.
	isBits bool
	// identityModule is that of an identity that comes without one.
	identityModule string
}

func typingOf(leaf *schema.Node) (t typing, ignored bool) {
	declared, units := leaf.Type, leaf.Units
	for target := declared.Target(); target != nil; target = declared.Target() {
		declared, units = target.Type, cmp.Or(units, target.Units)
	}

	t = typing{kind: stateSet, unit: unitOf(units)}
	alternatives := declared.Alternatives()
	switch builtin := declared.Builtin; {
	case builtin == schema.Opaque || builtin == schema.Binary || leaf.IsSecret():
		return t, true
	case leaf.Kind == schema.LeafList:
		t.kind = member
	case builtin == schema.Empty:
		t.kind = presence
	case builtin == schema.Boolean:
		t.states = []string{"true", "false"}
	case builtin == schema.Identityref:
		t.identityModule = leaf.Module.Name
	case builtin == schema.Bits || builtin == schema.Enumeration:
		t.isBits = builtin == schema.Bits
		if t.isBits || len(declared.Names) <= mostStates {
			t.states = declared.Names
		}
	case derivesFrom(declared, "date-and-time"):
		t.kind = timestamp
	case derivesFrom(declared, "counter32", "counter64") && isNumber(declared):
		t.kind = counter
	case slices.ContainsFunc(alternatives, func(each *schema.Type) bool { return !isNumber(each) }):
		t.kind = info
	default:
		t.kind = gauge
	}

	t.numeric = t.kind != member && slices.ContainsFunc(alternatives, isNumber)
	return t, false
}

// derivesFrom goes by the name alone, because OpenConfig and vendors have their own copies of the IETF's typedefs.
func derivesFrom(t *schema.Type, names ...string) bool {
	return slices.ContainsFunc(t.Typedefs, func(typedef string) bool {
		_, name := schema.SplitName(typedef)
		return slices.Contains(names, strings.ToLower(name))
	})
}

func isNumber(t *schema.Type) bool {
	return t.Builtin == schema.Decimal64 || strings.HasPrefix(strings.TrimPrefix(string(t.Builtin), "u"), "int")
}

// read reports false for a value that does not fit its type, and for text whose schema is not known.
func (t typing) read(raw json.RawMessage) (_ kind, _ value, ok bool) {
	if t.kind == presence || t.kind == member {
		return t.kind, value{number: 1}, true
	}
	if !isScalar(raw) {
		return t.kind, value{}, false
	}

	text := message.Text(raw)
	if t.numeric {
		number, isNumber := parseNumber(text)
		v := value{number: number * t.unit.times / t.unit.per}
		if t.kind != info {
			return t.kind, v, isNumber
		} else if isNumber {
			return gauge, v, true
		}
	}

	if t.kind == timestamp {
		at, err := time.Parse(time.RFC3339, text)
		return timestamp, value{number: float64(at.UnixMilli()) / 1e3}, err == nil
	}
	if t.identityModule != "" && !strings.Contains(text, ":") {
		text = t.identityModule + ":" + text
	}
	return t.kind, value{text: strings.Clone(text[:min(len(text), longestText)])}, true
}

// parseNumber takes only decimal digits, as YANG writes them. ParseFloat alone would take "1e5" and "inf" too.
func parseNumber(text string) (float64, bool) {
	if strings.Trim(text, "+-.0123456789") != "" || strings.ContainsAny(text, "eExX_") {
		return 0, false
	}
	number, err := strconv.ParseFloat(text, 64)
	return number, err == nil
}
