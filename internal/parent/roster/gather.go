package roster

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/linecast/linecast/internal/link"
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
	selection := filter.Of(path)
	owners := r.Table().owners(selection, everywhere(reader))
	agents := slices.DeleteFunc(owners, func(owner *Publisher) bool { return owner == r.self })
	whole, failed := r.ReadAll(ctx, tree, agents, cmp.Or(path.String(), "/"))

	_, silent := r.holdings()
	former := Table{holdings: silent}
	missing = describe(former.owners(selection, everywhere(reader)), reader)
	if failed != nil || (len(missing) > 0 && !whole.Holds(path)) {
		if failed != nil {
			missing = describe(failed, reader)
		}
		message := "no answer from " + strings.Join(missing, " and ") + ", where some of this data is"
		return nil, nil, fault.New(fault.OperationFailed, path.String(), message)
	}
	return whole, missing, nil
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
	errs := make([]error, len(agents))
	var reads sync.WaitGroup
	for i, agent := range agents {
		reads.Go(func() { pieces[i], errs[i] = r.readFrom(ctx, agent, selection) })
	}
	reads.Wait()

	for i, agent := range agents {
		if errs[i] == nil {
			tree = data.Merge(tree, agent.hello.Scope.Confine(pieces[i]))
			continue
		}
		failed = append(failed, agent)
		if !errors.Is(errs[i], context.Canceled) {
			r.config.Log.Warn("cannot read from an agent", "publisher", agent.ID(), "error", errs[i])
		}
	}
	return tree, failed
}

// pendingReads maps the id of each link.Read to the channel of its reader.
type pendingReads struct {
	mu      sync.Mutex
	readers map[string]chan<- []byte
}

func (p *pendingReads) add(id string, reader chan<- []byte) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.readers == nil {
		p.readers = map[string]chan<- []byte{}
	}
	p.readers[id] = reader
}

func (p *pendingReads) take(id string) chan<- []byte {
	p.mu.Lock()
	defer p.mu.Unlock()
	reader := p.readers[id]
	delete(p.readers, id)
	return reader
}

func (r *Roster) readFrom(ctx context.Context, owner *Publisher, path string) (*data.Node, error) {
	ctx, cancel := context.WithTimeout(ctx, link.Patience)
	defer cancel()

	read := link.Read{ID: rand.Text(), Path: path}
	answer := make(chan []byte, 1)
	r.reads.add(read.ID, answer)
	defer r.reads.take(read.ID)
	takeBack := owner.ask(read)
	defer takeBack()

	select {
	case document := <-answer:
		return codec.UnmarshalOwn(r.config.Schema, document)
	case <-owner.gone:
		return nil, errors.New("it left")
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// Answer takes an agent's answer to a read, unless the reader has given up.
func (r *Roster) Answer(id string, document []byte) {
	if reader := r.reads.take(id); reader != nil {
		reader <- document
	}
}
