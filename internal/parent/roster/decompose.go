package roster

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/parent/terms"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
)

// A Split is the decomposition of some terms for one user, over one table. The zero Split has no publishers.
type Split struct {
	// Publishers push the selected data, which for an agent that does not export is the parent.
	// They are in order of id.
	Publishers []*Publisher
	// Nothing is set where nobody has selected data. The parent is then
	// the publisher, and sends the empty updates that RFC 8641, 3.9 asks for.
	Nothing bool

	table  *Table
	terms  *terms.Terms
	reader *rights.Rights
	// owners have selected data.
	owners []*Publisher
	// least is the shortest period or dampening period that all owners can meet.
	least time.Duration
	// unsplittable says why the publishers' pieces would not add up to the selection.
	unsplittable error
}

// Decompose finds the publishers of a subscription.
func (t *Table) Decompose(wanted *terms.Terms, reader *rights.Rights) Split {
	s := Split{table: t, terms: wanted, reader: reader, Publishers: []*Publisher{t.self}}
	if wanted.Events != nil {
		s.Nothing = true
		return s
	}
	if !wanted.IsOnChange() {
		s.least = model.Centisecond
	}
	if wanted.Running {
		return s
	}

	s.owners = t.owners(wanted.Filter, s.RightsAt)
	if s.owners == nil {
		s.Nothing = true
		return s
	}

	s.Publishers = nil
	for _, owner := range s.owners {
		least := owner.hello.Capability.MinPeriod
		if wanted.IsOnChange() {
			least = owner.hello.Capability.MinDampening
		}
		s.least = max(s.least, least)
		if carrier := t.carrier(owner); !slices.Contains(s.Publishers, carrier) {
			s.Publishers = append(s.Publishers, carrier)
		}
	}
	slices.SortFunc(s.Publishers, byID)
	s.unsplittable = reader.CheckSplit(wanted.Filter, t.claimsByCarrier)
	return s
}

// RightsAt hides from an on-change subscription what a publisher does not report on change (RFC 8641, 3.6).
func (s Split) RightsAt(at *Publisher) *rights.Rights {
	if !s.terms.IsOnChange() || s.terms.Running {
		return s.reader
	}
	return s.reader.Without(s.table.notOnChange[s.table.carrier(at)])
}

// An Outline is all that a flow takes from a Split. Unlike that, it keeps no table in memory.
type Outline struct {
	terms      *terms.Terms
	reader     *rights.Rights
	publishers []*Publisher
	rightsAt   []*rights.Rights
	nothing    bool
	// obstacle is the cause, in words.
	obstacle string
}

// Outline returns what matters of the split.
func (s Split) Outline() *Outline {
	o := &Outline{terms: s.terms, reader: s.reader, publishers: s.Publishers, nothing: s.Nothing}
	if s.terms.IsOnChange() {
		for _, p := range s.Publishers {
			o.rightsAt = append(o.rightsAt, s.RightsAt(p))
		}
	}
	if cause := s.Obstacle().Cause; cause != nil {
		o.obstacle = cause.Error()
	}
	return o
}

// HoldsIn reports whether another table would give the same outline.
func (o *Outline) HoldsIn(t *Table) bool {
	next := t.Decompose(o.terms, o.reader).Outline()
	return slices.Equal(o.publishers, next.publishers) &&
		slices.Equal(o.rightsAt, next.rightsAt) &&
		o.nothing == next.nothing &&
		o.obstacle == next.obstacle
}

// Unsplittable says why the publishers' pieces would not add up to the selection, if they would not.
func (s Split) Unsplittable() error { return s.unsplittable }

// An Obstacle is why the publishers cannot serve some terms now. The zero Obstacle is none.
type Obstacle struct {
	// Reason is the identity for subscription-suspended.
	Reason string
	// Cause is nil where each publisher says its own.
	Cause error
}

const insufficientResources = model.SN + "insufficient-resources"

var (
	errUnsplittable  = errors.New("the filter needs the data of several publishers at once; linecast:explain says why")
	errCannotCombine = errors.New("the subscription has the rights of several users at once, " +
		"and an agent of an earlier release cannot apply those; upgrade the agents")
	errCannotBind = errors.New("an agent of an earlier release cannot keep to source-interface or source-vrf; " +
		"upgrade the agents")
)

func cannotCombine(p *Publisher) bool { return !p.hello.CombinesRights }
func cannotBind(p *Publisher) bool    { return !p.hello.BindsDevices }

// Obstacle returns what stands in the way of the terms.
func (s Split) Obstacle() Obstacle {
	const tooShort = "%s: %d is too short; the least for this data is %d centiseconds"

	if s.unsplittable != nil {
		cause := s.unsplittable
		if s.terms.Named != nil {
			cause = errUnsplittable // Those who see the cause need not be allowed to read the filter.
		}
		return Obstacle{Reason: insufficientResources, Cause: cause}
	}
	if s.reader.IsCombined() && slices.ContainsFunc(s.Publishers, cannotCombine) {
		return Obstacle{Reason: insufficientResources, Cause: errCannotCombine}
	}
	if s.terms.Device != (notif.Device{}) && slices.ContainsFunc(s.Publishers, cannotBind) {
		return Obstacle{Reason: insufficientResources, Cause: errCannotBind}
	}
	leaf, period := "period", s.terms.Period
	if s.terms.IsOnChange() {
		leaf, period = "dampening-period", s.terms.OnChange.Dampening
	}
	if period >= s.least {
		return Obstacle{}
	}
	return Obstacle{
		Reason: model.YP + "period-unsupported",
		Cause:  fmt.Errorf(tooShort, leaf, period/model.Centisecond, model.Centiseconds(s.least)),
	}
}

// Admit refuses new terms that the Global Capability does not cover.
func (s Split) Admit(where model.Place) error {
	switch {
	case s.unsplittable == nil:
	case s.terms.MayBeSpeltOut(s.reader):
		return s.terms.RefuseFilter(where, s.unsplittable)
	default:
		return s.terms.RefuseFilter(where, errUnsplittable)
	}

	if obstacle := s.Obstacle(); errors.Is(obstacle.Cause, errCannotBind) {
		leaf := "source-interface"
		if s.terms.Device.VRF != "" {
			leaf = "source-vrf"
		}
		return where.Refuse(leaf, obstacle.Reason, obstacle.Cause.Error())
	} else if obstacle.Reason != "" {
		leaf := model.YP + "periodic/period"
		if s.terms.IsOnChange() {
			leaf = model.YP + "on-change/dampening-period"
		}
		refusal := where.Refuse(leaf, obstacle.Reason, obstacle.Cause.Error())
		refusal.Hints = &fault.Hints{Period: model.Centiseconds(s.least)}
		return refusal
	}

	if s.Nothing && s.terms.IsOnChange() && s.table.owners(s.terms.Filter, everywhere(s.reader)) != nil {
		const message = "on-change: the filter selects only data that is not reported on change, " +
			"such as counters; use periodic"
		refusal := where.Refuse(model.YP+"on-change", model.YP+"on-change-unsupported", message)
		refusal.Tag = fault.NotSupported
		return refusal
	}
	return nil
}

// Explain fills the output of linecast:explain.
func (s Split) Explain(output *data.Node) {
	output.Set("filter", data.Text(s.terms.FilterText))
	output.Set("minimum-period", data.Uint32(model.Centiseconds(s.least)))
	if s.unsplittable != nil {
		output.Set("obstacle", data.Text(s.unsplittable.Error()))
	}

	for _, carrier := range s.Publishers {
		if s.reader.MayReadClaims(carrier.ID()) {
			output.Add("component", data.Uint32(carrier.ID())).Set("claim", s.selectedClaims(carrier)...)
		}
	}
}

func (s Split) selectedClaims(carrier *Publisher) []data.Value {
	var claims []data.Value
	for _, h := range s.table.holdings {
		if !slices.Contains(s.owners, h.publisher) || s.table.carrier(h.publisher) != carrier {
			continue
		}
		reader := s.RightsAt(h.publisher)
		for _, c := range h.granted {
			if reader.Reaches(s.terms.Filter, c.path) {
				claims = append(claims, data.Text(c.text))
			}
		}
	}
	return claims
}
