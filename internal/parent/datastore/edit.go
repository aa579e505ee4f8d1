package datastore

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/patch"
	"github.com/linecast/linecast/internal/yang/validate"
	"github.com/linecast/linecast/store"
)

// A Review checks what the schema cannot of a new configuration, and says what follows from it. It changes nothing.
type Review func(before Snapshot, after *data.Node, author *rights.Rights) (Consequence, error)

// A Consequence is what an edit means for the subscriptions.
type Consequence struct {
	// Put, Delete and Terminations are committed with the edit.
	Put          []store.Subscription
	Delete       []uint32
	Terminations []Termination
	// Adopt acts on the edit once it is on disk.
	Adopt func(Snapshot) Settling
}

// Edit authorises, validates, commits and acts. It returns once running subscriptions have taken the change.
func (r *Running) Edit(ctx context.Context, edit door.Edit, review Review) (outcome door.Outcome, err error) {
	defer func() {
		if rights.IsDenial(err) {
			r.config.Denials.Writes.Add(1)
		}
	}()

	// An edit that is refused, or changes nothing, is answered without the lock, so that it holds up no other.
	seen := r.Snapshot()
	after, err := authorise(seen, edit)
	if err != nil {
		return outcome, err
	}
	if data.Equal(seen.Tree, after) {
		return outcomeOf(edit, seen, seen), r.checkLock(edit)
	}

	err = r.Exclusively(ctx, func(before Snapshot) (pending Settling, err error) {
		if before.Tree != seen.Tree {
			after, err = authorise(before, edit)
		}
		err = cmp.Or(err, r.checkLock(edit))
		if err == nil && !data.Equal(before.Tree, after) {
			pending, err = r.replace(ctx, before, after, edit, review)
		}
		if err == nil {
			outcome = outcomeOf(edit, before, r.Snapshot())
		}
		return pending, err
	})
	return outcome, err
}

func outcomeOf(edit door.Edit, before, after Snapshot) door.Outcome {
	outcome := door.Outcome{Existed: before.Tree.Holds(edit.Resource)}
	if len(edit.Result) > 1 { // That of a whole top-level node would cost more than the edit.
		outcome.Version = after.version(edit.User, edit.Result)
	}
	return outcome
}

// authorise returns the configuration after the edits. Rights come before all
// other errors that depend on the configuration, because those tell something of it.
func authorise(before Snapshot, edit door.Edit) (*data.Node, error) {
	writer := before.Rules.Of(edit.User).Writer()
	if !edit.Creates && !before.Tree.Holds(edit.Resource.Explicit()) {
		return nil, cmp.Or[error](writer.CheckProbe(edit.Resource), missingConfiguration(edit.Resource))
	}
	if err := checkRequired(before.Tree, edit.Requires, writer); err != nil {
		return nil, err
	}
	var unmet error
	if edit.Precondition != nil {
		unmet = edit.Precondition(before.version(edit.User, edit.Resource))
	}

	after, err := patch.Apply(before.Tree, edit.Edits)
	if failed, ok := errors.AsType[*patch.Error](err); ok {
		if cause := fault.From(err); cause.NotFound {
			cause.Message = missingConfiguration(failed.Edit.Target).Message
		}
		return nil, cmp.Or(writer.CheckProbes(edit.Edits), unmet, err)
	}
	if data.Equal(before.Tree, after) {
		return after, cmp.Or(writer.CheckProbes(edit.Edits), unmet)
	}
	return after, cmp.Or(writer.CheckChange(before.Tree, after), unmet)
}

// checkRequired asks for the rights even where a node exists, or the answer would tell that it does.
func checkRequired(config *data.Node, required []data.Path, writer rights.Writer) error {
	for _, path := range required {
		if err := writer.CheckProbe(path); err != nil {
			return err
		}
		if !config.Holds(path) {
			absent := missingConfiguration(path)
			absent.Tag = fault.DataMissing // RFC 6241, 7.2.
			return absent
		}
	}
	return nil
}

func missingConfiguration(target data.Path) *fault.Error {
	message := "the configuration has no such " + target.Last().Node.Name
	inSubscription := len(target) > 1 && target[1].Node.Path() == "/"+model.SubscriptionList
	if inSubscription && model.IsDynamic(model.ID(target[1].Keys)) {
		message += "; a dynamic subscription is changed with modify-subscription and delete-subscription"
	}
	return fault.Missing(target.String(), message)
}

// replace puts an authorised configuration in force, if it is valid.
func (r *Running) replace(
	ctx context.Context, before Snapshot, written *data.Node, edit door.Edit, review Review,
) (Settling, error) {
	author := before.Rules.Of(edit.User)
	after, err := r.validate(before.Tree, written)
	if err != nil {
		return nil, author.Redact(err, before.Tree, written)
	}
	consequence, err := review(before, after, author)
	if err != nil {
		return nil, author.Redact(err, before.Tree, written)
	}

	if edit.Trial {
		return nil, nil
	}

	next := Snapshot{Tree: after, Rules: before.Rules, Modified: time.Now()}
	if !data.Equal(before.Tree.At(model.NACM), after.At(model.NACM)) {
		next.Rules = rights.Load(after)
	}
	if err := r.commit(ctx, before, next, edit, consequence); err != nil {
		return nil, err
	}

	if next.Rules != before.Rules {
		rights.WarnOfIdleRules(r.config.Log, before.Tree, after)
	}

	r.now.Store(&next)
	defer r.config.Changed()
	return consequence.Adopt(next), nil
}

// validate returns the configuration less the nodes that its when statements remove.
func (r *Running) validate(before, written *data.Node) (*data.Node, error) {
	for _, top := range written.Schema.Members() {
		if written.Has(top) && !Configures(top) {
			message := top.Name + " is data that agents report; linecast does not configure it"
			return nil, fault.New(fault.InvalidValue, top.Path(), message)
		}
	}
	if err := checkGrowth(r.config.Limits, before, written, nil); err != nil {
		return nil, err
	}

	after, err := validate.Settle(before, written)
	if err != nil {
		return nil, err
	}
	if err := validate.Config(before, after); err != nil {
		return nil, err
	}
	return after, rights.Validate(before, after)
}
