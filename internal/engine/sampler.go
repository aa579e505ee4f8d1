package engine

import (
	"cmp"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/linecast/linecast/internal/yang/data"
)

// A sampler shows of a source only the claims that the parent has granted.
type sampler struct {
	// mu is held from a sample until its last use.
	mu      sync.Mutex
	source  Source
	shape   uint64
	claims  []string
	granted *[]string
	view    *data.Node
	// owned has the claims in the view, and formerly those in the view before it.
	owned, formerly map[string]bool
	// missed is set where changes may have gone unseen.
	missed bool
	// edges counts the starts and ends of samples, so it is odd during one.
	edges atomic.Uint64
	// log is nil once a stack has been logged.
	log *slog.Logger
}

// sample returns the snapshot with Operational cut down to granted, which is sorted and never changes.
// A nil granted grants all. It also reports whether a claim has left the view.
func (s *sampler) sample(demand Demand, granted *[]string) (_ Snapshot, lost bool, _ error) {
	var snapshot Snapshot
	s.edges.Add(1)
	err := Guard(s.log, func() (err error) {
		snapshot, err = s.source.Sample(demand)
		return err
	})
	s.edges.Add(1)
	if errors.Is(err, ErrPanic) {
		s.log = nil
	}

	missed := s.missed || granted != s.granted
	s.missed = err != nil || snapshot.Incomplete
	if err != nil {
		return Snapshot{Incomplete: true}, false, err
	}
	if missed {
		snapshot.Changed = []data.Path{nil}
	}
	if s.view == nil || snapshot.Shape != s.shape || granted != s.granted {
		lost = s.reshape(snapshot, granted)
	}

	if granted != nil {
		snapshot.Operational = s.view
	}
	return snapshot, lost, nil
}

func (s *sampler) reshape(snapshot Snapshot, granted *[]string) (lost bool) {
	var paths []data.Path
	s.claims = make([]string, len(snapshot.Claims))
	s.formerly = s.owned
	s.owned = map[string]bool{}
	for i, claim := range snapshot.Claims {
		s.claims[i] = claim.String()
		if granted != nil {
			if _, ok := slices.BinarySearch(*granted, s.claims[i]); !ok {
				continue
			}
		}
		paths = append(paths, claim)
		s.owned[s.claims[i]] = true
	}

	s.shape = snapshot.Shape
	s.granted = granted
	s.view = snapshot.Operational.Extract(paths)
	for claim := range s.formerly {
		if !s.owned[claim] {
			return true
		}
	}
	return false
}

// shared reports whether the node at path is above this publisher's claims, so that others may have data in it.
func (s *sampler) shared(path data.Path) bool {
	for i, step := range path {
		for _, claim := range []string{path[:i+1].String(), path[:i].With(step.Node).String()} {
			if s.owned[claim] || s.formerly[claim] {
				return false
			}
		}
	}
	return true
}

// sample brings the claims and the on-change plans up to date, and asks for the data of the plans that are due.
// The caller holds the sampler's lock, and not mu, so that a slow source does not hold up the link.
func (e *Engine) sample(due []*sharedPlan) Snapshot {
	e.mu.Lock()
	granted := e.granted
	wanting := slices.Concat(due, e.watched)
	e.mu.Unlock()

	demand := Demand{Counters: due != nil, Wants: touchedBy(wanting)}
	if watched := wanting[len(due):]; len(watched) > 0 {
		demand.Watched = touchedBy(watched)
		demand.Due = touchedBy(due)
	}
	if e.config.ReportsChanges {
		demand.Watched = func(data.Path) bool { return true } // Only the parent knows its subscriptions.
	}
	snapshot, lost, err := e.sampler.sample(demand, granted)

	e.mu.Lock()
	defer e.mu.Unlock()
	e.noteHealth(cmp.Or(err, snapshot.Problem))
	e.observe(snapshot, lost)
	if err == nil && (e.claims == nil || !sameList(e.claims, e.sampler.claims)) {
		e.claims = e.sampler.claims
		e.claimsDue = true
		e.urgent.Raise()
	}
	if e.config.ReportsChanges && len(snapshot.Changed) > 0 {
		e.changedDue = true
		e.urgent.Raise()
	}
	return snapshot
}

func touchedBy(plans []*sharedPlan) func(data.Path) bool {
	return func(path data.Path) bool {
		return slices.ContainsFunc(plans, func(p *sharedPlan) bool {
			return !p.selection.Running && p.filter.Touches(path, p.mask)
		})
	}
}

// sameList is quick for the usual case, in which both are one slice.
func sameList(a, b []string) bool {
	return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0] || slices.Equal(a, b))
}

// A listener is the engine as its source sees it.
type listener struct{ engine *Engine }

func (l listener) Changed() {
	l.engine.sampler.mu.Lock()
	defer l.engine.sampler.mu.Unlock()
	l.engine.sample(nil)
}

func (l listener) Raise(record *data.Node) { l.engine.config.Raise(record) }
