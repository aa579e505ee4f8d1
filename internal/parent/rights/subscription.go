package rights

import (
	"fmt"
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
)

// Policy returns the right to read in the form that a publisher applies. No notification carries a secret.
func (r *Rights) Policy() filter.Policy {
	policy := r.policy
	policy.HideSecrets = true
	return policy
}

// Reaches reports whether a filter may select something of a claim that the user may read.
func (r *Rights) Reaches(f filter.Filter, claim data.Path) bool { return f.Touches(claim, r.mask) }

// CheckSplit returns nil if the publishers of these claims together select what one would, for this user.
func (r *Rights) CheckSplit(f filter.Filter, claims [][]data.Path) error {
	return f.CheckSplit(claims, r.mask)
}

// MayReceiveUpdates reports whether push-update or push-change-update may be sent at all.
func (r *Rights) MayReceiveUpdates(update *schema.Node) bool {
	return !slices.ContainsFunc(r.readers, func(u User) bool { return !r.rules.nacm.MayReceiveUpdates(u, update) })
}

// Owns reports whether a dynamic subscription is the user's. Only then may they
// modify it, delete it or read its stream, whatever the rules say (RFC 8650, 3.4).
func (r *Rights) Owns(subscriber User) bool { return r.user.Name == subscriber.Name }

// CheckPush returns an error unless the user may have a dynamic subscription pushed, by the input leaf at a path.
func (r *Rights) CheckPush(leaf data.Path) error {
	if r.rules.nacm.MayGive(r.user, leaf) {
		return nil
	}
	message := fmt.Sprintf("user %q may not have a subscription pushed to a receiver instance", r.user.Name)
	return fault.New(fault.AccessDenied, leaf.String(), message)
}

// CheckStream returns an error unless the user may read what a subscription of theirs sends.
// Its subscriber had their name, but may have had other groups.
func (r *Rights) CheckStream(subscriber User) error {
	if r.ReadsAllOf(subscriber) {
		return nil
	}
	const message = "this subscription was made with credentials that have other groups, and may send more than " +
		"these may read; use those, or modify the subscription with these"
	return fault.New(fault.AccessDenied, "", message)
}
