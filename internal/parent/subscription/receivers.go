package subscription

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/parent/instance"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/validate"
)

// checkTransports refuses a subscription whose transport is not that of one of its receivers.
func (v *revision) checkTransports() error {
	concerned := v.written
	if !maps.Equal(v.registry.endpoints, v.endpoints) {
		unchanged := slices.DeleteFunc(sortedByID(v.registry.subscriptions), func(s *subscription) bool {
			return s.dynamic() || !s.staysIn(v.after)
		})
		concerned = slices.Concat(concerned, unchanged)
	}

	for _, sub := range concerned {
		given := sub.Entry.Get("transport")
		for _, target := range sub.receivers() {
			if needed := instance.Transport(v.endpoints[target]); given.Exists() && given != needed {
				cause := fmt.Sprintf("the receiver-instance %q needs %s", target, needed)
				broken := sub.place().Invalid("transport", cause)
				return &validate.Error{Fault: broken, Path: sub.path().Along("transport")}
			}
		}
	}
	return nil
}

// checkInstancesInUse does for dynamic subscriptions what a leafref does for configured ones.
func (v *revision) checkInstancesInUse() error {
	for name := range v.registry.endpoints {
		if v.endpoints[name] != nil {
			continue
		}
		for _, sub := range sortedByID(v.registry.subscriptions) {
			if sub.Entry.Get(model.InstanceLeaf) != data.Text(name) {
				continue
			}
			user := "a dynamic subscription"
			if v.author.MayReadSubscription(sub.state(v.registry.config.Flows, v.author)) {
				user = fmt.Sprint("subscription ", sub.ID)
			}
			return instanceRequired("", fmt.Sprintf("receiver-instance %q is in use by %s", name, user))
		}
	}
	return nil
}

// instanceRequired follows RFC 7950, 15.5.
func instanceRequired(path, message string) error {
	return &fault.Error{Tag: fault.DataMissing, AppTag: "instance-required", Path: path, Message: message}
}

func (v *revision) checkMarking() error {
	return v.registry.checkMarking(v.endpoints, v.written, v.gone(), nil)
}

// checkMarking refuses a DSCP that cannot be set. A publisher has one connection to each address, so all subscriptions
// to that address must agree. A relayed subscription marks the connection of its reader.
// The place is that of a dynamic subscription's input, and nil for the configuration.
func (r *Registry) checkMarking(
	endpoints instance.Endpoints, written []*subscription, deleted []uint32, where model.Place,
) error {
	const unavailable = sn + "dscp-unavailable"

	anyMarked := r.marked > 0
	for _, sub := range written {
		anyMarked = anyMarked || sub.terms.DSCP != 0
	}
	if !anyMarked {
		return nil
	}

	marks := map[string]uint8{}
	for _, sub := range slices.DeleteFunc(r.listAfter(written, deleted), (*subscription).relayed) {
		for _, target := range sub.receivers() {
			address := endpoints[target].Address()
			if dscp, known := marks[address]; known && dscp != sub.terms.DSCP {
				const shared = "dscp: the subscriptions to one address share a connection, which is marked %d"
				if where == nil {
					where = sub.place()
				}
				return where.Refuse("dscp", unavailable, fmt.Sprintf(shared, dscp))
			}
			marks[address] = sub.terms.DSCP
		}
	}
	return nil
}

func (v *revision) checkEncodings() error {
	return v.registry.checkEncodings(v.endpoints, v.written, v.gone(), nil)
}

// checkEncodings refuses a change that gives one UDP-notif receiver two encodings (UDP-notif, 3.3).
// Subscriptions that already disagree may stay as they are. The place is as for checkMarking.
func (r *Registry) checkEncodings(
	endpoints instance.Endpoints, written []*subscription, deleted []uint32, where model.Place,
) error {
	moved := !maps.Equal(r.endpoints, endpoints)
	if !moved && !slices.ContainsFunc(written, func(s *subscription) bool { return r.addsUse(s, endpoints) }) {
		return nil
	}

	encodings := map[string]map[codec.Encoding]bool{}
	all := r.listAfter(written, deleted)
	for _, sub := range all {
		for _, use := range sub.udpUses(endpoints) {
			if encodings[use.address] == nil {
				encodings[use.address] = map[codec.Encoding]bool{}
			}
			encodings[use.address][use.encoding] = true
		}
	}

	for _, sub := range slices.Backward(all) {
		before := r.subscriptions[sub.ID].udpUses(r.endpoints)
		for _, use := range sub.udpUses(endpoints) {
			if len(encodings[use.address]) == 1 || slices.Contains(before, use) {
				continue
			}
			const message = "encoding: a UDP-notif receiver takes one encoding, " +
				"and another subscription sends this one something other than "
			if where == nil {
				where = sub.place()
			}
			broken := where.Refuse("encoding", sn+"encoding-unsupported", message+string(use.encoding))
			return &validate.Error{Fault: broken, Path: data.Path(where).Along("encoding")}
		}
	}
	return nil
}

// A udpUse is an encoding that is sent to an address by UDP-notif.
type udpUse struct {
	address  string
	encoding codec.Encoding
}

func (s *subscription) udpUses(endpoints instance.Endpoints) []udpUse {
	var uses []udpUse
	for _, target := range s.receivers() {
		if e := endpoints[target]; e != nil && e.UDP != nil && !s.relayed() && s.invalid == nil {
			uses = append(uses, udpUse{strings.ToLower(e.Address()), cmp.Or(s.terms.Encoding, codec.JSON)})
		}
	}
	return uses
}

// addsUse spares most edits the walk over all subscriptions.
func (r *Registry) addsUse(sub *subscription, endpoints instance.Endpoints) bool {
	before := r.subscriptions[sub.ID].udpUses(r.endpoints)
	return slices.ContainsFunc(sub.udpUses(endpoints), func(use udpUse) bool { return !slices.Contains(before, use) })
}

// listAfter returns the subscriptions that there would be after a change, with the written ones last.
func (r *Registry) listAfter(written []*subscription, deleted []uint32) []*subscription {
	others := maps.Clone(r.subscriptions)
	for _, id := range deleted {
		delete(others, id)
	}
	for _, sub := range written {
		delete(others, sub.ID)
	}
	return append(sortedByID(others), written...)
}
