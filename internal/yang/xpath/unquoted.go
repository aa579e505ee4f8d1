package xpath

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// comparand matches a string, so as to pass over it, or else a comparison with a bare word that ends a test.
var comparand = regexp.MustCompile(
	`'[^']*'|"[^"]*"|([\pL\pN_.:-]+\s*!?=\s*)([\pL\pN_:][\pL\pN_.:/@+-]*)(?:\s*[\])]|\s+(?:and|or)\b)`)

// An unquoted is a comparison, such as name=eth0, by its offsets in a text.
type unquoted struct{ start, value, end int }

func findUnquoted(text string) (found []unquoted) {
	for _, match := range comparand.FindAllStringSubmatchIndex(text, -1) {
		u := unquoted{start: match[2], value: match[4], end: match[5]}
		if u.start < 0 {
			continue
		}
		if _, err := strconv.ParseFloat(text[u.value:u.end], 64); err != nil {
			found = append(found, u)
		}
	}
	return found
}

func quoteAll(text string, values []unquoted) string {
	var quoted strings.Builder
	done := 0
	for _, u := range values {
		quoted.WriteString(text[done:u.value] + Quote(text[u.value:u.end]))
		done = u.end
	}
	return quoted.String() + text[done:]
}

// BlameQuotes returns what compile makes of a text. If that is an error which quotes around values would cure,
// it says so instead: XPath reads the eth0 of [name=eth0] as the name of a node, and then fails for another reason.
func BlameQuotes[T any](text string, compile func(string) (T, error)) (T, error) {
	result, err := compile(text)
	if err == nil {
		return result, nil
	}

	// A comparison of two nodes looks the same, so the last value is tried alone first.
	values := findUnquoted(text)
	var attempts [][]unquoted
	if len(values) > 0 {
		attempts = append(attempts, values[len(values)-1:])
	}
	if len(values) > 1 {
		attempts = append(attempts, values)
	}

	for _, attempt := range attempts {
		if _, still := compile(quoteAll(text, attempt)); still == nil {
			u := attempt[len(attempt)-1]
			value := text[u.value:u.end]
			return result, fmt.Errorf("%.100s names no node here, and a value needs quotes; write [%.100s'%.100s']",
				value, text[u.start:u.value], value)
		}
	}
	return result, err
}
