// Package subscription keeps the subscriptions, configured and dynamic, from their admission to their end.
// It reviews each edit for what that means to them, runs their RPCs, and gives each receiver's flow its goal.
//
// It owns the list of subscriptions and the compiled receiver instances.
// It changes them only inside a change of the running datastore, and only after the commit.
package subscription

import (
	"cmp"
	"maps"
	"slices"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/parent/datastore"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/terms"
	"github.com/linecast/linecast/internal/yang/data"
)

const (
	sn = model.SN
	yp = model.YP
)

// A subscription is a global subscription. It never changes: an edit replaces it.
type subscription struct {
	datastore.Subscription
	terms *terms.Terms
	// invalid says why a stored subscription no longer compiles. Its terms then have only the entry.
	invalid error
}

func (s *subscription) dynamic() bool { return model.IsDynamic(s.ID) }

func (s *subscription) relayed() bool { return s.Stream != "" }

// session returns the id of the NETCONF session that the subscription ends with, or 0.
func (s *subscription) session() uint32 { return uint32(s.Entry.Get(model.SessionLeaf).Uint()) }

func (s *subscription) path() data.Path { return data.PathTo(s.Entry) }

func (s *subscription) place() model.Place { return model.Place(s.path()) }

func (s *subscription) key(receiver string) link.Key {
	return link.Key{Subscription: s.ID, Receiver: receiver}
}

// receivers maps each receiver's name to its instance. A dynamic subscription's one receiver is its subscriber.
func (s *subscription) receivers() map[string]string {
	if s == nil {
		return nil
	}
	if s.dynamic() {
		return map[string]string{s.Owner.Name: s.Entry.Get(model.InstanceLeaf).String()}
	}

	receivers := map[string]string{}
	for _, receiver := range s.Entry.List("receivers/receiver") {
		receivers[receiver.Get("name").String()] = receiver.Get(instanceReference).String()
	}
	return receivers
}

const instanceReference = model.SNR + "receiver-instance-ref"

// staysIn reports whether a configuration has the subscription as it is.
func (s *subscription) staysIn(config *data.Node) bool {
	return data.Equal(s.Entry, config.Find(s.path()))
}

func sortedByID(subscriptions map[uint32]*subscription) []*subscription {
	return slices.SortedFunc(maps.Values(subscriptions), func(a, b *subscription) int {
		return cmp.Compare(a.ID, b.ID)
	})
}
