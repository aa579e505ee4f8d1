package subscription

import (
	"fmt"

	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
)

// A quota counts subscriptions, or a change in their number.
type quota struct {
	all     int
	byOwner map[string]int
}

// weightOf counts a subscription once for each of its receivers, as each costs a flow.
func weightOf(entry *data.Node) int { return max(1, len(entry.List("receivers/receiver"))) }

func (q *quota) shift(owner string, by int) {
	if q.byOwner == nil {
		q.byOwner = map[string]int{}
	}
	q.all += by
	q.byOwner[owner] += by
	if q.byOwner[owner] == 0 {
		delete(q.byOwner, owner)
	}
}

func (q *quota) remove(sub *subscription) {
	if sub != nil {
		q.shift(sub.Owner.Name, -weightOf(sub.Entry))
	}
}

// check refuses only a change that adds, so that those over a lowered limit can still edit.
func (q *quota) check(change quota, user string, limits limit.Limits) error {
	var message string
	switch own := change.byOwner[user]; {
	case own > 0 && q.byOwner[user]+own > limits.UserSubscriptions:
		problem := fmt.Sprintf("user %q would have too many subscriptions", user)
		message = limit.UserSubscriptions.Exceeded(problem, limits.UserSubscriptions, "for each user")
	case change.all > 0 && q.all+change.all > limits.Subscriptions:
		message = limit.Subscriptions.Exceeded("there would be too many subscriptions", limits.Subscriptions, "in all")
	default:
		return nil
	}
	return insufficientResources(message)
}

// insufficientResources follows RFC 8650, 3.3.
func insufficientResources(message string) error {
	return &fault.Error{Tag: fault.ResourceDenied, AppTag: sn + "insufficient-resources", Message: message}
}
