package roster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
)

// Gather adds to a tree what the agents have at a path. One that does not answer is an error, not a gap.
// One that was cut off for its silence no longer owns anything, but is named as missing.
func (r *Roster) Gather(
	ctx context.Context, tree *data.Node, path data.Path, reader *rights.Rights,
) (whole *data.Node, missing []string, err error) {
	if len(path) > 0 && path.Last().Node.Kind == schema.LeafList {
		path = path.Parent().With(path.Last().Node)
	}
	whole, failed := r.ReadAll(ctx, tree, r.agentsAt(path, reader), filterOf(path))
	if failed != nil {
		return nil, nil, noAnswer(path, describe(failed, reader))
	}

	missing = r.missingAt(path, reader)
	if len(missing) > 0 && !whole.Holds(path) {
		return nil, nil, noAnswer(path, missing)
	}
	return whole, missing, nil
}

// GatherPieces is Gather for texts. It leaves it to the caller what it means if none of them has anything.
func (r *Roster) GatherPieces(
	ctx context.Context, path data.Path, reader *rights.Rights, encoding codec.Encoding,
) (door.Pieces, error) {
	agents := r.agentsAt(path, reader)
	documents := make([]*document, len(agents))
	failed := r.askAll(agents, func(i int) (err error) {
		documents[i], err = r.readPiece(ctx, agents[i], path, reader, encoding)
		return err
	})
	if failed != nil {
		return door.Pieces{}, noAnswer(path, describe(failed, reader))
	}

	pieces := door.Pieces{Missing: r.missingAt(path, reader)}
	for _, d := range documents {
		pieces.Texts = append(pieces.Texts, d.bytes)
	}
	pieces.Release = sync.OnceFunc(func() {
		for _, d := range documents {
			r.spares.put(d)
		}
	})
	return pieces, nil
}

func filterOf(path data.Path) string { return cmp.Or(path.String(), "/") }

// agentsAt returns the agents that may have something at a path for a reader.
func (r *Roster) agentsAt(path data.Path, reader *rights.Rights) []*Publisher {
	owners := r.Table().owners(filter.Of(path), everywhere(reader))
	return slices.DeleteFunc(owners, func(owner *Publisher) bool { return owner == r.self })
}

// missingAt names the agents that had something at a path until they fell silent.
func (r *Roster) missingAt(path data.Path, reader *rights.Rights) []string {
	_, silent := r.holdings()
	former := Table{holdings: silent}
	return describe(former.owners(filter.Of(path), everywhere(reader)), reader)
}

func noAnswer(path data.Path, publishers []string) error {
	message := "no answer from " + strings.Join(publishers, " and ") + ", where some of this data is"
	return fault.New(fault.OperationFailed, path.String(), message)
}

// describe names publishers as far as the reader may know their ids.
func describe(publishers []*Publisher, reader *rights.Rights) []string {
	names := make([]string, len(publishers))
	for i, agent := range publishers {
		names[i] = "a publisher"
		if reader.MayReadPublisher(agent.ID()) {
			names[i] = fmt.Sprint("publisher ", agent.ID())
		}
	}
	return slices.Compact(names)
}

// ReadAll merges what a filter selects at each agent into a tree, asking them side by side.
// It returns the agents that gave no answer.
func (r *Roster) ReadAll(
	ctx context.Context, tree *data.Node, agents []*Publisher, selection string,
) (_ *data.Node, failed []*Publisher) {
	pieces := make([]*data.Node, len(agents))
	failed = r.askAll(agents, func(i int) (err error) {
		pieces[i], err = r.readTree(ctx, agents[i], selection)
		return err
	})
	for _, piece := range pieces {
		if piece != nil {
			tree = data.Merge(tree, piece)
		}
	}
	return tree, failed
}

// askAll reads from the agents side by side, and returns those that gave no answer.
func (r *Roster) askAll(agents []*Publisher, read func(index int) error) (failed []*Publisher) {
	errs := make([]error, len(agents))
	var reads sync.WaitGroup
	for i := range agents {
		reads.Go(func() { errs[i] = read(i) })
	}
	reads.Wait()

	for i, agent := range agents {
		if errs[i] == nil {
			continue
		}
		failed = append(failed, agent)
		if !errors.Is(errs[i], context.Canceled) {
			r.config.Log.Warn("cannot read from an agent", "publisher", agent.ID(), "error", errs[i])
		}
	}
	return failed
}

func (r *Roster) readTree(ctx context.Context, owner *Publisher, selection string) (*data.Node, error) {
	answer, err := r.ask(ctx, owner, link.Read{Path: selection})
	if err != nil {
		return nil, err
	}
	tree, err := codec.UnmarshalOwn(r.config.Schema, answer.bytes)
	if err != nil {
		return nil, err
	}
	return owner.hello.Scope.Confine(tree), nil
}

// readPiece decodes only the answer of an agent that cannot mask and encode it, or must be held to a scope.
func (r *Roster) readPiece(
	ctx context.Context, owner *Publisher, path data.Path, reader *rights.Rights, encoding codec.Encoding,
) (*document, error) {
	if owner.hello.MasksReads && !owner.hello.Scope.Limited() {
		return r.ask(ctx, owner, link.Read{Path: filterOf(path), Policy: new(reader.Policy()), Encoding: encoding})
	}

	tree, err := r.readTree(ctx, owner, filterOf(path))
	if err != nil {
		return nil, err
	}
	return &document{codec.AppendMembers(nil, encoding, reader.Prune(tree.Along(path)))}, nil
}
