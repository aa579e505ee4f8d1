package schema

import "strings"

// IsSecret reports whether a node holds a password or a private key. YANG has no mark for that. It is a
// cleartext- leaf of RFC 9640, or a leaf that NACM hides by default and whose name says so.
func (n *Node) IsSecret() bool {
	if n.Type == nil {
		return false
	}
	named := func(word string) bool { return strings.Contains(n.Name, word) }
	if strings.HasPrefix(n.Name, "cleartext-") && (named("password") || named("key")) {
		return true
	}
	return n.DenyAll && (named("password") || named("secret") || named("private-key"))
}
