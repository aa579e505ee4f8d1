// Package spelling finds the name that a writer may have meant.
package spelling

import (
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Closest returns the names that are nearest to word, if they are near enough for it to be a slip.
// Case, "-" and "_" do not count, and neither does a module before a colon.
func Closest(word string, names []string) []string {
	const longest, mostShown = 100, 3
	word = fold(word)
	if len(word) > longest {
		return nil
	}

	var closest []string
	// Two letters swapped are two edits.
	limit := min((len(word)+2)/3, 3)
	for _, name := range names {
		distance := levenshtein.ComputeDistance(word, fold(name))
		if distance < limit {
			closest, limit = nil, distance
		}
		if distance == limit && distance < len(word) && !slices.Contains(closest, name) {
			closest = append(closest, name)
		}
	}
	return closest[:min(len(closest), mostShown)]
}

var separators = strings.NewReplacer("-", "", "_", "", " ", "")

func fold(name string) string {
	return separators.Replace(strings.ToLower(name[strings.IndexByte(name, ':')+1:]))
}

// Hint returns an ending for a message, such as "; did you mean period?", or "" if no name is near.
func Hint(word string, names []string) string {
	closest := Closest(word, names)
	if len(closest) == 0 {
		return ""
	}
	return "; did you mean " + strings.Join(closest, " or ") + "?"
}
