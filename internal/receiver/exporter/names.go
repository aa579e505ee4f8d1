package exporter

import (
	"slices"
	"strings"
	"unicode"

	"github.com/linecast/linecast/internal/yang/schema"
)

const (
	nodeLabel  = "node"
	stateLabel = "state"
	// ownPrefix begins the series that are about the receiver.
	ownPrefix = "linecast_receiver_"
)

// reservedLabels are the exporter's own, and those to which Prometheus gives a meaning.
var reservedLabels = []string{nodeLabel, stateLabel, "job", "instance", "le", "quantile"}

// stemOf joins the top-level node's module and the names on the path.
func stemOf(s *shape) string {
	switch holder := s.parent; {
	case holder.parent == nil && strings.HasSuffix("-"+s.module, "-"+s.name):
		return sanitize(s.module) // ietf-interfaces:interfaces needs its word only once.
	case holder.parent == nil:
		return sanitize(s.module + "_" + s.name)
	case s.module != holder.module && hasNamesake(s.node):
		return sanitize(holder.stem + "_" + s.module + "_" + s.name)
	default:
		return sanitize(holder.stem + "_" + s.name)
	}
}

// hasNamesake reports whether another module has put a node of the same name beside this one.
func hasNamesake(n *schema.Node) bool {
	return n != nil && slices.ContainsFunc(n.Holder.Members(), func(other *schema.Node) bool {
		return other != n && other.Name == n.Name
	})
}

func nameOf(stem string, k kind, u unit) string {
	switch k {
	case counter:
		return withSuffix(withSuffix(strings.TrimSuffix(stem, "_total"), u.suffix), "total")
	case gauge:
		return withSuffix(stem, u.suffix)
	case timestamp:
		return withSuffix(stem, "timestamp") + "_seconds"
	case info, member:
		return withSuffix(stem, "info")
	default:
		return stem
	}
}

func withSuffix(name, suffix string) string {
	if suffix == "" || strings.HasSuffix(name, "_"+suffix) {
		return name
	}
	return name + "_" + suffix
}

// sanitize returns a valid name for a series or a label: words in lower case, joined by underscores.
func sanitize(text string) string {
	words := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool {
		return r > unicode.MaxASCII || (!unicode.IsLetter(r) && !unicode.IsDigit(r))
	})
	name := strings.Join(words, "_")
	if name == "" || unicode.IsDigit(rune(name[0])) {
		return "x" + name
	}
	return name
}

// appendLabel adds one to a list of labels, with the escapes of the text format.
func appendLabel(labels []byte, name, value string) []byte {
	if len(labels) > 0 {
		labels = append(labels, ',')
	}
	labels = append(labels, name...)
	labels = append(labels, `="`...)
	labels = append(labels, labelEscapes.Replace(strings.ToValidUTF8(value, "\uFFFD"))...)
	return append(labels, '"')
}

var (
	labelEscapes = strings.NewReplacer(`\`, `\\`, "\n", `\n`, `"`, `\"`)
	helpEscapes  = strings.NewReplacer(`\`, `\\`, "\n", `\n`)
)
