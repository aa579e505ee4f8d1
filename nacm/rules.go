// Package nacm is the access control of RFC 8341: rules in, decisions and read masks out.
package nacm

import (
	"slices"
	"strings"
	"sync"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// A User is an authenticated identity.
type User struct {
	Name string
	// Groups are those that authentication vouches for: the external groups of RFC 8341, 3.3.4.
	Groups []string
	// Recovery marks the recovery session of RFC 8341, 2.5, to which no rule applies.
	Recovery bool
}

// Rules are one version of the NACM configuration. They never change, and are safe for concurrent use.
type Rules struct {
	nacm     *data.Node
	readOnly func() readOnlyRules
}

const containerName = "ietf-netconf-acm:nacm"

// Load returns the rules in a configuration.
func Load(config *data.Node) *Rules {
	nacm := config.At(containerName)
	if nacm == nil {
		nacm = data.New(config.Schema.At(containerName))
	}
	return &Rules{nacm, sync.OnceValue(func() readOnlyRules { return newReadOnlyRules(nacm.Schema.Set) })}
}

// bind reports whether the rules apply to the user at all (RFC 8341, 3.4.5, steps 1 and 2).
func (r *Rules) bind(user User) bool { return r.nacm.Get("enable-nacm").Bool() && !user.Recovery }

func permits(n *data.Node, leaf string) bool { return n.Get(leaf).String() == "permit" }

// groups is step 3 of RFC 8341, 3.4.5.
func (r *Rules) groups(user User) []string {
	var groups []string
	for _, group := range r.nacm.List("groups/group") {
		if slices.Contains(group.Strings("user-name"), user.Name) {
			groups = append(groups, group.Get("name").String())
		}
	}
	if r.nacm.Get("enable-external-groups").Bool() {
		groups = append(groups, user.Groups...)
	}
	return groups
}

// configured returns, in order, the user's rules that cover an access operation.
// A user without a group has none, not even those for "*" (RFC 8341, 3.4.5, step 4).
func (r *Rules) configured(user User, access string) []*data.Node {
	groups := r.groups(user)
	member := func(group string) bool { return slices.Contains(groups, group) || (group == "*" && len(groups) > 0) }
	var rules []*data.Node
	for _, list := range r.nacm.List("rule-list") {
		if !slices.ContainsFunc(list.Strings("group"), member) {
			continue
		}
		for _, rule := range list.List("rule") {
			operations := rule.Get("access-operations").String()
			if operations == "*" || slices.Contains(strings.Fields(operations), access) {
				rules = append(rules, rule)
			}
		}
	}
	return rules
}

// ReadPolicy returns what the user may read, in a form that agents can apply.
func (r *Rules) ReadPolicy(user User) filter.Policy {
	return r.dataPolicy(user, "read", filter.Policy{Default: r.readsByDefault(user), HideSecrets: r.isReadOnly(user)})
}

func (r *Rules) readMask(user User) *filter.Mask { return r.ReadPolicy(user).Bind(r.nacm.Schema.Set) }

// forUser gives the one variable of a rule's path its value (RFC 8341, 3.5.2).
func forUser(path, name string) string { return xpath.Substitute(path, "USER", name) }

func (r *Rules) dataPolicy(user User, access string, policy filter.Policy) filter.Policy {
	if !r.bind(user) {
		return filter.Policy{Rules: []filter.Rule{{Permit: true}}}
	}
	for _, rule := range r.applicable(user, access) {
		if rule.Get("rpc-name").Exists() || rule.Get("notification-name").Exists() {
			continue
		}
		bound := filter.Rule{Path: forUser(rule.Get("path").String(), user.Name), Permit: permits(rule, "action")}
		if module := rule.Get("module-name").String(); module != "*" {
			if module == "" {
				continue // In a policy the empty name would match every module.
			}
			bound.Module = module
		}
		for _, part := range partsOfDenial(r.nacm.Schema.Set, bound) {
			policy.Rules = append(policy.Rules, inDialect(r.nacm.Schema.Set, part)...)
		}
	}
	return policy
}
