package schema

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A Number spans both int64 and uint64.
type Number struct {
	Negative  bool
	Magnitude uint64
}

var errNotNumber = errors.New("not a number")

// ParseNumber reads a decimal number and scales it by ten to the power of fractionDigits.
func ParseNumber(text string, fractionDigits int) (Number, error) {
	digits, negative := strings.CutPrefix(text, "-")
	if !negative {
		digits = strings.TrimPrefix(digits, "+")
	}

	whole, fraction, point := strings.Cut(digits, ".")
	if whole == "" || (point && (fraction == "" || fractionDigits == 0)) {
		return Number{}, errNotNumber
	}

	fraction = strings.TrimRight(fraction, "0")
	if len(fraction) > fractionDigits {
		return Number{}, errNotNumber
	}

	magnitude, err := strconv.ParseUint(whole+fraction+strings.Repeat("0", fractionDigits-len(fraction)), 10, 64)
	if err != nil {
		return Number{}, errNotNumber
	}
	return Number{Negative: negative && magnitude != 0, Magnitude: magnitude}, nil
}

// Format returns the canonical form (RFC 7950, 9.2.2 and 9.3.2).
func (n Number) Format(fractionDigits int) string {
	text := fmt.Sprintf("%0*d", fractionDigits+1, n.Magnitude)
	if fractionDigits > 0 {
		point := len(text) - fractionDigits
		text = text[:point] + "." + cmp.Or(strings.TrimRight(text[point:], "0"), "0")
	}
	if n.Negative {
		return "-" + text
	}
	return text
}

func (n Number) less(other Number) bool {
	switch {
	case n.Negative != other.Negative:
		return n.Negative
	case n.Negative:
		return n.Magnitude > other.Magnitude
	}
	return n.Magnitude < other.Magnitude
}

// An Interval includes both its ends.
type Interval struct{ Min, Max Number }

// A Range is a list of intervals in ascending order.
type Range []Interval

func unsigned(maximum uint64) Range { return Range{{Max: Number{Magnitude: maximum}}} }

func signed(maximum uint64) Range {
	return Range{{Number{Negative: true, Magnitude: maximum + 1}, Number{Magnitude: maximum}}}
}

var (
	anyLength    = unsigned(math.MaxUint64)
	numberRanges = map[Builtin]Range{
		Int8:      signed(math.MaxInt8),
		Int16:     signed(math.MaxInt16),
		Int32:     signed(math.MaxInt32),
		Int64:     signed(math.MaxInt64),
		Uint8:     unsigned(math.MaxUint8),
		Uint16:    unsigned(math.MaxUint16),
		Uint32:    unsigned(math.MaxUint32),
		Uint64:    unsigned(math.MaxUint64),
		Decimal64: signed(math.MaxInt64),
	}
)

// Contains reports whether n lies in the range.
func (r Range) Contains(n Number) bool {
	for _, i := range r {
		if !n.less(i.Min) && !i.Max.less(n) {
			return true
		}
	}
	return false
}

// Format writes the range as YANG does.
func (r Range) Format(fractionDigits int) string {
	parts := make([]string, len(r))
	for i, interval := range r {
		parts[i] = interval.Min.Format(fractionDigits)
		if interval.Max != interval.Min {
			parts[i] += ".." + interval.Max.Format(fractionDigits)
		}
	}
	return strings.Join(parts, " | ")
}

// narrow applies the argument of a range or length statement.
func (r Range) narrow(text string, fractionDigits int) (Range, error) {
	bound := func(word string) (Number, bool) {
		word = strings.TrimSpace(word)
		switch word {
		case "min":
			return r[0].Min, true
		case "max":
			return r[len(r)-1].Max, true
		}
		n, err := ParseNumber(word, fractionDigits)
		return n, err == nil && r.Contains(n)
	}
	var narrowed Range
	for part := range strings.SplitSeq(text, "|") {
		low, high, isInterval := strings.Cut(part, "..")
		if !isInterval {
			high = low
		}
		minimum, minimumOK := bound(low)
		maximum, maximumOK := bound(high)
		if !minimumOK || !maximumOK || maximum.less(minimum) {
			return r, fmt.Errorf("expected intervals within %s", r.Format(fractionDigits))
		}
		narrowed = append(narrowed, Interval{minimum, maximum})
	}
	return narrowed, nil
}
