package order

import (
	"cmp"
	"reflect"
	"slices"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/parent/terms"
)

// publishers is what the publishers have been given.
type publishers struct {
	// held has a component for each listed publisher, and a paused one for each that is on its way out.
	held   []holding
	listed []*roster.Publisher

	// anchor is the instant on which the updates of the anchored terms fall.
	anchor   time.Time
	anchored *terms.Terms

	// sync, unless 0, changes whenever on-change publishers are to send a full update.
	sync, lastSync uint64
	// readers and resyncs are the counts that have been acted on.
	readers uint64
	resyncs int
}

type holding struct {
	publisher *roster.Publisher
	component *link.Component
}

// componentAt returns what a publisher has, or nil.
func (p *publishers) componentAt(publisher *roster.Publisher) *link.Component {
	for _, h := range p.held {
		if h.publisher == publisher {
			return h.component
		}
	}
	return nil
}

func (p *publishers) askForFullUpdate() {
	p.lastSync++
	p.sync = p.lastSync
}

func (p *publishers) syncOnStart(t *terms.Terms) {
	p.sync = 0
	if t.SyncOnStart {
		p.askForFullUpdate()
	}
}

func (p *publishers) withdrawUnlisted() []Action {
	var actions []Action
	for _, h := range p.held[len(p.listed):] {
		actions = append(actions, Withdraw{From: h.publisher})
	}
	p.held = p.held[:len(p.listed)]
	return actions
}

// distribute gives each publisher its component, running or paused.
func (s *State) distribute(e Surveyed) []Action {
	s.stage = Distributing
	shares := s.takeFacts(e)
	if s.learnsFromReply() {
		s.receiver.believe(s.facts.current, e.Now)
	}
	s.noteSyncs()

	var actions []Action
	held := make([]holding, 0, len(shares))
	give := func(to *roster.Publisher, previous, component *link.Component) {
		if reflect.DeepEqual(component, previous) {
			component = previous
		} else {
			actions = append(actions, Assign{To: to, Component: component})
		}
		held = append(held, holding{to, component})
	}

	for i := range shares {
		previous := s.publishers.componentAt(shares[i].Publisher)
		give(shares[i].Publisher, previous, s.component(&shares[i], previous, e.Now))
	}
	for _, h := range s.publishers.held {
		if !slices.Contains(s.publishers.listed, h.publisher) {
			paused := *h.component
			paused.Paused = true
			give(h.publisher, h.component, &paused)
		}
	}
	for i := range e.Holdovers {
		// A second component would replace the first, whose acknowledgement would then never come.
		if holdover := &e.Holdovers[i]; s.publishers.componentAt(holdover.Publisher) == nil {
			give(holdover.Publisher, nil, &holdover.Component)
		}
	}
	s.publishers.held = held
	return actions
}

// takeFacts returns the shares that are to be given, which are none once the subscription is over.
func (s *State) takeFacts(e Surveyed) []Share {
	if !s.Sending() {
		s.facts.backlog = CaughtUp
		if s.WantsEvents() {
			s.facts.backlog = e.Backlog
		}
		s.end.concluded = s.end.pastStop && s.facts.backlog == CaughtUp
		s.receiver.restored = s.receiver.restored && !s.end.concluded
	}
	if s.goal.Ended || s.end.concluded {
		e.Shares = nil
		e.Obstacle = roster.Obstacle{}
	}

	listed := make([]*roster.Publisher, len(e.Shares))
	for i := range e.Shares {
		listed[i] = e.Shares[i].Publisher
		if e.Shares[i].Unreachable && e.Obstacle.Reason == "" {
			e.Obstacle.Reason = model.SN + "insufficient-resources"
		}
	}
	s.publishers.listed = listed

	s.facts.current = understanding{s.goal.Terms, roster.IDs(listed)}
	s.facts.rights = e.Rights
	s.facts.obstacle = e.Obstacle
	s.facts.delivery = e.Delivery
	return e.Shares
}

// learnsFromReply reports whether the first terms and list are yet to reach a subscriber,
// who learns them from the RPC's reply (RFC 8639, 2.4.2).
func (s *State) learnsFromReply() bool {
	return s.setup.Relayed && !s.receiver.restored && s.peer.encoding == ""
}

// noteSyncs asks for full on-change updates when a stream has a new reader, or the subscriber has asked.
func (s *State) noteSyncs() {
	p := &s.publishers
	if s.facts.delivery.Readers != p.readers {
		p.readers = s.facts.delivery.Readers
		p.syncOnStart(s.goal.Terms)
	}
	if s.goal.Resyncs != p.resyncs {
		p.resyncs = s.goal.Resyncs
		p.askForFullUpdate()
	}
}

// mayRun is the rule. The parent itself sends the events of a stream, so their component never runs.
func (s *State) mayRun(p *roster.Publisher) bool {
	cleared := s.receiver.cleared
	return s.condition() == Active &&
		!s.outbox.announcesPause() &&
		s.peer.knowsUser() &&
		s.goal.Terms.Events == nil &&
		cleared.terms == s.goal.Terms &&
		slices.Contains(cleared.publishers, p.ID())
}

// component completes a share. previous is nil for a publisher that is new to the subscription.
func (s *State) component(share *Share, previous *link.Component, now time.Time) *link.Component {
	c := share.Component
	c.Selection.Encoding = cmp.Or(s.goal.Terms.Encoding, s.peer.encoding)
	if s.goal.Terms.IsOnChange() {
		c.OnChange.Joins = s.joins(share.Publisher, previous)
	}
	if !s.mayRun(share.Publisher) {
		c.Paused = true
		return &c
	}

	c.Anchor = s.anchor(now)
	c.OnChange.Sync = s.publishers.sync
	c.Start = now.UTC()
	if previous != nil && !previous.Start.IsZero() {
		c.Start = previous.Start
	}
	return &c
}

// joins reports whether a publisher is to report all its data as created. Data that an old publisher
// gains has been created. So has that of a new one, unless it may send a full update.
func (s *State) joins(p *roster.Publisher, previous *link.Component) bool {
	if previous != nil {
		return previous.OnChange.Joins
	}
	told := s.receiver.told
	isNews := s.receiver.phase != unannounced && told.terms == s.goal.Terms && !slices.Contains(told.publishers, p.ID())
	return isNews && (!s.goal.Terms.SyncOnStart || p.Since().Before(s.receiver.toldAt))
}

// anchor returns the anchor-time. Without one the first update is the anchor (RFC 8641, 4.2).
// Putting that on a whole second lets subscriptions share their samples.
func (s *State) anchor(now time.Time) time.Time {
	p := &s.publishers
	if p.anchored != s.goal.Terms {
		p.anchored = s.goal.Terms
		p.anchor = cmp.Or(s.goal.Terms.Anchor, now.UTC().Truncate(time.Second).Add(time.Second))
	}
	return p.anchor
}
