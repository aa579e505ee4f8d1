// Package username says what a user's name may be, and finds it in a certificate.
package username

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// Longest is the length of a name, in bytes.
const Longest = 255

// ReadOnlyGroup has built-in rules: its members see all but secrets, and change nothing.
const ReadOnlyGroup = "linecast:read-only"

// Valid reports whether NACM can know a user or group by the name. RFC 8341, 3.5.2 reserves the star.
func Valid(name string) bool {
	return name != "" && len(name) <= Longest && name[0] != '*' && utf8.ValidString(name) &&
		!strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsPrint(r) })
}
