package subscription

import (
	"context"
	"crypto/subtle"
	"fmt"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/parent/datastore"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/flow"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/parent/stream"
	"github.com/linecast/linecast/internal/parent/terms"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/store"
)

// Delete is delete-subscription.
func (r *Registry) Delete(ctx context.Context, call door.Call, input *data.Node) (*data.Node, error) {
	return nil, r.config.Running.Exclusively(ctx, func(now datastore.Snapshot) (datastore.Settling, error) {
		sub, err := r.named(input, now.Rules.Of(call.User), call.Session, sn+"no-such-subscription")
		if err != nil {
			return nil, err
		}
		end := ending{flow.Removed, "deleted by its subscriber"}
		if sub.relayed() {
			end.reason = "" // The receiver is the subscriber, who asked, and needs no notification (RFC 8639, 2.4.4).
		}
		return r.drop(ctx, now, sub.ID, end)
	})
}

// Kill is kill-subscription.
func (r *Registry) Kill(ctx context.Context, _ door.Call, input *data.Node) (*data.Node, error) {
	return nil, r.config.Running.Exclusively(ctx, func(now datastore.Snapshot) (datastore.Settling, error) {
		sub, err := r.named(input, nil, nil, sn+"no-such-subscription")
		if err != nil {
			return nil, err
		}
		return r.drop(ctx, now, sub.ID, ending{flow.Removed, "killed by an operator"})
	})
}

// Expire is the flow.Expire of every flow.
func (r *Registry) Expire(ctx context.Context, id uint32, why string) {
	err := r.config.Running.Exclusively(ctx, func(now datastore.Snapshot) (datastore.Settling, error) {
		_, err := r.drop(ctx, now, id, ending{why: why})
		return nil, err
	})
	if err == nil {
		r.config.Log.Info("ended a subscription", "subscription", id, "reason", why)
	}
}

func (r *Registry) drop(
	ctx context.Context, now datastore.Snapshot, id uint32, end ending,
) (datastore.Settling, error) {
	owed := r.terminations.owed(now, r.endpoints, r.subscriptions[id], end.reason, nil)
	edit := store.Edit{Delete: []uint32{id}, AddTerminations: r.config.Running.TerminationRows(owed)}
	if err := r.config.Running.Save(ctx, edit); err != nil {
		return nil, err
	}
	return r.atOnce(func() datastore.Settling {
		return append(r.terminations.send(owed), r.uninstall(id, end)...)
	}), nil
}

// Resync is resync-subscription.
func (r *Registry) Resync(ctx context.Context, call door.Call, input *data.Node) (*data.Node, error) {
	return nil, r.config.Running.Exclusively(ctx, func(now datastore.Snapshot) (datastore.Settling, error) {
		sub, err := r.named(input, now.Rules.Of(call.User), call.Session, yp+"no-such-subscription-resync")
		if err != nil {
			return nil, err
		}
		if sub.invalid != nil || !sub.terms.IsOnChange() {
			const message = "only an on-change subscription can be resynchronised"
			refusal := placeOf(input).Refuse("id", yp+"on-change-sync-unsupported", message)
			refusal.Tag = fault.NotSupported
			return nil, refusal
		}
		return r.config.Flows.Resync(sub.key(sub.Owner.Name)), nil
	})
}

// named finds the dynamic subscription that an input names. With a caller it finds only theirs (RFC 8650, 3.4),
// and only in the session that established it (RFC 8640, 5).
func (r *Registry) named(
	input *data.Node, caller *rights.Rights, session *door.Session, reason string,
) (*subscription, error) {
	id := uint32(input.Get("id").Uint())
	sub := r.subscriptions[id]
	owned := sub != nil && sub.dynamic() && caller != nil && caller.Owns(sub.Owner)
	if (owned && sub.session() == session.Number()) || (sub != nil && sub.dynamic() && caller == nil) {
		return sub, nil
	}

	message := fmt.Sprintf("id: there is no dynamic subscription %d", id)
	switch {
	case !model.IsDynamic(id) && session != nil:
		message += "; a configured one is changed with edit-config"
	case !model.IsDynamic(id):
		message += "; a configured one is changed with PATCH and DELETE"
	case owned:
		message = fmt.Sprintf("id: subscription %d belongs to another session; kill-subscription ends it", id)
	case caller != nil:
		message += " of yours"
	}
	err := fault.Missing(data.PathOf(input.Schema).Along("id").String(), message)
	err.AppTag = reason
	err.Concealed = sub != nil && sub.dynamic()
	return nil, err
}

// Reset is the action that takes a receiver of a configured subscription back to connecting (RFC 8639, 2.5.5).
func (r *Registry) Reset(ctx context.Context, call door.Call, _ *data.Node) (*data.Node, error) {
	receiver := call.Path.Parent()
	output := call.NewOutput()
	return output, r.config.Running.Exclusively(ctx, func(now datastore.Snapshot) (datastore.Settling, error) {
		if err := now.Rules.Of(call.User).CheckChange(call.Path); err != nil {
			return nil, err
		}
		if !now.Tree.Holds(receiver) {
			return nil, fault.Missing(receiver.String(), "no configured subscription has this receiver")
		}
		output.Set("time", data.Time(time.Now()))
		key := link.Key{Subscription: model.ID(receiver[1].Keys), Receiver: receiver.Last().Keys[0].String()}
		return r.config.Flows.Reset(key), nil
	})
}

// Explain is linecast:explain. It shows how a subscription would be decomposed for the caller.
func (r *Registry) Explain(_ context.Context, call door.Call, input *data.Node) (*data.Node, error) {
	trial, err := terms.CompileTrial(input)
	if err != nil {
		return nil, err
	}
	output := call.NewOutput()
	r.config.Roster.Table().Decompose(trial, r.config.Running.RightsOf(call.User)).Explain(output)
	return output, nil
}

// Open attaches a user to the stream with that name.
func (r *Registry) Open(user rights.User, name string) (door.Stream, error) {
	relay, err := r.relayOf(user, name)
	if err != nil {
		return nil, err
	}
	if err := relay.Attach(); err != nil {
		return nil, err
	}
	if sub := r.withStream(name); sub != nil && sub.terms.DSCP != 0 {
		return door.MarkedStream{Stream: relay, DSCP: sub.terms.DSCP}, nil
	}
	return relay, nil
}

// Probe returns the error that Open would, and attaches nobody.
func (r *Registry) Probe(user rights.User, name string) error {
	relay, err := r.relayOf(user, name)
	if err != nil {
		return err
	}
	return relay.Probe()
}

func (r *Registry) relayOf(user rights.User, name string) (*stream.Relay, error) {
	unknown := fault.Missing("", "you have no subscription with this uri; it may have ended")
	sub := r.withStream(name)
	if sub == nil {
		return nil, unknown
	}
	relay := r.config.Flows.Relay(sub.ID)
	if relay == nil {
		return nil, unknown
	}
	reader := r.config.Running.RightsOf(user)
	if !reader.Owns(sub.Owner) {
		unknown.Concealed = true
		return nil, unknown
	}

	if err := reader.CheckStream(sub.Owner); err != nil {
		return nil, err
	}
	return relay, nil
}

func (r *Registry) withStream(name string) *subscription {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, sub := range r.subscriptions {
		if sub.relayed() && subtle.ConstantTimeCompare([]byte(sub.Stream), []byte(name)) == 1 {
			return sub
		}
	}
	return nil
}
