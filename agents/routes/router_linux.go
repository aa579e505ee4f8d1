package routes

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sys/unix"

	"github.com/linecast/linecast/agents"
	"github.com/linecast/linecast/agents/internal/rtnl"
	"github.com/linecast/linecast/internal/yang/xpath"
)

const ribsPath = "/ietf-routing:routing/ribs/rib"

// A router claims a RIB for each table that has had a route, and reads one when it is due.
type router struct {
	namespace  rtnl.Namespace
	namePrefix string

	mu     sync.Mutex
	tables map[table]bool
}

func newSource(config Config) (agents.Source, error) {
	namespace := rtnl.NamespaceCalled(config.Namespace)
	return agents.NewSourceFunc(func(uint32) agents.Program {
		r := &router{
			namespace:  namespace,
			namePrefix: config.NamePrefix,
			tables:     map[table]bool{{ipv4, unix.RT_TABLE_MAIN}: true, {ipv6, unix.RT_TABLE_MAIN}: true},
		}
		return agents.Program{Name: "routes", Setup: r.setUp, Publish: r.run}
	}), namespace.Check()
}

func (r *router) setUp(ctx context.Context, store *agents.Store) error {
	// A route has no key, so a change of one could only be sent as its whole table.
	if err := store.NotOnChange(ctx, ribsPath+"/routes"); err != nil {
		return fmt.Errorf("this source needs the routes of ietf-routing in its revision of 2018: %w", err)
	}
	if err := r.findTables(); err != nil {
		return err
	}
	return r.claim(ctx, store)
}

func (r *router) run(ctx context.Context, store *agents.Store) error {
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return r.namespace.AwaitDeletion(ctx) })
	group.Go(func() error { return r.watchTables(ctx, store) })
	return group.Wait()
}

func (r *router) note(t table) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.tables[t] = true
}

func (r *router) knownTables() []table {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.SortedFunc(maps.Keys(r.tables), table.compare)
}

// claim makes the known tables the source's RIBs.
func (r *router) claim(ctx context.Context, store *agents.Store) error {
	tables := r.knownTables()
	paths := make([]string, len(tables))
	for i, t := range tables {
		paths[i] = ribsPath + "[name=" + xpath.Quote(r.namePrefix+t.name()) + "]"
	}
	if err := store.Own(ctx, paths...); err != nil {
		return err
	}

	for i, t := range tables {
		if err := r.addRIB(ctx, store, paths[i], t); err != nil {
			return err
		}
	}
	return nil
}

func (r *router) addRIB(ctx context.Context, store *agents.Store, path string, t table) error {
	rib, err := store.Resolve(ctx, path)
	if err != nil {
		return err
	}
	routes, err := rib.Child(ctx, "routes")
	if err != nil {
		return err
	}

	var facts agents.Record
	facts.Set("address-family", agents.Text(t.family.module+":"+t.family.name+"-unicast"))
	// A family has one default RIB (RFC 8349, 5.2), so that of a further namespace is none.
	facts.Set("default-rib", agents.Bool(t.id == unix.RT_TABLE_MAIN && r.namePrefix == ""))
	if err := rib.Offer(ctx, &facts); err != nil {
		return err
	}

	return routes.OnDue(ctx, func(ctx context.Context) error {
		content, err := r.read(t)
		if err != nil {
			return err
		}
		return routes.Offer(ctx, content)
	})
}
