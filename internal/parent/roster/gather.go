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
	whole, failed := r.ReadAll(ctx, tree, r.Table().agentsFor(filter.Of(path), reader), filterOf(path))
	if failed != nil {
		return nil, nil, noAnswer(path, describe(failed, reader))
	}

	missing = r.missingFor(filter.Of(path), reader)
	if len(missing) > 0 && !whole.Holds(path) {
		return nil, nil, noAnswer(path, missing)
	}
	return whole, missing, nil
}

// GatherPieces is Gather for texts. It leaves it to the caller what it means if none of them has anything.
func (r *Roster) GatherPieces(
	ctx context.Context, path data.Path, reader *rights.Rights, encoding codec.Encoding,
) (door.Pieces, error) {
	agents := r.Table().agentsFor(filter.Of(path), reader)
	pieces, failed := r.collect(agents, func(agent *Publisher) (*document, error) {
		return r.readPiece(ctx, agent, path, reader, encoding)
	})
	if failed != nil {
		return pieces, noAnswer(path, describe(failed, reader))
	}
	pieces.Missing = r.missingFor(filter.Of(path), reader)
	return pieces, nil
}

// GatherSelected is GatherPieces for a filter, given with its text. It declines unless each agent can apply
// the filter by itself, after the reader's rights.
func (r *Roster) GatherSelected(
	ctx context.Context, text string, f filter.Filter, reader *rights.Rights, encoding codec.Encoding,
) (_ door.Pieces, ok bool, _ error) {
	table := r.Table()
	agents := table.agentsFor(f, reader)
	if slices.ContainsFunc(agents, cannotMask) || !table.splitsAmongOwners(f, reader) {
		return door.Pieces{}, false, nil
	}

	pieces, failed := r.collect(agents, func(agent *Publisher) (*document, error) {
		return r.reads.ask(ctx, agent, link.Read{Path: text, Policy: new(reader.ReadPolicy()), Encoding: encoding})
	})
	if failed != nil {
		return pieces, false, noAnswer(nil, describe(failed, reader))
	}
	pieces.Missing = r.missingFor(f, reader)
	return pieces, true, nil
}

// splitsAmongOwners answers no if any agent does not export, as the table counts its claims among the parent's.
func (t *Table) splitsAmongOwners(f filter.Filter, reader *rights.Rights) bool {
	isCarried := func(h holding) bool { return h.publisher.hello.NoExport }
	return !slices.ContainsFunc(t.holdings, isCarried) && reader.CheckSplit(f, t.claimsByCarrier) == nil
}

func cannotMask(agent *Publisher) bool { return !agent.hello.MasksReads || agent.hello.Scope.Limited() }

// collect returns a text from each agent, or else the agents that gave none.
func (r *Roster) collect(
	agents []*Publisher, read func(*Publisher) (*document, error),
) (pieces door.Pieces, failed []*Publisher) {
	documents := make([]*document, len(agents))
	failed = r.askAll(agents, func(i int) (err error) {
		documents[i], err = read(agents[i])
		return err
	})
	if failed != nil {
		return pieces, failed
	}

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

// agentsFor returns the agents that may have something that a filter selects for a reader.
func (t *Table) agentsFor(f filter.Filter, reader *rights.Rights) []*Publisher {
	owners := t.owners(f, everywhere(reader))
	return slices.DeleteFunc(owners, func(owner *Publisher) bool { return owner == t.self })
}

// missingFor names the agents that had such data until they fell silent.
func (r *Roster) missingFor(f filter.Filter, reader *rights.Rights) []string {
	_, silent := r.holdings()
	former := Table{holdings: silent}
	return describe(former.owners(f, everywhere(reader)), reader)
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
	answer, err := r.reads.ask(ctx, owner, link.Read{Path: selection})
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
	if !cannotMask(owner) {
		read := link.Read{Path: filterOf(path), Policy: new(reader.ReadPolicy()), Encoding: encoding}
		return r.reads.ask(ctx, owner, read)
	}

	tree, err := r.readTree(ctx, owner, filterOf(path))
	if err != nil {
		return nil, err
	}
	return &document{codec.AppendMembers(nil, encoding, reader.Prune(tree.Along(path)))}, nil
}
