package subscription

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/linecast/linecast/internal/parent/datastore"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/instance"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/parent/terms"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
)

// filterSetting is the content of a subscription's named filter.
const filterSetting = "filter"

// followEditors keeps an edit from lending its author the rights of a subscription that depends on what it changes:
// a named filter, or a receiver instance with the certificates that it refers to.
func (v *revision) followEditors() error {
	changes, err := v.compareInstances()
	if err != nil {
		return err
	}
	if len(changes) == 0 && len(v.affected) == 0 {
		return nil
	}

	for _, sub := range v.registry.listAfter(slices.Concat(v.written, v.affected), v.gone()) {
		editors := v.editorsAfter(sub, changes)
		switch {
		case editors.Equal(sub.Editors):
		case sub != v.registry.subscriptions[sub.ID]: // It is new in this revision.
			sub.Editors = editors
		default:
			limited := *sub
			limited.Editors = editors
			v.affected = append(v.affected, &limited)
		}
	}
	return nil
}

// compareInstances returns the changes of each receiver instance that has any.
func (v *revision) compareInstances() (map[string][]instance.Change, error) {
	all := map[string][]instance.Change{}
	for _, name := range slices.Sorted(maps.Keys(v.endpoints)) {
		before := v.registry.endpoints[name]
		after := v.endpoints[name]
		if before == nil || before == after {
			continue
		}

		changes := instance.Compare(before, after)
		redirects := slices.ContainsFunc(changes, func(c instance.Change) bool { return c.Redirects })
		if redirects && instance.KeepsPassword(before, after) {
			if err := v.author.CheckRedirect(instance.PasswordPath(v.after.Schema.Set, name)); err != nil {
				return nil, err
			}
		}
		if len(changes) > 0 {
			all[name] = changes
		}
	}
	return all, nil
}

func (v *revision) editorsAfter(sub *subscription, changes map[string][]instance.Change) rights.Editors {
	editors := sub.Editors
	if v.changesFilterOf(sub) {
		editors = editors.Without("", filterSetting).With(v.author, sub.Owner, "", filterSetting)
	}

	receivers := sub.receivers()
	for _, name := range slices.Sorted(maps.Keys(receivers)) {
		if sub.relayed() {
			break
		}
		for _, change := range changes[receivers[name]] {
			if change.Overwrites {
				editors = editors.Without(name, change.Setting)
			}
			editors = editors.With(v.author, sub.Owner, name, change.Setting)
		}
	}
	return editors
}

func (v *revision) changesFilterOf(sub *subscription) bool {
	named := terms.NamedFilter(sub.Entry)
	return named != nil && !data.Equal(v.before.Tree.Find(named), v.after.Find(named))
}

// inheritEditors keeps, for a subscription that is written again, the limits from what it still depends on.
// Otherwise an owner who changes the period would unknowingly send all to where somebody else has pointed it.
func (s *subscription) inheritEditors(old *subscription) {
	if old == nil {
		return
	}
	before := old.receivers()
	after := s.receivers()
	s.Editors = slices.DeleteFunc(slices.Clone(old.Editors), func(e rights.Editor) bool {
		if e.Setting == filterSetting {
			return !terms.NamedFilter(old.Entry).Equal(terms.NamedFilter(s.Entry))
		}
		target, stays := after[e.Receiver]
		return !stays || target != before[e.Receiver]
	})
}

// AcceptEdits is the action that lifts the limits which other users' edits have put on a subscription.
func (r *Registry) AcceptEdits(ctx context.Context, call door.Call, _ *data.Node) (*data.Node, error) {
	return nil, r.config.Running.Exclusively(ctx, func(now datastore.Snapshot) (datastore.Settling, error) {
		caller := now.Rules.Of(call.User)
		old := r.subscriptions[model.ID(call.Path[1].Keys)]
		if old == nil {
			missing := fault.Missing(call.Path.Parent().String(), "there is no such subscription")
			return nil, cmp.Or[error](caller.CheckChange(call.Path), missing)
		}
		if err := old.checkAccept(caller, call.Path); err != nil {
			return nil, err
		}

		sub := *old
		sub.Editors = nil
		return r.put(ctx, now, &sub)
	})
}

func (s *subscription) checkAccept(caller *rights.Rights, action data.Path) error {
	if !s.dynamic() || !caller.Owns(s.Owner) {
		if err := caller.CheckChange(action); err != nil {
			return err
		}
	}
	return caller.CheckAccept(action, s.Owner)
}
