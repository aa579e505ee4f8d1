package nacm

import (
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
)

// ReadsAll reports whether no rule and no default keeps any data or notification from the user.
func (r *Rules) ReadsAll(user User) bool {
	if !r.bind(user) {
		return true
	}
	for _, rule := range r.applicable(user, "read") {
		if !permits(rule, "action") {
			return false
		}
		if matchesAll(rule) {
			return true
		}
	}
	return false
}

func matchesAll(rule *data.Node) bool {
	hasType := rule.Get("path").Exists() || rule.Get("rpc-name").Exists() || rule.Get("notification-name").Exists()
	return !hasType && rule.Get("module-name").String() == "*"
}

// ReadsAllOf reports whether a user may read all that another may. It goes by the lists of rules and not by
// their meaning, so it may say no where the answer is yes, but never yes where it is no.
func (r *Rules) ReadsAllOf(user, other User) bool {
	if r.ReadsAll(user) {
		return true
	}
	if user.Name != other.Name || !r.bind(other) { // With another name, $USER makes the same rule another.
		return false
	}

	// The user may have permits that the other lacks, and the other may have denials that the user lacks.
	own := r.applicable(user, "read")
	others := r.applicable(other, "read")
	for len(own)+len(others) > 0 {
		switch {
		case len(own) > 0 && len(others) > 0 && own[0] == others[0]:
			own, others = own[1:], others[1:]
		case len(own) > 0 && permits(own[0], "action") && !slices.Contains(others, own[0]):
			own = own[1:]
		case len(others) > 0 && !permits(others[0], "action"):
			others = others[1:]
		default:
			return false
		}
	}
	return true
}
