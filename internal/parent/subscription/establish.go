package subscription

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/linecast/linecast/internal/parent/datastore"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/instance"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/parent/terms"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/store"
)

const uriLeaf = "ietf-restconf-subscribed-notifications:uri"

// Establish is establish-subscription.
func (r *Registry) Establish(ctx context.Context, call door.Call, input *data.Node) (*data.Node, error) {
	sub := newDynamic(call, input)
	log := r.config.Events.View()
	err := r.config.Running.Exclusively(ctx, func(now datastore.Snapshot) (datastore.Settling, error) {
		if r.lastID == math.MaxUint32 {
			return nil, insufficientResources("all dynamic subscription ids have been used")
		}
		var change quota
		change.shift(call.User.Name, weightOf(sub.Entry))
		if err := r.quota.check(change, call.User.Name, r.config.Limits); err != nil {
			return nil, err
		}

		caller := now.Rules.Of(call.User)
		sub.Owner = caller.Subscriber()
		sub.ID = r.lastID + 1
		sub.Entry.Set("id", data.Uint32(sub.ID))
		if err := r.attachInstance(caller, sub, placeOf(input)); err != nil {
			return nil, err
		}
		return r.putDynamic(ctx, now, sub, placeOf(input))
	})
	if err != nil {
		return nil, withHintStructure(err, input)
	}

	output := sub.Entry.Recast(call.Operation().At("output"))
	earliest := cmp.Or(log.Aged, log.Created)
	if from := sub.terms.ReplayFrom(); !from.IsZero() && from.Before(earliest) {
		output.Set("replay-start-time-revision", data.Time(earliest)) // RFC 8639, 2.4.2.1.
	}
	established := r.config.Flows.Status(sub.key(call.User.Name)).Established
	r.config.Running.RightsOf(call.User).ListPublishers(output, established)
	return output, nil
}

func placeOf(input *data.Node) model.Place { return model.Place(data.PathOf(input.Schema)) }

func newDynamic(call door.Call, input *data.Node) *subscription {
	sub := &subscription{}
	sub.Entry = input.Recast(input.Schema.Set.Root.At(model.SubscriptionList))
	if !sub.Entry.Get(model.InstanceLeaf).Exists() {
		sub.Stream = rand.Text()
	}
	if call.Session != nil {
		sub.Entry.Set(model.SessionLeaf, data.Uint32(call.Session.ID))
	} else if sub.relayed() {
		sub.Entry.Set(uriLeaf, data.Text(call.StreamLocation+sub.Stream))
	}
	if !sub.Entry.Get("encoding").Exists() {
		sub.Entry.Set("encoding", terms.EncodingIdentity(call.Encoding))
	}
	return sub
}

// attachInstance checks the receiver instance to which a dynamic subscription asks to be pushed, if it does.
func (r *Registry) attachInstance(caller *rights.Rights, sub *subscription, where model.Place) error {
	name := sub.Entry.Get(model.InstanceLeaf)
	if !name.Exists() {
		return nil
	}
	path := data.Path(where).Along(model.InstanceLeaf)
	if err := caller.CheckPush(path); err != nil {
		return err
	}

	endpoint := r.endpoints[name.String()]
	if endpoint == nil {
		return instanceRequired(path.String(), fmt.Sprintf("there is no receiver-instance %q", name))
	}
	sub.Entry.Set("transport", instance.Transport(endpoint))
	return nil
}

// Modify is modify-subscription.
func (r *Registry) Modify(ctx context.Context, call door.Call, input *data.Node) (*data.Node, error) {
	err := r.config.Running.Exclusively(ctx, func(now datastore.Snapshot) (datastore.Settling, error) {
		caller := now.Rules.Of(call.User)
		old, err := r.named(input, caller, call.Session, sn+"no-such-subscription")
		if err != nil {
			return nil, err
		}
		if old.Entry.Get("stream").Exists() == input.Get(yp+"datastore").Exists() {
			const message = "a subscription cannot change between a stream and a datastore; establish another"
			return nil, placeOf(input).Refuse("id", "", message)
		}

		// What the input leaves out stays as it was (RFC 8641, 4.4.2).
		sub := &subscription{Subscription: old.Subscription}
		sub.Entry = data.Merge(old.Entry, input.Recast(old.Entry.Schema))
		// The caller has the subscriber's name, but may have other groups.
		sub.Owner = caller.Subscriber()
		sub.inheritEditors(old)
		return r.putDynamic(ctx, now, sub, placeOf(input))
	})
	return nil, withHintStructure(err, input)
}

// putDynamic compiles, checks, stores and installs a subscription.
func (r *Registry) putDynamic(
	ctx context.Context, now datastore.Snapshot, sub *subscription, where model.Place,
) (datastore.Settling, error) {
	owner := now.Rules.Of(sub.Owner)
	// The subscriber would be shown the content of a named filter.
	if named := terms.NamedFilter(sub.Entry); named != nil && !owner.MayReadWhole(now.Tree, named) {
		refusal := terms.NoSuchFilter(sub.Entry, where)
		refusal.Concealed = true
		return nil, refusal
	}

	wanted, err := terms.Compile(sub.Entry, now.Tree, where)
	if err != nil {
		return nil, err
	}
	sub.terms = wanted
	if err := r.admitDynamic(sub, owner, where); err != nil {
		return nil, err
	}
	return r.put(ctx, now, sub)
}

// put stores and installs a subscription whose receivers stay where they are.
func (r *Registry) put(ctx context.Context, now datastore.Snapshot, sub *subscription) (datastore.Settling, error) {
	if err := r.config.Running.Save(ctx, store.Edit{Put: []store.Subscription{sub.Row()}}); err != nil {
		return nil, err
	}
	r.lastID = max(r.lastID, sub.ID)
	return r.atOnce(func() datastore.Settling { return r.install(now, sub) }), nil
}

func (r *Registry) admitDynamic(sub *subscription, owner *rights.Rights, where model.Place) error {
	if sub.relayed() && sub.session() != 0 && sub.terms.Encoding != codec.XML {
		// RFC 8640, 6.
		const message = "encoding: a NETCONF session carries XML; use encode-xml, or name a " + model.InstanceLeaf
		return where.Refuse("encoding", sn+"encoding-unsupported", message)
	}
	if sub.relayed() && sub.terms.Encoding == codec.CBOR {
		const message = "encoding: an event stream is text, and cannot carry CBOR; " +
			"use encode-json or encode-xml, or name a " + model.InstanceLeaf
		return where.Refuse("encoding", sn+"encoding-unsupported", message)
	}
	return cmp.Or(
		sub.terms.CheckTimes(time.Now(), where),
		r.config.Roster.Table().Decompose(sub.terms, owner).Admit(where),
		r.checkMarking(r.endpoints, []*subscription{sub}, nil, where),
		r.checkEncodings(r.endpoints, []*subscription{sub}, nil, where),
	)
}

// withHintStructure names the structure that carries an error's hints (RFC 8650, 3.3).
func withHintStructure(err error, input *data.Node) error {
	refusal, ok := errors.AsType[*fault.Error](err)
	if !ok || refusal.Hints == nil {
		return err
	}
	rpc := input.Schema.Holder.Name
	if input.Get(yp + "datastore").Exists() {
		refusal.Hints.Structure = yp + rpc + "-datastore-error-info"
	} else {
		refusal.Hints.Structure = sn + rpc + "-stream-error-info"
	}
	return err
}
