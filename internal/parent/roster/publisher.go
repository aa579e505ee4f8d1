package roster

import (
	"cmp"
	"context"
	"iter"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/process/wake"
)

// A Publisher is the parent's side of one session: what an agent, or the parent's own engine, should have.
// Changes that have not been sent merge, so nothing queues up behind a slow agent. It is safe for concurrent use.
type Publisher struct {
	hello link.Hello
	since time.Time
	gone  chan struct{}
	news  wake.Signal

	mu         sync.Mutex
	components map[link.Key]*share
	generation uint64
	granted    []string
	refused    []string
	unsent     unsent
	health     health
	survey     survey
}

// unsent is what the next assignment has to say.
type unsent struct {
	full, grant bool
	survey      uint64
	components  map[link.Key]bool
	reads       map[string]link.Read
	trials      map[string]link.Trial
}

// A share is a component with what the publisher has said of it.
type share struct {
	component  *link.Component
	generation uint64
	// acknowledged is closed when the generation has taken effect.
	acknowledged chan struct{}
	progress     Progress
}

// Progress is what has become of a component's updates.
type Progress struct {
	Counts link.Counts
	Queued uint32
	// Problem is in the publisher's words.
	Problem     string
	Unreachable bool
}

// NewPublisher returns a publisher that is in no roster.
func NewPublisher(hello link.Hello) *Publisher {
	p := &Publisher{
		hello:      hello,
		since:      time.Now(),
		gone:       make(chan struct{}),
		news:       wake.New(),
		components: map[link.Key]*share{},
		// It starts anywhere, so that it is unlike what the agent remembers from an earlier session.
		generation: rand.Uint64() >> 1,
		granted:    []string{},
		unsent: unsent{
			full:       true,
			grant:      true,
			components: map[link.Key]bool{},
			reads:      map[string]link.Read{},
			trials:     map[string]link.Trial{},
		},
	}
	p.news.Raise()
	return p
}

// ID returns the message publisher id.
func (p *Publisher) ID() uint32 { return p.hello.ID }

// Since returns when the session began.
func (p *Publisher) Since() time.Time { return p.since }

// Gone is closed when the session is over.
func (p *Publisher) Gone() <-chan struct{} { return p.gone }

// Assign returns a channel that is closed once the publisher has acknowledged the component, which must not change.
func (p *Publisher) Assign(component *link.Component) <-chan struct{} {
	p.mu.Lock()
	defer p.mu.Unlock()

	s := p.components[component.Key]
	if s == nil {
		s = &share{}
		p.components[component.Key] = s
	}
	p.generation++
	s.component = component
	s.generation = p.generation
	s.acknowledged = make(chan struct{})

	p.unsent.components[component.Key] = true
	p.news.Raise()
	return s.acknowledged
}

// Withdraw takes a component away.
func (p *Publisher) Withdraw(key link.Key) {
	p.mu.Lock()
	defer p.mu.Unlock()
	delete(p.components, key)
	p.unsent.components[key] = true
	p.news.Raise()
}

// grant reports whether the refused claims have changed.
func (p *Publisher) grant(granted, refused []string) bool {
	p.mu.Lock()
	defer p.mu.Unlock()

	otherRefusals := !slices.Equal(p.refused, refused)
	if otherRefusals || !slices.Equal(p.granted, granted) {
		p.granted = granted
		p.refused = refused
		p.unsent.grant = true
		p.news.Raise()
	}
	return otherRefusals
}

// ask queues a question, and returns the function that takes it back if it is still unsent.
func (p *Publisher) ask(id string, put question) (cancel func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	put(&p.unsent, id)
	p.news.Raise()

	return func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		delete(p.unsent.reads, id)
		delete(p.unsent.trials, id)
	}
}

// Assignments yields what there is to say to the publisher, until ctx or the session ends. It is for one goroutine.
func (p *Publisher) Assignments(ctx context.Context) iter.Seq[link.Assignment] {
	return func(yield func(link.Assignment) bool) {
		for {
			select {
			case <-ctx.Done():
				return
			case <-p.gone:
				return
			case <-p.news:
			}
			if !yield(p.takeAssignment()) {
				return
			}
		}
	}
}

func (p *Publisher) takeAssignment() link.Assignment {
	p.mu.Lock()
	defer p.mu.Unlock()

	a := link.Assignment{Full: p.unsent.full, Reads: slices.Collect(maps.Values(p.unsent.reads))}
	a.Quiet = a.Full && p.hello.AnswersSurveys
	a.Trials = slices.Collect(maps.Values(p.unsent.trials))
	a.Survey = p.unsent.survey
	if p.unsent.grant {
		a.Granted = new(p.granted)
		a.Refused = p.refused
	}
	for key := range p.unsent.components {
		if s := p.components[key]; s != nil {
			component := *s.component
			component.Generation = s.generation
			a.Put = append(a.Put, component)
		} else {
			a.Remove = append(a.Remove, key)
		}
	}

	p.unsent.full = false
	p.unsent.grant = false
	p.unsent.survey = 0
	clear(p.unsent.components)
	clear(p.unsent.reads)
	clear(p.unsent.trials)
	return a
}

// Record takes a component's status, and reports whether its receiver has become unreachable, or reachable.
func (p *Publisher) Record(status link.Status) (turned bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	s := p.components[status.Key]
	if s == nil {
		return false
	}

	turned = s.progress.Unreachable != status.Unreachable
	s.progress.Counts.Add(status.Counts)
	s.progress.Queued = status.Queued
	s.progress.Problem = status.Problem
	s.progress.Unreachable = status.Unreachable

	if status.Generation == s.generation && s.acknowledged != nil {
		close(s.acknowledged)
		s.acknowledged = nil
	}
	return turned
}

// Progress returns that of a component, and whether the publisher has it.
func (p *Publisher) Progress(key link.Key) (Progress, bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if s := p.components[key]; s != nil {
		return s.progress, true
	}
	return Progress{}, false
}

func (p *Publisher) allProgress() map[link.Key]Progress {
	p.mu.Lock()
	defer p.mu.Unlock()
	all := make(map[link.Key]Progress, len(p.components))
	for key, s := range p.components {
		all[key] = s.progress
	}
	return all
}

// IDs returns the publishers' ids, in the same order.
func IDs(publishers []*Publisher) []uint32 {
	ids := make([]uint32, len(publishers))
	for i, p := range publishers {
		ids[i] = p.ID()
	}
	return ids
}

func byID(a, b *Publisher) int { return cmp.Compare(a.ID(), b.ID()) }
