package subscription

import (
	"github.com/linecast/linecast/internal/parent/datastore"
	"github.com/linecast/linecast/internal/parent/model"
)

// An Inquiry is a GET of state that is made for one reader, and for one subscription at most.
type Inquiry struct {
	Registry *Registry
	Request  datastore.Request
}

// named returns the subscription whose id is the second step of the path, if the reader may read it.
func (q Inquiry) named() *subscription {
	path := q.Request.Path
	if len(path) < 2 || path[1].Node.Name != "subscription" || path[1].Keys == nil {
		return nil
	}
	sub := q.Registry.find(model.ID(path[1].Keys))
	if sub == nil || !q.Request.Reader.Past(sub.ID, sub.Owner.Name).Visible() {
		return nil
	}
	return sub
}
