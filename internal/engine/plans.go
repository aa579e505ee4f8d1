package engine

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/plan"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A sharedPlan serves all components with one selection.
type sharedPlan struct {
	selection link.Selection
	key       string
	root      *schema.Node
	filter    filter.Filter
	mask      *filter.Mask
	users     map[*component]struct{}

	// plan and bodies are for a periodic selection. The buffers soon have the size that it needs.
	plan   *plan.Plan
	bodies sync.Pool
	// mirror is a copy of an on-change selection. While it is stale, all of it has to be selected again.
	mirror *data.Node
	stale  bool
	// outdated is set while the mirror has the last data of a source that has ended.
	outdated bool
}

// planFor returns the plan of a selection. One that gets no user must be released.
func (e *Engine) planFor(selection link.Selection) (*sharedPlan, error) {
	key := fmt.Sprintf("%#v", selection)
	if e.plans[key] == nil {
		p, err := e.compile(selection)
		if err != nil {
			return nil, err
		}
		p.key = key
		e.plans[key] = p
		if selection.OnChange {
			e.watched = append(e.watched, p)
		}
	}
	return e.plans[key], nil
}

// release forgets a plan that has no user.
func (e *Engine) release(p *sharedPlan) {
	if p != nil && len(p.users) == 0 {
		delete(e.plans, p.key)
		e.watched = slices.DeleteFunc(e.watched, func(other *sharedPlan) bool { return other == p })
	}
}

func (e *Engine) compile(selection link.Selection) (*sharedPlan, error) {
	set := e.config.Schema
	p := &sharedPlan{
		selection: selection,
		root:      set.Root,
		mask:      selection.Policy.Bind(set),
		users:     map[*component]struct{}{},
	}
	if !selection.Nothing {
		var err error
		p.filter, err = filter.Parse(set, selection.Filter)
		if err != nil {
			return nil, fmt.Errorf("a publisher cannot use the filter: %w", err)
		}
	}

	if selection.OnChange {
		p.mirror = data.New(set.Root)
		p.stale = !selection.Nothing
	} else {
		p.plan = plan.Compile(set, p.filter, p.mask, selection.Encoding)
	}
	return p, nil
}

// A body is the encoded contents of one sample, shared by the queues that hold it. A nil body needs no care.
type body struct {
	bytes []byte
	// rest is what bytes leaves out of long lists.
	rest       plan.Rest
	splits     []split
	incomplete bool
	// flaw is why the filter could not be evaluated.
	flaw    error
	holders atomic.Int32
	pool    *sync.Pool
}

// bodyFrom returns a body that the caller holds.
func bodyFrom(pool *sync.Pool) *body {
	b, ok := pool.Get().(*body)
	if !ok {
		b = &body{pool: pool}
	}
	b.hold()
	b.splits = b.splits[:0]
	return b
}

// encode returns a body that the caller holds.
func (p *sharedPlan) encode(snapshot Snapshot) *body {
	b := bodyFrom(&p.bodies)
	b.bytes, b.rest = p.plan.AppendFirst(b.bytes[:0], p.datastore(snapshot), snapshot.Long)
	b.flaw = p.plan.Err()
	b.incomplete = b.flaw != nil || (snapshot.Incomplete && !p.selection.Nothing && !p.selection.Running)
	return b
}

func (p *sharedPlan) datastore(snapshot Snapshot) *data.Node {
	if p.selection.Running {
		return snapshot.Running
	}
	return snapshot.Operational
}

func (b *body) hold() {
	if b != nil {
		b.holders.Add(1)
	}
}

func (b *body) release() {
	if b != nil && b.holders.Add(-1) == 0 {
		b.rest = plan.Rest{}
		b.pool.Put(b)
	}
}

func (p *sharedPlan) isOutdatedIn(snapshot Snapshot) bool {
	return snapshot.Outdated && !p.selection.Nothing && !p.selection.Running
}
