package subscription

import (
	"fmt"
	"maps"
	"slices"

	"github.com/linecast/linecast/internal/parent/datastore"
	"github.com/linecast/linecast/internal/parent/flow"
	"github.com/linecast/linecast/internal/parent/instance"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/parent/terms"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
)

// A revision is a new configuration with all that follows from it for the subscriptions.
type revision struct {
	registry *Registry
	before   datastore.Snapshot
	after    *data.Node
	author   *rights.Rights

	endpoints instance.Endpoints
	// written have new entries; affected have new terms or rights, because what they depend on has changed.
	written, affected []*subscription
	// deleted are gone; orphaned are dynamic, and have lost their named filter.
	deleted, orphaned []uint32
	owed              []datastore.Termination
}

// Review is the datastore.Review of every edit.
func (r *Registry) Review(
	before datastore.Snapshot, after *data.Node, author *rights.Rights,
) (datastore.Consequence, error) {
	v := &revision{registry: r, before: before, after: after, author: author}
	for _, step := range []func() error{
		v.compileInstances,
		v.compareSubscriptions,
		v.followFilters,
		v.checkTransports,
		v.checkInstancesInUse,
		v.followEnvelope,
		v.checkMarking,
		v.checkEncodings,
		v.followEditors,
		v.findTerminations,
	} {
		if err := step(); err != nil {
			return datastore.Consequence{}, err
		}
	}

	consequence := datastore.Consequence{
		Delete:       v.gone(),
		Terminations: v.owed,
		Adopt: func(now datastore.Snapshot) datastore.Settling {
			return r.atOnce(func() datastore.Settling { return v.adopt(now) })
		},
	}
	for _, sub := range slices.Concat(v.written, v.affected) {
		consequence.Put = append(consequence.Put, sub.Row())
	}
	return consequence, nil
}

func (v *revision) gone() []uint32 { return slices.Concat(v.deleted, v.orphaned) }

func (v *revision) compileInstances() (err error) {
	if err := instance.CheckCredentials(v.before.Tree, v.after); err != nil {
		return err
	}
	if err := terms.CheckNamedFilters(v.before.Tree, v.after); err != nil {
		return err
	}
	v.endpoints, err = instance.Compile(v.after, v.registry.endpoints)
	return err
}

func (v *revision) compareSubscriptions() error {
	list := v.after.Schema.At(model.SubscriptionList)
	before := v.before.Tree.Lookup(list.Holder)
	after := v.after.Lookup(list.Holder)

	former, present := data.Unshared(before, after, list)
	for _, entry := range former {
		if after.Lookup(list, entry.Keys()...) == nil {
			v.deleted = append(v.deleted, model.ID(entry.Keys()))
		}
	}
	written := slices.DeleteFunc(slices.Clone(present), func(entry *data.Node) bool {
		return data.Equal(before.Lookup(list, entry.Keys()...), entry)
	})
	if err := v.checkQuota(written); err != nil {
		return err
	}

	for _, entry := range written {
		sub, err := v.configured(entry)
		if err != nil {
			return err
		}
		v.written = append(v.written, sub)
	}
	return nil
}

// checkQuota counts a subscription as its last writer's.
func (v *revision) checkQuota(written []*data.Node) error {
	r := v.registry
	author := v.author.User().Name

	var change quota
	for _, id := range v.deleted {
		change.remove(r.subscriptions[id])
	}
	for _, entry := range written {
		change.remove(r.subscriptions[model.ID(entry.Keys())])
		change.shift(author, weightOf(entry))
	}
	return r.quota.check(change, author, r.config.Limits)
}

// configured checks an entry that the author has written. The subscription has the author's rights.
func (v *revision) configured(entry *data.Node) (*subscription, error) {
	sub := &subscription{}
	sub.Subscription = datastore.Subscription{ID: model.ID(entry.Keys()), Entry: entry, Owner: v.author.Subscriber()}
	if sub.dynamic() {
		const cause = "a configured subscription has an id below %d; the others are for dynamic ones"
		return nil, sub.place().Invalid("id", fmt.Sprintf(cause, model.FirstDynamicID))
	}
	for _, receiver := range entry.List("receivers/receiver") {
		if !receiver.Get(instanceReference).Exists() {
			const message = "a receiver needs " + instanceReference + " to say where it is"
			where := sub.path().Along("receivers").To(receiver).Along(instanceReference)
			return nil, fault.New(fault.MissingElement, where.String(), message)
		}
	}

	wanted, err := terms.Compile(entry, v.after, sub.place())
	if err != nil {
		return nil, err
	}
	owner := v.before.Rules.Of(sub.Owner)
	if err := v.registry.config.Roster.Table().Decompose(wanted, owner).Admit(sub.place()); err != nil {
		return nil, err
	}

	sub.terms = wanted
	old := v.registry.subscriptions[sub.ID]
	sub.inheritEditors(old)
	if old != nil && old.invalid == nil && old.terms.AnnouncesLike(wanted) {
		sub.terms = old.terms
	}
	return sub, nil
}

// followFilters gives new terms to the subscriptions whose named filter has changed (RFC 8639, 2.7.2).
func (v *revision) followFilters() error {
	if v.before.Tree.At(model.Filters) == v.after.At(model.Filters) {
		return nil
	}
	for _, old := range sortedByID(v.registry.subscriptions) {
		switch named := terms.NamedFilter(old.Entry); {
		case !v.changesFilterOf(old):
		case !old.dynamic() && !old.staysIn(v.after): // It has been written or deleted too.
		case v.after.Find(named) == nil:
			v.orphaned = append(v.orphaned, old.ID)
		default:
			if err := v.refilter(old, named); err != nil {
				return err
			}
		}
	}
	return nil
}

func (v *revision) refilter(old *subscription, named data.Path) error {
	wanted, err := terms.Compile(old.Entry, v.after, old.place())
	if err != nil {
		return err
	}
	split := v.registry.config.Roster.Table().Decompose(wanted, v.before.Rules.Of(old.Owner))
	if err := split.Unsplittable(); err != nil {
		return wanted.RefuseFilter(model.Place(named), err)
	}
	v.affected = append(v.affected, &subscription{Subscription: old.Subscription, terms: wanted})
	return nil
}

func (v *revision) switchesEnvelope() bool {
	return model.Enveloped(v.before.Tree) != model.Enveloped(v.after)
}

// followEnvelope ends the dynamic subscriptions if the wrapper changes. Only the configured ones start again.
func (v *revision) followEnvelope() error {
	if !v.switchesEnvelope() {
		return nil
	}
	v.affected = slices.DeleteFunc(v.affected, (*subscription).dynamic)
	for id, sub := range v.registry.subscriptions {
		if sub.dynamic() && !slices.Contains(v.orphaned, id) {
			v.deleted = append(v.deleted, id)
		}
	}
	return nil
}

// adopt acts on the revision, which has been committed.
func (v *revision) adopt(now datastore.Snapshot) datastore.Settling {
	r := v.registry
	touchesAll := now.Rules != v.before.Rules || v.switchesEnvelope() || !maps.Equal(r.endpoints, v.endpoints)
	r.endpoints = v.endpoints

	pending := r.terminations.send(v.owed)
	for _, id := range v.deleted {
		pending = append(pending, r.uninstall(id, ending{flow.Removed, "ended by an edit of the configuration"})...)
	}
	for _, id := range v.orphaned {
		pending = append(pending, r.uninstall(id, ending{flow.FilterUnavailable, "its filter was deleted"})...)
	}
	for _, sub := range slices.Concat(v.written, v.affected) {
		pending = append(pending, r.install(now, sub)...)
	}
	if touchesAll {
		for _, sub := range sortedByID(r.subscriptions) {
			pending = append(pending, r.install(now, sub)...)
		}
	}
	return pending
}
