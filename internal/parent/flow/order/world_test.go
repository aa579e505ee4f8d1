package order

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"time"

	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/parent/terms"
)

// A world is all that surrounds one flow, simulated: its goal, publishers, receiver and clock.
// It knows what is true from the actions alone, and not from the state.
type world struct {
	t     *rapid.T
	state State
	now   time.Time
	goal  Goal
	// named has each version of the terms by its filter, which is how a component shows it.
	named map[string]*terms.Terms

	// owners have selected data. agents are all that have a component.
	owners   []*roster.Publisher
	agents   map[*roster.Publisher]*agent
	obstacle roster.Obstacle
	delivery Delivery
	// roundGoal is the goal of the round under way.
	roundGoal Goal

	receiver simulatedReceiver
	inFlight *sent
	last     *sent
}

// An agent may send by any of its components until it has acknowledged the last.
type agent struct{ components []*link.Component }

// A sent is a message with the number of losses that there had been when it was made.
type sent struct {
	Message
	lost uint64
}

type simulatedReceiver struct {
	// terms and publishers are those of the last notification with terms that has arrived.
	terms      *terms.Terms
	publishers []uint32
	suspended  bool
	terminated bool
	// knownLosses is how many losses came before the last notice of loss that has arrived.
	knownLosses uint64
}

func newWorld(t *rapid.T) *world {
	w := &world{
		t:        t,
		now:      time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC),
		named:    map[string]*terms.Terms{},
		agents:   map[*roster.Publisher]*agent{},
		delivery: Delivery{Reachable: true},
		state:    New(Setup{Restored: rapid.Bool().Draw(t, "restored")}),
	}
	w.goal.Endpoint = &notif.Endpoint{Host: "receiver"}
	w.newTerms()
	w.join()
	return w
}

func (w *world) newTerms() {
	next := &terms.Terms{FilterText: fmt.Sprint("terms ", len(w.named)), SyncOnStart: true}
	if rapid.Bool().Draw(w.t, "periodic") {
		next.Period = time.Second
	}
	w.named[next.FilterText] = next
	w.goal.Terms = next
}

// join adds an agent, or restarts the one that has its id.
func (w *world) join() {
	id := rapid.Uint32Range(1, 4).Draw(w.t, "id")
	w.leave(id)
	w.owners = append(w.owners, roster.NewPublisher(link.Hello{ID: id}))
	slices.SortFunc(w.owners, func(a, b *roster.Publisher) int { return cmp.Compare(a.ID(), b.ID()) })
}

// leave takes an agent out of the table. It goes on sending until it is paused.
func (w *world) leave(id uint32) {
	w.owners = slices.DeleteFunc(w.owners, func(p *roster.Publisher) bool { return p.ID() == id })
}

// disturb changes one thing, at any stage.
func (w *world) disturb() {
	switch rapid.IntRange(0, 7).Draw(w.t, "disturbance") {
	case 0:
		w.newTerms()
	case 1:
		w.join()
	case 2:
		w.leave(rapid.Uint32Range(1, 4).Draw(w.t, "id"))
	case 3:
		w.loseUpdate()
	case 4:
		w.goal.Resets++
	case 5:
		w.goal.Resyncs++
	case 6:
		w.obstacle.Reason = rapid.SampledFrom([]string{"", "", "obstacle"}).Draw(w.t, "obstacle")
	default:
		w.now = w.now.Add(time.Second)
	}
}

func (w *world) loseUpdate() {
	for range w.running() {
		w.delivery.Lost++
		if rapid.Bool().Draw(w.t, "rejected") {
			w.delivery.Rejected++
			w.delivery.Errors++
		}
		return
	}
}

// running yields each publisher that may send an update now, with its terms.
func (w *world) running() iter.Seq2[uint32, *terms.Terms] {
	return func(yield func(uint32, *terms.Terms) bool) {
		for publisher, a := range w.agents {
			for _, c := range a.components {
				if !c.Paused && !yield(publisher.ID(), w.named[c.Selection.Filter]) {
					return
				}
			}
		}
	}
}

// An answer is how an attempt ends.
type answer int

const (
	acknowledged answer = iota
	unreachable
	acknowledgementLost
	rejected
)

// step gives the machine the event that it needs. With cutOff, one agent fails to acknowledge.
func (w *world) step(a answer, cutOff bool) {
	var event Event
	switch w.state.Stage() {
	case Planning:
		w.roundGoal = w.goal
		event = GoalTaken{Now: w.now, Goal: w.goal}
	case Surveying:
		event = w.survey()
	case Distributing:
		event = w.acknowledge(cutOff)
	case Waiting:
		event = w.wait(a)
	case Finished:
		return
	}

	before := w.state
	held := slices.Clone(before.publishers.held)
	cleared := slices.Clone(before.receiver.cleared.publishers)
	next, actions := Step(before, event)
	if !slices.Equal(before.publishers.held, held) || !slices.Equal(before.receiver.cleared.publishers, cleared) {
		w.t.Fatalf("%T changed the state that Step was given", event)
	}
	w.state = next
	for _, action := range actions {
		w.perform(action)
	}
}

func (w *world) survey() Surveyed {
	event := Surveyed{Now: w.now, Obstacle: w.obstacle, Delivery: w.delivery}
	for _, owner := range w.owners {
		share := Share{Publisher: owner}
		share.Component.Selection.Filter = w.roundGoal.Terms.FilterText
		event.Shares = append(event.Shares, share)
	}
	return event
}

func (w *world) acknowledge(cutOff bool) Acknowledged {
	all := true
	byID := func(a, b *roster.Publisher) int {
		return cmp.Or(cmp.Compare(a.ID(), b.ID()), a.Since().Compare(b.Since()))
	}
	for _, publisher := range slices.SortedFunc(maps.Keys(w.agents), byID) {
		a := w.agents[publisher]
		if cutOff && all && len(a.components) > 1 {
			// An agent that is cut off is the one exception to the rules.
			all = false
			a.components = nil
			w.owners = slices.DeleteFunc(w.owners, func(p *roster.Publisher) bool { return p == publisher })
		}
		a.components = a.components[max(len(a.components)-1, 0):]
	}
	return Acknowledged{Now: w.now, All: all, Delivery: w.delivery}
}

func (w *world) wait(a answer) Event {
	if w.inFlight == nil || rapid.Bool().Draw(w.t, "woken first") {
		if retry, _, _ := w.state.Alarms(); retry.After(w.now) {
			w.now = retry
		}
		return Woken{Now: w.now}
	}

	message := w.inFlight
	w.inFlight = nil
	event := Answered{Now: w.now, Left: a != unreachable &&
		message.Kind != Inquiry, Backoff: time.Second, Delivery: w.delivery}
	switch a {
	case acknowledged:
		w.arrive(message)
	case unreachable:
		event.Err = errors.New("connection refused")
	case acknowledgementLost:
		w.arrive(message)
		event.Err = errors.New("connection reset")
	case rejected:
		// A receiver that rejects a notice has still been sent it.
		if !message.Kind.StatesTerms() {
			w.arrive(message)
		}
		event.Err = &notif.Rejection{Cause: errors.New("no")}
	}
	return event
}

func (w *world) arrive(m *sent) {
	r := &w.receiver
	switch m.Kind {
	case SubscriptionStarted, SubscriptionModified:
		r.terms = m.Terms
		r.publishers = m.Publishers
		if m.Kind == SubscriptionModified && r.suspended {
			r.knownLosses = m.lost
		}
		r.suspended = false
	case SubscriptionSuspended, SubscriptionResumed:
		r.suspended = m.Kind == SubscriptionSuspended
		r.knownLosses = m.lost
	case SubscriptionTerminated:
		r.terminated = true
	default:
	}
}

func (w *world) perform(action Action) {
	switch a := action.(type) {
	case Assign:
		if w.agents[a.To] == nil {
			w.agents[a.To] = &agent{}
		}
		w.agents[a.To].components = append(w.agents[a.To].components, a.Component)
	case Withdraw:
		if slices.ContainsFunc(w.agents[a.From].components, func(c *link.Component) bool { return !c.Paused }) {
			w.t.Fatalf("publisher %d loses its component before it has drained", a.From.ID())
		}
		delete(w.agents, a.From)
	case Settle:
		for id, running := range w.running() {
			if running != w.roundGoal.Terms || w.roundGoal.Ended {
				w.t.Fatalf("an edit is answered while publisher %d runs on %s", id, running.FilterText)
			}
		}
	case Send:
		if w.inFlight != nil {
			w.t.Fatalf("%s is sent while %s is under way", a.Message.Kind, w.inFlight.Kind)
		}
		if w.receiver.terminated && a.Message.Kind != SubscriptionTerminated {
			w.t.Fatalf("%s follows subscription-terminated", a.Message.Kind)
		}
		if !a.Again {
			w.last = &sent{a.Message, w.delivery.Lost}
		}
		w.inFlight = w.last
	}
}
