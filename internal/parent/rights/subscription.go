package rights

import (
	"fmt"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
)

// Policy returns the right to read in the form that a publisher applies.
func (r *Rights) Policy() filter.Policy { return r.policy }

// Without returns the rights less the subtrees at some paths.
func (r *Rights) Without(paths []string) *Rights {
	return r.narrower.get(strings.Join(paths, "\n"), func() *Rights {
		denials := make([]filter.Rule, len(paths))
		for i, path := range paths {
			denials[i].Path = path
		}

		policy := r.policy
		policy.Rules = slices.Concat(denials, r.policy.Rules)
		return r.rules.bind(r.user, policy)
	})
}

// ForReceiver returns the rights of a subscription toward a receiver whose certificate maps to a user, or to "".
// A configured subscription has that user's rights. A dynamic one keeps its subscriber's.
func (r *Rights) ForReceiver(subscription uint32, user string) *Rights {
	if user == "" || model.IsDynamic(subscription) {
		return r
	}
	return r.rules.Of(User{Name: user})
}

// Reaches reports whether a filter may select something of a claim that the user may read.
func (r *Rights) Reaches(f filter.Filter, claim data.Path) bool { return f.Touches(claim, r.mask) }

// CheckSplit returns nil if the publishers of these claims together select what one would, for this user.
func (r *Rights) CheckSplit(f filter.Filter, claims [][]data.Path) error {
	return f.CheckSplit(claims, r.mask)
}

// MayReceiveUpdates reports whether push-update or push-change-update may be sent at all.
func (r *Rights) MayReceiveUpdates(update *schema.Node) bool {
	return r.rules.nacm.MayReceiveUpdates(r.user, update)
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
