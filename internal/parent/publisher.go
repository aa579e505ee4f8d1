package parent

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/process/wake"
)

// A publisher is the parent's side of one session: what an agent, or the parent's own engine, should have.
// Changes that have not been sent merge, so nothing queues up behind a slow agent.
type publisher struct {
	hello link.Hello
	since time.Time
	// gone is closed when the session is over.
	gone chan struct{}
	// claims and introduced belong to Parent.mu.
	claims     []claim
	introduced bool

	news       wake.Signal
	mu         sync.Mutex
	components map[link.Key]*share
	granted    []string
	// offsets are the last few differences between the agent's clock and the parent's.
	offsets []time.Duration
	heard   time.Time
	// problem is why the source is failing.
	problem string
	// These are what the next assignment has to say.
	unsent      map[link.Key]bool
	grantUnsent bool
	reads       map[string]link.Read
	full        bool
}

// A share is a component with what the publisher has said of it.
type share struct {
	spec link.Component
	// acknowledged is closed when the spec has taken effect.
	acknowledged chan struct{}
	progress
}

type progress struct {
	counts      link.Counts
	problem     string
	unreachable bool
	queued      uint32
}

func newPublisher(hello link.Hello) *publisher {
	p := &publisher{
		hello: hello, since: time.Now(), gone: make(chan struct{}), news: wake.New(), full: true, granted: []string{}, grantUnsent: true,
		components: map[link.Key]*share{}, unsent: map[link.Key]bool{}, reads: map[string]link.Read{},
	}
	p.news.Raise()
	return p
}

// assign returns a channel that is closed once the publisher has acknowledged the component.
func (p *publisher) assign(spec link.Component) <-chan struct{} {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.components[spec.Key] == nil {
		p.components[spec.Key] = &share{}
	}
	s := p.components[spec.Key]
	s.spec, s.acknowledged = spec, make(chan struct{})
	p.unsent[spec.Key] = true
	p.news.Raise()
	return s.acknowledged
}

func (p *publisher) withdraw(key link.Key) {
	p.mu.Lock()
	defer p.mu.Unlock()
	delete(p.components, key)
	p.unsent[key] = true
	p.news.Raise()
}

// grant reports whether the granted claims have changed, or are yet to be sent.
func (p *publisher) grant(paths []string) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !slices.Equal(p.granted, paths) {
		p.granted, p.grantUnsent = paths, true
		p.news.Raise()
	}
	return p.grantUnsent
}

// ask queues a read, and returns the function that takes it back if it is still unsent.
func (p *publisher) ask(read link.Read) (cancel func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.reads[read.ID] = read
	p.news.Raise()
	return func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		delete(p.reads, read.ID)
	}
}

// nextAssignment waits for something to say. It returns false when ctx or the session has ended.
func (p *publisher) nextAssignment(ctx context.Context) (link.Assignment, bool) {
	select {
	case <-ctx.Done():
		return link.Assignment{}, false
	case <-p.gone:
		return link.Assignment{}, false
	case <-p.news:
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	a := link.Assignment{Full: p.full, Reads: slices.Collect(maps.Values(p.reads))}
	if p.grantUnsent {
		a.Granted = new(p.granted)
	}
	for key := range p.unsent {
		if s := p.components[key]; s != nil {
			a.Put = append(a.Put, s.spec)
		} else {
			a.Remove = append(a.Remove, key)
		}
	}
	p.full, p.grantUnsent = false, false
	clear(p.unsent)
	clear(p.reads)
	return a, true
}

// record reports whether the receiver has become unreachable, or reachable.
func (p *publisher) record(status link.Status) (turned bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	s := p.components[status.Key]
	if s == nil {
		return false
	}
	s.counts.Add(status.Counts)
	s.queued = status.Queued
	turned, s.problem, s.unreachable = s.unreachable != status.Unreachable, status.Problem, status.Unreachable
	if status.Generation == s.spec.Generation && s.acknowledged != nil {
		close(s.acknowledged)
		s.acknowledged = nil
	}
	return turned
}

// noteHealth reports whether the source's problem has changed.
func (p *publisher) noteHealth(report link.Report) (changed bool) {
	const window = 8
	p.mu.Lock()
	defer p.mu.Unlock()
	p.offsets = append(p.offsets[max(len(p.offsets)-window, 0):], time.Until(report.Time))
	changed, p.problem, p.heard = p.problem != report.Problem, report.Problem, time.Now()
	return changed
}

func (p *publisher) heardAfter(t time.Time) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.heard.After(t)
}

// health returns the clock offset of the report that took the least time to arrive.
func (p *publisher) health() (offset time.Duration, problem string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.offsets != nil {
		offset = slices.Max(p.offsets)
	}
	return offset, p.problem
}

func (p *publisher) progressOf(key link.Key) (progress, bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if s := p.components[key]; s != nil {
		return s.progress, true
	}
	return progress{}, false
}

func (p *publisher) allProgress() map[link.Key]progress {
	p.mu.Lock()
	defer p.mu.Unlock()
	all := make(map[link.Key]progress, len(p.components))
	for key, s := range p.components {
		all[key] = s.progress
	}
	return all
}

func idsOf(publishers []*publisher) []uint32 {
	ids := make([]uint32, len(publishers))
	for i, p := range publishers {
		ids[i] = p.hello.ID
	}
	return ids
}

func byID(a, b *publisher) int { return cmp.Compare(a.hello.ID, b.hello.ID) }
