package datastore

import (
	"cmp"
	"context"
	"slices"

	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
)

// GatherPieces returns the texts of what the agents have at a path.
type GatherPieces func(context.Context, data.Path, *rights.Rights, codec.Encoding) (door.Pieces, error)

// splice answers from the agents' texts. An answer without a text leaves the query to merge, which also knows
// what to say where nothing is found.
func (r *Reader) splice(ctx context.Context, q door.Query, own *data.Node, reader *rights.Rights) (door.Answer, error) {
	if r.GatherPieces == nil || !wantsAgentsData(q) || reshapes(q) {
		return door.Answer{}, nil
	}
	pieces, err := r.GatherPieces(ctx, q.Path, reader, q.Encoding)
	if err != nil {
		return door.Answer{}, err
	}

	texts := pieces.Texts
	if len(q.Path) == 0 {
		texts = slices.Insert(texts, 0, codec.AppendMembers(nil, q.Encoding, reader.Prune(own)))
	}
	answer := door.Answer{Missing: pieces.Missing, Release: pieces.Release}
	answer.Text, answer.Instances, _ = codec.Splice(texts, q.Encoding, own.Schema, q.Path) // An error gives no text.
	return answer, nil
}

// wantsAgentsData reports whether a query is for a subtree in which agents may have data.
func wantsAgentsData(q door.Query) bool {
	switch {
	case q.View == door.Running:
		return false
	case len(q.Path) == 0:
		return true
	}
	top := q.Path[0].Node.Qualified()
	return q.Path.Last().Node.Type == nil && !slices.Contains(ownNodes, top) && top != model.Alarms
}

// reshapes reports whether a query wants anything else than all that is there.
func reshapes(q door.Query) bool {
	return q.Fields != nil || q.Depth != 0 ||
		cmp.Or(q.Content, door.AllContent) != door.AllContent ||
		cmp.Or(q.Defaults, door.Explicit) != door.Explicit
}
