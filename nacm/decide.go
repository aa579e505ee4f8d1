package nacm

import (
	"fmt"
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
)

// CheckExec returns an error unless the user may invoke the RPC or action at path.
func (r *Rules) CheckExec(user User, path data.Path) error {
	if operation := path.Last().Node; !r.mayExec(user, path) {
		message := fmt.Sprintf("user %q may not invoke %s", user.Name, operation.Name)
		return fault.New(fault.AccessDenied, path.String(), message)
	}
	return nil
}

func (r *Rules) mayExec(user User, path data.Path) bool {
	operation := path.Last().Node
	switch {
	case !r.bind(user) || operation.Qualified() == "ietf-netconf:close-session":
		return true
	case operation.Kind == schema.Action:
		// RFC 8341, 3.1.3 and 3.4.5.
		exec := r.dataPolicy(user, "exec", filter.Policy{Default: permits(r.nacm, "exec-default")})
		return r.readMask(user).Shows(path.Parent()) && exec.Bind(operation.Set).At(path).Permitted()
	case r.isReadOnly(user) && !slices.Contains(harmless, operation.Qualified()):
		return false
	}

	// RFC 8341, 3.4.4.
	for _, rule := range r.configured(user, "exec") {
		if covers(rule, "rpc-name", operation) {
			return permits(rule, "action")
		}
	}
	return !operation.DenyAll && !slices.Contains(needRule, operation.Qualified()) && permits(r.nacm, "exec-default")
}

// needRule are the operations that exec-default does not cover (RFC 8341, 3.4.4).
var needRule = []string{"ietf-netconf:kill-session", "ietf-netconf:delete-config"}

// MayGive reports whether the user may give an input leaf that is marked default-deny-all. It takes a rule
// for exec that is about the leaf's module or its path; one that names only the operation is not enough.
func (r *Rules) MayGive(user User, leaf data.Path) bool {
	return r.dataPolicy(user, "exec", filter.Policy{}).Bind(r.nacm.Schema.Set).At(leaf).Permitted()
}

// MayReceive reports whether the user may get the notification at path (RFC 8341, 3.4.6).
func (r *Rules) MayReceive(user User, path data.Path) bool {
	notification := path.Last().Node
	switch {
	case !r.bind(user):
		return true
	case len(path) > 1:
		return r.readMask(user).Shows(path)
	}
	for _, rule := range r.applicable(user, "read") {
		if covers(rule, "notification-name", notification) {
			return permits(rule, "action")
		}
	}
	return !notification.DenyAll && r.readsByDefault(user)
}

// MayReceiveUpdates is MayReceive for push-update and push-change-update. Those are checked node
// by node (RFC 8641, 3.9), so only a rule about notifications or about their module stops them whole.
func (r *Rules) MayReceiveUpdates(user User, update *schema.Node) bool {
	if !r.bind(user) {
		return true
	}
	for _, rule := range r.applicable(user, "read") {
		specific := rule.Get("notification-name").Exists() || rule.Get("module-name").String() != "*"
		if covers(rule, "notification-name", update) && (specific || permits(rule, "action")) {
			return permits(rule, "action")
		}
	}
	return true
}

// covers reports whether a rule matches an RPC or a top-level notification, whose rule type is nameLeaf.
func covers(rule *data.Node, nameLeaf string, s *schema.Node) bool {
	for _, ruleType := range []string{"path", "rpc-name", "notification-name"} {
		if ruleType != nameLeaf && rule.Get(ruleType).Exists() {
			return false
		}
	}
	names := func(pattern data.Value, name string) bool {
		return !pattern.Exists() || pattern.String() == "*" || pattern.String() == name
	}
	return names(rule.Get("module-name"), s.Module.Name) && names(rule.Get(nameLeaf), s.Name)
}
