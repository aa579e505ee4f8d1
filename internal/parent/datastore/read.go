package datastore

import (
	"context"

	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/validate"
)

// A Reader answers queries. It has no state of its own.
type Reader struct {
	Running *Running
	// Providers are by the name of their top-level node.
	Providers map[string]Provider
	Gather    Gather
	// GatherPieces, unless nil, spares the queries that need no tree the cost of one.
	GatherPieces GatherPieces
	// GatherSelected does the same for queries with a filter.
	GatherSelected GatherSelected
}

// Gather returns a tree with what the agents have at a path added. It names the publishers that may be missing.
type Gather func(
	ctx context.Context, tree *data.Node, path data.Path, reader *rights.Rights,
) (whole *data.Node, missing []string, err error)

// Read answers a query.
func (r *Reader) Read(ctx context.Context, q door.Query) (door.Answer, error) {
	now := r.Running.Snapshot()
	reader := now.Rules.Of(q.User)
	if q.Filter != "" {
		return r.readSelection(ctx, q, now.Tree, reader)
	}
	wanted := func(top data.Path) bool { return len(q.Path) == 0 || q.Path[0].Node == top[0].Node }
	own := r.ownTree(now.Tree, Request{Query: q, Reader: reader}, wanted)

	answer, err := r.splice(ctx, q, own, reader)
	if err == nil && answer.Text == nil {
		answer, err = r.merge(ctx, q, own, reader)
	}
	if err != nil {
		return door.Answer{}, err
	}
	answer.Version = now.version(q.User, q.Path)
	return answer, nil
}

// merge answers any query, from one tree with all the data.
func (r *Reader) merge(ctx context.Context, q door.Query, tree *data.Node, reader *rights.Rights) (door.Answer, error) {
	answer := door.Answer{Instances: 1, Release: func() {}}
	if q.View != door.Running {
		var err error
		tree, answer.Missing, err = r.gather(ctx, tree, q, reader)
		if err != nil {
			return door.Answer{}, err
		}
	}

	tree = inMode(tree, q.Defaults)
	holder := visibleTarget(tree, reader, q.Path)
	if holder == nil {
		return door.Answer{}, missingOrHidden(tree, reader, q.Path)
	}
	holder = shapeFor(q, holder)
	if len(q.Path) > 0 {
		target := q.Path.Last().Node
		answer.Instances = len(holder.Nodes(target)) + len(holder.All(target))
	}
	answer.Text = codec.Text{codec.AppendMembers(nil, q.Encoding, holder)}
	return answer, nil
}

// gather adds the agents' data. Where a default may stand in for the target, it goes up to the nearest node
// that exists, because that decides whether the default is in use (RFC 7950, 7.6.1).
func (r *Reader) gather(
	ctx context.Context, own *data.Node, q door.Query, reader *rights.Rights,
) (whole *data.Node, missing []string, err error) {
	reportsDefaults := q.Defaults == door.ReportAll || q.Defaults == door.ReportAllTagged
	for path := q.Path; ; path = path.Parent() {
		whole, missing, err = r.Gather(ctx, own, path, reader)
		if err != nil || !reportsDefaults || len(path) <= 1 || !mayBeImplied(path.Last().Node) || whole.Holds(path) {
			return whole, missing, err
		}
	}
}

func mayBeImplied(s *schema.Node) bool {
	return len(s.Defaults) > 0 || (s.Kind == schema.Container && !s.Presence)
}

// missingOrHidden is one answer for both, so that it does not tell which (RFC 8040, 4.3).
func missingOrHidden(tree *data.Node, reader *rights.Rights, path data.Path) error {
	target := path.Last().Node
	err := fault.Missing(path.String(), "there is no such "+target.Name+", or you may not read it")
	err.Concealed = !reader.MayRead(path) || (tree.Holds(path) && target.Kind == schema.List)
	return err
}

func visibleTarget(tree *data.Node, reader *rights.Rights, path data.Path) *data.Node {
	if len(path) == 0 {
		return reader.Prune(tree)
	}
	if found := reader.Prune(tree.Along(path)).Isolate(path); found != nil {
		return found
	}

	target := path.Last().Node
	if len(path) == 1 && target.Kind == schema.Container && !target.Presence && reader.MayRead(path) {
		empty := data.New(target.Holder)
		empty.Put(data.New(target))
		return empty
	}
	return nil
}

// inMode comes before the rights, or defaults would stand in for values that those hide.
func inMode(tree *data.Node, mode door.DefaultsMode) *data.Node {
	switch mode {
	case door.Trim:
		return tree.TrimDefaults()
	case door.ReportAll, door.ReportAllTagged:
		return withDefaults(tree, mode == door.ReportAllTagged)
	default:
		return tree
	}
}

func withDefaults(tree *data.Node, mark bool) *data.Node {
	return tree.WithDefaults(mark, func(path data.Path) bool { return validate.Applies(tree, path) })
}
