package flow

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/parent/flow/order"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/roster"
)

// A runner does a flow's work. It gets the event that the state machine needs next, and performs the actions.
type runner struct {
	*flow
	flows  *Flows
	expire Expire
	state  order.State

	// round is the goal that is being pursued, with the rights and the endpoint for the user that the receiver is.
	round goal
	// roundSettled is closed when the round has settled.
	roundSettled chan<- struct{}
	// assigned are the components that await their acknowledgement.
	assigned         []assignment
	stoppedHoldovers bool
	backlog          backlog
	courier          courier
}

type assignment struct {
	to           *roster.Publisher
	acknowledged <-chan struct{}
}

func newRunner(flows *Flows, f *flow, expire Expire) *runner {
	setup := order.Setup{
		Dynamic:       model.IsDynamic(f.key.Subscription),
		Relayed:       f.relay != nil,
		Restored:      f.restored,
		UnreadTimeout: flows.config.UnreadTimeout,
		Seed:          rand.Uint64() >> 1,
	}
	return &runner{flow: f, flows: flows, expire: expire, state: order.New(setup)}
}

// nextEvent has a small frame, as the goroutine may wait in it.
func (r *runner) nextEvent(ctx context.Context) order.Event {
	switch r.state.Stage() {
	case order.Distributing:
		return r.awaitAcknowledgements(ctx)
	case order.Waiting:
		return r.wait(ctx)
	default:
		return r.findFacts()
	}
}

func (r *runner) findFacts() order.Event {
	if r.state.Stage() == order.Planning {
		return r.plan()
	}
	return r.survey()
}

func (r *runner) step(ctx context.Context, event order.Event) {
	var actions []order.Action
	r.state, actions = order.Step(r.state, event)
	for _, action := range actions {
		r.perform(ctx, action)
	}
}

func (r *runner) perform(ctx context.Context, action order.Action) {
	switch a := action.(type) {
	case order.Assign:
		r.assigned = append(r.assigned, assignment{a.To, a.To.Assign(a.Component)})
	case order.Withdraw:
		a.From.Withdraw(r.key)
	case order.List:
		r.showPublishers(a)
	case order.Settle:
		r.showCondition(a)
		close(r.roundSettled)
		r.roundSettled = nil
	case order.Send:
		r.send(ctx, a)
	case order.Note:
		r.showProblem(a)
	case order.Advance:
		r.backlog.advance(a.Past)
	case order.Expire:
		r.expire(ctx, r.key.Subscription, a.Why)
	case order.GiveUp:
		r.warn("gave up on subscription-terminated")
	}
}

func (r *runner) plan() order.GoalTaken {
	r.round, r.roundSettled = r.takeGoal()
	event := order.GoalTaken{Now: time.Now(), Goal: r.round.Goal}

	if user := r.state.User(); user != "" && r.round.Endpoint != nil {
		held := *r.round.Endpoint
		held.User = user
		r.round.Endpoint = &held
		r.round.rights = r.round.rights.ForReceiver(r.key.Subscription, user)
	}
	return event
}

// awaitAcknowledgements cuts off the agents that take too long.
func (r *runner) awaitAcknowledgements(ctx context.Context) order.Acknowledged {
	all := true
	if len(r.assigned) > 0 {
		patience, cancel := context.WithTimeout(ctx, link.Patience)
		defer cancel()
		for _, a := range r.assigned {
			all = r.await(ctx, patience.Done(), a) && all
		}
		r.assigned = nil
	}
	return order.Acknowledged{Now: time.Now(), All: all, Delivery: r.delivery()}
}

func (r *runner) await(ctx context.Context, tooLate <-chan struct{}, a assignment) (acknowledged bool) {
	publishers := r.flows.config.Roster
	if a.to == publishers.Self() {
		tooLate = ctx.Done()
	}
	select {
	case <-a.acknowledged:
	case <-a.to.Gone():
	case <-tooLate:
	}

	select {
	case <-a.acknowledged:
		return true
	default:
	}
	if ctx.Err() == nil {
		publishers.CutOff(a.to)
	}
	return false
}

func (r *runner) wait(ctx context.Context) order.Event {
	var events <-chan struct{}
	if !r.state.Sending() {
		events = r.backlog.awaited()
	}
	retry, deadline, stop := r.state.Alarms()

	select {
	case outcome := <-r.courier.outcome:
		return r.answered(outcome)
	case <-ctx.Done():
	case <-r.wake:
	case <-events:
	case <-alarm(retry):
	case <-alarm(deadline):
	case <-alarm(stop):
	}
	return order.Woken{Now: time.Now()}
}

// alarm returns a channel that is ready from a time on, or never for the zero time.
func alarm(at time.Time) <-chan time.Time {
	if at.IsZero() {
		return nil
	}
	return time.After(time.Until(at))
}
