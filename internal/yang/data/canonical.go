package data

import (
	"errors"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema"
)

// A format is what a typedef says of its strings in prose, beyond its patterns.
type format struct {
	// canonical returns the one spelling of a value, or why the text is no value.
	canonical func(text string) (string, error)
	// examples are shown in place of a pattern that tells a reader little.
	examples []string
}

// formats follow RFC 9911. All are typedefs of string itself, and so the innermost of any type derived from them.
var formats = map[string]format{
	"ietf-inet-types:ipv6-address":            {canonical: canonicalAddress},
	"ietf-inet-types:ipv6-address-and-prefix": {canonical: canonicalAddressAndPrefix},
	"ietf-inet-types:ipv4-prefix":             {canonical: canonicalPrefix},
	"ietf-inet-types:ipv6-prefix":             {canonical: canonicalPrefix},
	"ietf-inet-types:domain-name":             {canonical: lowercase},
	"ietf-inet-types:email-address":           {canonical: canonicalEmail},
	"ietf-yang-types:phys-address":            {canonical: lowercase},
	"ietf-yang-types:mac-address":             {canonical: lowercase},
	"ietf-yang-types:hex-string":              {canonical: lowercase},
	"ietf-yang-types:uuid":                    {canonical: lowercase},
	"ietf-yang-types:language-tag":            {canonical: lowercase},
	"ietf-yang-types:date-and-time":           {canonicalDateAndTime, dateAndTimeExamples},
	"ietf-yang-types:date":                    {canonicalDate, dateExamples},
	"ietf-yang-types:time":                    {canonicalTime, []string{"14:30:00Z", "14:30:00"}},
	// OpenConfig defines no canonical forms, but has the same calendar.
	"openconfig-yang-types:date-and-time": {existingDate, dateAndTimeExamples},
	"openconfig-yang-types:date":          {existingDate, dateExamples},
}

// isPlainPrefix reports whether t is a prefix type as RFC 9911 has it, and text a value in its canonical form.
// That is several times quicker to tell than whether the patterns match, which counts in a routing table.
func isPlainPrefix(t *schema.Type, text string) bool {
	if len(t.Typedefs) == 0 {
		return false
	}
	is4 := t.Typedefs[0] == "ietf-inet-types:ipv4-prefix" && len(t.Patterns) == 1
	is6 := t.Typedefs[0] == "ietf-inet-types:ipv6-prefix" && len(t.Patterns) == 2
	if !is4 && !is6 {
		return false
	}

	var room [len("ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff/128")]byte
	prefix, err := netip.ParsePrefix(text)
	return err == nil && prefix.Addr().Is4() == is4 && string(prefix.Masked().AppendTo(room[:0])) == text
}

func formatOf(t *schema.Type) format {
	if len(t.Typedefs) == 0 {
		return format{}
	}
	return formats[t.Typedefs[0]]
}

// Canonical returns the canonical text of the value that text spells in a leaf's type, or else text itself.
// It leaves an identity alone, since only the writer knows what its prefix means.
func Canonical(leaf *schema.Node, text string) string {
	if leaf.Type == nil || !hasSpellings(leaf.Type) {
		return text
	}
	v, err := Parse(leaf, Literal{Text: text})
	if err != nil || v.kind == KindIdentity {
		return text
	}
	if _, inUnion := BuiltinOf(leaf.Type, v); inUnion && v.kind < KindInt64 {
		return text // JSON can put the string "07" beside the number 7.
	}
	return v.String()
}

// hasSpellings reports whether a value of t may be written in more than one way.
func hasSpellings(t *schema.Type) bool {
	switch t.Builtin {
	case schema.Leafref:
		return hasSpellings(t.Target().Type)
	case schema.Union:
		return slices.ContainsFunc(t.Members, hasSpellings)
	case schema.String:
		return formatOf(t).canonical != nil
	case schema.Boolean, schema.Empty, schema.Enumeration, schema.Identityref, schema.Opaque:
		return false
	default:
		return true
	}
}

func lowercase(text string) (string, error) { return strings.ToLower(text), nil }

func canonicalEmail(text string) (string, error) {
	domain := strings.LastIndexByte(text, '@') + 1
	return text[:domain] + strings.ToLower(text[domain:]), nil
}

// canonicalAddress follows RFC 5952, 4. The zone stays, since only the device knows the number of a named one.
func canonicalAddress(text string) (string, error) {
	written, _, _ := strings.Cut(text, "%")
	address, err := parseAddress(written)
	return address.String() + text[len(written):], err
}

func canonicalAddressAndPrefix(text string) (string, error) {
	prefix, err := parsePrefix(text)
	return prefix.String(), err
}

func canonicalPrefix(text string) (string, error) {
	prefix, err := parsePrefix(text)
	return prefix.Masked().String(), err
}

// parseAddress takes the leading zeros that YANG's patterns allow in the dotted end of an IPv6 address.
func parseAddress(text string) (netip.Addr, error) {
	if end := strings.LastIndexByte(text, ':') + 1; end > 0 && strings.Contains(text, ".") {
		octets := strings.Split(text[end:], ".")
		for i, octet := range octets {
			if n, err := strconv.Atoi(octet); err == nil {
				octets[i] = strconv.Itoa(n)
			}
		}
		text = text[:end] + strings.Join(octets, ".")
	}

	address, err := netip.ParseAddr(text)
	if err != nil {
		return address, errNoAddress
	}
	return address, nil
}

var errNoAddress = errors.New("expected eight groups of hexadecimal digits, or fewer with one :: among them")

func parsePrefix(text string) (netip.Prefix, error) {
	written, length, _ := strings.Cut(text, "/")
	address, err := parseAddress(written)
	bits, _ := strconv.Atoi(length) // The type's pattern has checked it.
	return netip.PrefixFrom(address, bits), err
}
