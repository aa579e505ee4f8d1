package nacm

import (
	"slices"

	"github.com/linecast/linecast/internal/auth/username"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/dialect"
	"github.com/linecast/linecast/internal/yang/schema"
)

// The rules of username.ReadOnlyGroup are built in. No rule list can say "all but secrets" of any device's modules,
// and a user can be added before there is a database.

// shownToReadOnly has the node's own data that is hidden by default. What a device marks default-deny-all stays so.
var shownToReadOnly = []string{
	"/ietf-subscribed-notifications:subscriptions",
	"/ietf-netconf-acm:nacm",
	"/ietf-truststore:truststore",
	"/ietf-keystore:keystore",
	"/ietf-alarms:alarms",
	"/linecast:publishers",
	"/linecast:history",
}

// streamURI is for the subscriber alone (RFC 8650, 9).
const streamURI = "/ietf-subscribed-notifications:subscriptions/subscription/ietf-restconf-subscribed-notifications:uri"

// harmless are the RPCs that change nothing but the caller's own session and dynamic subscriptions.
var harmless = []string{
	"ietf-netconf:get",
	"ietf-netconf:get-config",
	"ietf-netconf-nmda:get-data",
	"ietf-netconf-monitoring:get-schema",
	"ietf-subscribed-notifications:establish-subscription",
	"ietf-subscribed-notifications:modify-subscription",
	"ietf-subscribed-notifications:delete-subscription",
	"ietf-yang-push:resync-subscription",
	"linecast:explain",
	"linecast:browse",
}

// readOnlyRules are the group's rules for reading, which follow the configured ones, and its one rule for the rest.
type readOnlyRules struct {
	reads  []*data.Node
	denial *data.Node
}

func newReadOnlyRules(set *schema.Set) readOnlyRules {
	newRule := func(action, leaf, value string) *data.Node {
		rule := data.NewEntry(set.Root.At(containerName+"/rule-list/rule"), data.Text(username.ReadOnlyGroup))
		rule.Set("action", data.Text(action))
		rule.Set(leaf, data.Text(value))
		return rule
	}

	rules := readOnlyRules{denial: newRule("deny", "module-name", "*")}
	rules.reads = append(rules.reads, newRule("deny", "path", streamURI))
	for _, path := range shownToReadOnly {
		rules.reads = append(rules.reads, newRule("permit", "path", path))
	}
	if ids := dialect.Publishers(set.Root.At("ietf-subscribed-notifications:subscription-started")); ids != nil {
		rules.reads = append(rules.reads, newRule("permit", "module-name", ids.Module.Name))
	}
	return rules
}

// isReadOnly also holds where external groups are off, which must not lift a restriction.
func (r *Rules) isReadOnly(user User) bool {
	return slices.Contains(user.Groups, username.ReadOnlyGroup) || r.readsAsReadOnly(user)
}

func (r *Rules) readsAsReadOnly(user User) bool {
	return slices.Contains(r.groups(user), username.ReadOnlyGroup)
}

func (r *Rules) readsByDefault(user User) bool {
	return permits(r.nacm, "read-default") || r.readsAsReadOnly(user)
}

// applicable returns, in order, the configured and built-in rules that cover a user's access operation.
func (r *Rules) applicable(user User, access string) []*data.Node {
	switch {
	case access != "read" && r.isReadOnly(user):
		return []*data.Node{r.readOnly().denial}
	case access == "read" && r.readsAsReadOnly(user):
		return append(r.configured(user, access), r.readOnly().reads...)
	}
	return r.configured(user, access)
}
