package rights

import (
	"fmt"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/filter"
)

// Subscriber returns the user as a subscription keeps them. That is never a recovery session, whose rights
// are for repairing the rules (RFC 8341, 2.5), and must not outlast it.
func (r *Rights) Subscriber() User {
	user := r.user
	user.Recovery = false
	return user
}

// ReadsAll reports whether nothing is hidden from the user.
func (r *Rights) ReadsAll() bool { return r.readsAll }

// ReadsAllOf reports whether the user is certain to be allowed all that another may read.
func (r *Rights) ReadsAllOf(other User) bool {
	return !slices.ContainsFunc(r.readers, func(reader User) bool { return !r.rules.nacm.ReadsAllOf(reader, other) })
}

// Within returns the right to read only what these users may read too.
func (r *Rights) Within(users ...User) *Rights {
	if len(users) == 0 {
		return r
	}
	return r.narrower.get(fmt.Sprintf("%#v", users), func() *Rights {
		within := r
		for _, user := range users {
			within = within.intersect(r.rules.Of(user))
		}
		return within
	})
}

func (r *Rights) intersect(other *Rights) *Rights {
	if slices.ContainsFunc(r.readers, other.ReadsAllOf) {
		return r
	}

	policy := other.policy
	if !r.readsAll {
		policy = r.policy
		policy.Within = append(slices.Clip(policy.Within), other.policy)
	}
	return r.narrowed(policy, append(slices.Clip(r.readers), other.user))
}

// Without returns the rights less the subtrees at some paths.
func (r *Rights) Without(paths []string) *Rights {
	return r.narrower.get(strings.Join(paths, "\n"), func() *Rights {
		denials := make([]filter.Rule, len(paths))
		for i, path := range paths {
			denials[i].Path = path
		}

		policy := r.policy
		policy.Rules = slices.Concat(denials, r.policy.Rules)
		return r.narrowed(policy, r.readers)
	})
}

func (r *Rights) narrowed(policy filter.Policy, readers []User) *Rights {
	return &Rights{rules: r.rules, user: r.user, readers: readers, policy: policy, mask: policy.Bind(r.rules.set)}
}

// IsCombined reports whether a publisher has to apply the rules of several users at once.
func (r *Rights) IsCombined() bool { return len(r.policy.Within) > 0 }

// ForReceiver returns the rights of a subscription toward a receiver whose certificate maps to a user, or to "".
// A configured subscription gets no more than that user may read. The name never adds a right, since whoever
// writes a subscription or a cert-to-name entry could otherwise borrow anybody's.
func (r *Rights) ForReceiver(subscription uint32, user string) *Rights {
	if user == "" || model.IsDynamic(subscription) {
		return r
	}
	return r.Within(User{Name: user})
}
