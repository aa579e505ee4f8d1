package tree

import (
	"container/list"
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A ledger knows when each node was last written. Its cost follows what is written or expires, and not the tree.
// A nil ledger keeps nothing.
//
// To write a node is to write its ancestors, so none of them expires before it. The stamp of a node that was
// removed stays until it expires, which then changes nothing.
type ledger struct {
	stamps map[place]*list.Element
	// byAge has each *stamp, the oldest first.
	byAge list.List
}

// A place names a node. The holder is nil at the top.
type place struct {
	holder *stamp
	member *schema.Node
	keys   string
}

type stamp struct {
	place
	keyValues []data.Value
	written   time.Time
	expired   bool
}

func (s *stamp) path() data.Path {
	if s == nil {
		return nil
	}
	return s.holder.path().With(s.member, s.keyValues...)
}

// write stamps all that is in a tree, which may be nil.
func (l *ledger) write(root *data.Node, now time.Time) {
	if l != nil && root != nil {
		l.writeMembers(nil, root, now)
	}
}

func (l *ledger) writeMembers(holder *stamp, n *data.Node, now time.Time) {
	for _, member := range n.Schema.Members() {
		switch {
		case !n.Has(member) || member.IsKey():
		case member.Kind == schema.Container || len(member.Keys) > 0:
			for _, child := range n.Nodes(member) {
				l.writeMembers(l.renew(holder, member, child.Keys(), now), child, now)
			}
		case member.Kind == schema.LeafList:
			for _, value := range n.Values(member) {
				l.renew(holder, member, []data.Value{value}, now)
			}
		default:
			l.renew(holder, member, nil, now)
		}
	}
}

func (l *ledger) renew(holder *stamp, member *schema.Node, keys []data.Value, now time.Time) *stamp {
	var joined strings.Builder
	for _, key := range keys {
		joined.WriteString(key.String())
		joined.WriteByte(0) // No value has it (RFC 7950, 9.4).
	}

	at := place{holder, member, joined.String()}
	element := l.stamps[at]
	if element == nil {
		element = l.byAge.PushBack(&stamp{place: at, keyValues: keys})
		l.stamps[at] = element
	}
	l.byAge.MoveToBack(element)

	s := element.Value.(*stamp)
	s.written = now
	return s
}

// takeOlder forgets what was last written before a time, and returns the paths of its outermost nodes.
func (l *ledger) takeOlder(limit time.Time) (paths []data.Path) {
	var old []*stamp
	for first := l.byAge.Front(); first != nil && first.Value.(*stamp).written.Before(limit); first = l.byAge.Front() {
		s := l.byAge.Remove(first).(*stamp)
		delete(l.stamps, s.place)
		s.expired = true
		old = append(old, s)
	}

	for _, s := range old {
		if s.holder == nil || !s.holder.expired {
			paths = append(paths, s.path())
		}
	}
	return paths
}

// restartLedger counts all the data as written now, since stamps hold the nodes of one schema.
func (t *Tree) restartLedger(root *data.Node) {
	if t.config.Expire > 0 {
		t.lastTaken = time.Now()
		t.ledger = &ledger{stamps: map[place]*list.Element{}}
		t.ledger.write(root, t.lastTaken)
	}
}

// sweeps never fires for a tree whose data does not expire.
func (t *Tree) sweeps() <-chan time.Time {
	if t.ledger == nil {
		return nil
	}
	return time.Tick(min(max(t.config.Expire/10, 10*time.Millisecond), time.Second))
}

// sweep withdraws what has expired.
func (t *Tree) sweep(ctx context.Context) {
	// Only the end of ctx is an error.
	_ = t.write(ctx, func() (change, error) {
		limit := time.Now().Add(-t.config.Expire)
		expired := t.ledger.takeOlder(limit)
		silent := t.editor.Problem == nil && t.lastTaken.Before(limit)
		if expired == nil && !silent {
			return nil, nil //nolint:nilnil // There is nothing to change.
		}

		if expired != nil {
			t.config.Log.Info("withdrawing data that was not written again",
				"subtrees", len(expired), "first", expired[0])
		}
		return func(e *editor) {
			if silent {
				e.setProblem(fmt.Errorf("nothing has been written for %s (--expire)", t.config.Expire))
			}
			for _, path := range expired {
				e.remove(path)
			}
		}, nil
	})
}
