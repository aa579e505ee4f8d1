package datastore

import (
	"context"
	"slices"

	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/filter"
)

// GatherSelected returns the texts of what a filter selects at each agent, unless those would not add up.
type GatherSelected func(
	ctx context.Context, text string, f filter.Filter, reader *rights.Rights, encoding codec.Encoding,
) (_ door.Pieces, ok bool, _ error)

// A selection is a query with a filter.
type selection struct {
	door.Query
	filter filter.Filter
	reader *rights.Rights
}

// readSelection has no Version to give. Unlike a subscription, it takes a filter that needs several publishers' data.
func (r *Reader) readSelection(
	ctx context.Context, q door.Query, config *data.Node, reader *rights.Rights,
) (door.Answer, error) {
	if most := r.Running.config.Limits.XPathLength; max(len(q.Filter), sizeOfPatterns(q.Filter)) > most {
		message := limit.XPathLength.Exceeded("the filter is too long as XPath", most, "bytes")
		return door.Answer{}, fault.New(fault.TooBig, "", message)
	}
	f, err := filter.Parse(config.Schema.Set, q.Filter)
	if err != nil {
		return door.Answer{}, badFilter(err)
	}
	s := selection{Query: q, filter: f, reader: reader}

	own := r.ownInScope(config, s)
	answer, err := r.spliceSelection(ctx, s, own)
	if err == nil && answer.Text == nil {
		return r.mergeSelection(ctx, s, own)
	}
	return answer, err
}

// ownInScope returns the parent's data, as far as the filter looks at it.
func (r *Reader) ownInScope(config *data.Node, s selection) *data.Node {
	own := data.New(config.Schema)
	for _, scope := range s.filter.Scopes() {
		request := Request{Query: s.Query, Reader: s.reader}
		request.Path = scope
		wanted := func(top data.Path) bool { return len(scope) == 0 || scope[0].Node == top[0].Node }
		part := r.ownTree(config, request, wanted)
		for _, member := range part.Schema.Members() {
			for _, top := range part.Nodes(member) {
				own.Put(top)
			}
		}
	}
	return own
}

func badFilter(cause error) error { return fault.New(fault.InvalidValue, "", "filter: "+cause.Error()) }

// spliceSelection lets each agent select. An answer without a text leaves the query to mergeSelection.
func (r *Reader) spliceSelection(ctx context.Context, s selection, own *data.Node) (door.Answer, error) {
	if r.GatherSelected == nil || s.View == door.Running || reshapes(s.Query) {
		return door.Answer{}, nil
	}
	ownText, err := s.encode(own)
	if err != nil {
		return door.Answer{}, err
	}
	pieces, ok, err := r.GatherSelected(ctx, s.Filter, s.filter, s.reader, s.Encoding)
	if !ok {
		return door.Answer{}, err
	}

	answer := door.Answer{Missing: pieces.Missing, Release: pieces.Release}
	texts := slices.Insert(pieces.Texts, 0, ownText)
	answer.Text, answer.Instances, _ = codec.Splice(texts, s.Encoding, own.Schema, nil) // An error gives no text.
	return answer, nil
}

// mergeSelection selects from one tree with all the data that the filter looks at.
func (r *Reader) mergeSelection(ctx context.Context, s selection, tree *data.Node) (door.Answer, error) {
	answer := door.Answer{Instances: 1, Release: func() {}}
	for _, scope := range s.filter.Scopes() {
		if s.View == door.Running {
			break
		}
		whole, missing, err := r.Gather(ctx, tree, scope, s.reader)
		if err != nil {
			return door.Answer{}, err
		}
		tree = whole
		answer.Missing = append(answer.Missing, missing...)
	}
	slices.Sort(answer.Missing)
	answer.Missing = slices.Compact(answer.Missing)

	text, err := s.encode(tree)
	answer.Text = codec.Text{text}
	return answer, err
}

// encode applies the rights before the filter, so that a predicate reveals nothing.
func (s selection) encode(tree *data.Node) ([]byte, error) {
	visible := s.reader.Prune(inMode(tree, s.Defaults))
	selected, err := s.filter.Pick(visible, shapeOf(s.Query))
	if err != nil {
		return nil, badFilter(err)
	}
	return codec.AppendMembers(nil, s.Encoding, selected), nil
}
