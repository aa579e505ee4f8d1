// Package rights answers every question of the form "may this user, or this subscription, see or do that?".
// It is the only package of the parent that imports nacm or looks into a read mask.
//
// It reads the trees that it is given and changes none. Its only state is a cache and the counters of denials.
// Everything in it is safe for concurrent use.
package rights

import (
	"fmt"
	"sync"

	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
	"github.com/linecast/linecast/nacm"
)

// A User is an authenticated identity.
type User = nacm.User

// Rules are one version of the NACM configuration. They never change.
type Rules struct {
	nacm  *nacm.Rules
	set   *schema.Set
	users cache
}

// Load returns the rules in a configuration.
func Load(config *data.Node) *Rules {
	return &Rules{nacm: nacm.Load(config), set: config.Schema.Set}
}

// Validate refuses an edit that gives a rule a path which names nothing.
func Validate(before, after *data.Node) error { return nacm.CheckPaths(before, after) }

// Rights are what one user may see and do under one version of the rules. They never change.
type Rights struct {
	rules *Rules
	user  User
	// readers must all be allowed what is read. They are the user, and those whom Within has added.
	readers  []User
	readsAll bool
	policy   filter.Policy
	mask     *filter.Mask
	narrower cache
}

// Of returns a user's rights.
func (r *Rules) Of(user User) *Rights {
	return r.users.get(fmt.Sprintf("%#v", user), func() *Rights {
		othersDynamic := "[linecast:kind='dynamic' and linecast:owner!=" + xpath.Quote(user.Name) + "]"
		policy := r.nacm.ReadPolicy(user)
		// Last, so that any rule of the user's own can say more.
		policy.Rules = append(policy.Rules, filter.Rule{Path: "/" + model.SubscriptionList + othersDynamic})
		if !r.nacm.ReadsAll(user) {
			policy.Rules = append(policy.Rules, parentsAlarms)
		}
		bound := r.bind(user, policy)
		bound.readsAll = r.nacm.ReadsAll(user)
		return bound
	})
}

// Public returns the right to read what the schema itself does not hide. It is for data that no one user asks for.
func (r *Rules) Public() *Rights {
	return r.users.get("", func() *Rights { return r.bind(User{}, filter.Policy{Default: true}) })
}

func (r *Rules) bind(user User, policy filter.Policy) *Rights {
	return &Rights{rules: r, user: user, readers: []User{user}, policy: policy, mask: policy.Bind(r.set)}
}

// User returns whose rights these are.
func (r *Rights) User() User { return r.user }

// A cache saves binding the same rules again for each subscription and request.
type cache struct {
	mu    sync.Mutex
	known map[string]*Rights
}

func (c *cache) get(key string, compile func() *Rights) *Rights {
	const most = 1024

	c.mu.Lock()
	defer c.mu.Unlock()
	if c.known[key] == nil {
		if c.known == nil || len(c.known) >= most {
			c.known = map[string]*Rights{}
		}
		c.known[key] = compile()
	}
	return c.known[key]
}
