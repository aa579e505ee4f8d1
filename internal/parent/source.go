package parent

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/process/wake"
	"github.com/linecast/linecast/internal/yang/data"
)

// proxyPatience is how long the parent's own updates wait for an agent that does not export.
const proxyPatience = 2 * time.Second

// ownData is the source with which the parent publishes, through the same engine as an agent.
// It has the parent's own data, and that of the agents that do not export.
type ownData struct {
	parent  *Parent
	changed atomic.Bool
	wake    wake.Signal

	table    *table
	snapshot engine.Snapshot
}

// touch says that something may have changed. It does not block.
func (o *ownData) touch() {
	o.changed.Store(true)
	o.wake.Raise()
}

func (*ownData) Describe() engine.Description {
	return engine.Description{Name: "parent", Capability: ownCapability}
}

func (o *ownData) Watch(ctx context.Context, listener engine.Listener) error {
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-o.wake:
			listener.Changed()
		}
	}
}

func (o *ownData) Sample(demand engine.Demand) (engine.Snapshot, error) {
	if o.snapshot.Changed = nil; o.changed.Swap(false) {
		o.snapshot.Changed = []data.Path{nil}
	}
	p, table, s := o.parent, o.parent.table.Load(), o.parent.state()
	if table != o.table {
		o.table, o.snapshot.Claims, o.snapshot.Shape = table, table.claimsOf(p.self), o.snapshot.Shape+1
	}
	var proxied []*publisher
	for _, h := range table.holdings {
		if h.publisher.hello.NoExport && slices.ContainsFunc(h.granted, func(c claim) bool { return demand.Wants(c.path) }) {
			proxied = append(proxied, h.publisher)
		}
	}
	ctx, cancel := context.WithTimeout(context.Background(), proxyPatience)
	defer cancel()
	tree, failed := p.readAll(ctx, p.ownTree(s, Query{View: Operational}, demand.Wants), proxied, "/")
	o.snapshot.Operational, o.snapshot.Running, o.snapshot.Incomplete = tree, s.running, failed != nil
	return o.snapshot, nil
}
