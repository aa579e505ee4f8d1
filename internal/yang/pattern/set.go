package pattern

import (
	_ "embed"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"
)

// A set reports whether it has a character.
type set func(rune) bool

func between(low, high rune) set { return func(r rune) bool { return low <= r && r <= high } }

func not(s set) set { return func(r rune) bool { return !s(r) } }

func without(s, excluded set) set { return func(r rune) bool { return s(r) && !excluded(r) } }

func union(sets ...set) set {
	return func(r rune) bool { return slices.ContainsFunc(sets, func(s set) bool { return s(r) }) }
}

func in(tables ...*unicode.RangeTable) set {
	return func(r rune) bool { return unicode.In(r, tables...) }
}

// ranges takes the first and the last character of each range.
func ranges(bounds string) set {
	var all []set
	for pair := range slices.Chunk([]rune(bounds), 2) {
		all = append(all, between(pair[0], pair[1]))
	}
	return union(all...)
}

var (
	anything  = between(0, unicode.MaxRune)
	inLine    = not(ranges("\n\n\r\r"))
	asciiWord = ranges("09AZ__az")
	// nameStart is NameStartChar of XML 1.0, 2.3.
	nameStart = ranges("::AZ__az\u00c0\u00d6\u00d8\u00f6\u00f8\u02ff\u0370\u037d\u037f\u1fff\u200c\u200d" +
		"\u2070\u218f\u2c00\u2fef\u3001\ud7ff\uf900\ufdcf\ufdf0\ufffd\U00010000\U000effff")
)

// escapes are those of XML Schema Part 2, F.1.1, and PCRE's \h. The capital letter stands for the complement.
// As in libyang, \w also takes an underscore; vendors' patterns for names count on that.
var escapes = map[rune]set{
	'd': in(unicode.Nd),
	's': ranges("\t\n\r\r  "),
	'w': union(in(unicode.L, unicode.M, unicode.N, unicode.S), ranges("__")),
	'i': nameStart,
	'c': union(nameStart, ranges("-.09\u00b7\u00b7\u0300\u036f\u203f\u2040")),
	'h': union(between('\t', '\t'), in(unicode.Zs)),
}

var posixClasses = map[string]set{
	"alnum":  ranges("09AZaz"),
	"alpha":  ranges("AZaz"),
	"ascii":  between(0, unicode.MaxASCII),
	"blank":  ranges("\t\t  "),
	"cntrl":  ranges("\x00\x1f\x7f\x7f"),
	"digit":  ranges("09"),
	"graph":  ranges("!~"),
	"lower":  ranges("az"),
	"print":  ranges(" ~"),
	"punct":  ranges("!/:@[`{~"),
	"space":  ranges("\t\r  "),
	"upper":  ranges("AZ"),
	"word":   asciiWord,
	"xdigit": ranges("09AFaf"),
}

//go:embed blocks.txt
var blockTable string

// named returns a category, a script or a block, or nil.
func named(name string) set { return properties()[loosely(name)] }

// loosely spells a name as Unicode compares it (UAX 44, 5.9.3).
func loosely(name string) string { return strings.ToLower(separators.Replace(name)) }

var separators = strings.NewReplacer(" ", "", "-", "", "_", "")

var properties = sync.OnceValue(func() map[string]set {
	all := map[string]set{
		"any":      anything,
		"ascii":    posixClasses["ascii"],
		"assigned": not(in(unicode.Cn)),
		"l&":       in(unicode.LC),
	}
	// Java and PCRE also take the names of POSIX's classes.
	for _, name := range []string{"alnum", "alpha", "blank", "graph", "lower", "print", "space", "upper", "xdigit"} {
		all[name] = posixClasses[name]
	}
	for name, table := range unicode.Scripts {
		all[loosely(name)] = in(table)
	}
	for name, table := range unicode.Categories {
		all[loosely(name)] = in(table)
	}
	for alias, name := range unicode.CategoryAliases {
		all[loosely(alias)] = all[loosely(name)]
	}

	for line := range strings.Lines(blockTable) {
		if line[0] == '#' {
			continue
		}
		fields := strings.Fields(line)
		low, _ := strconv.ParseInt(fields[0], 16, 32)
		high, _ := strconv.ParseInt(fields[1], 16, 32)
		block := between(rune(low), rune(high))

		name := loosely("Is" + fields[2])
		if earlier := all[name]; earlier != nil {
			block = union(earlier, block)
		}
		all[name] = block
	}
	return all
})
