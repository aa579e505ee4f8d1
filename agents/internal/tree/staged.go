package tree

import (
	"context"
	"math"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// mostStaged bounds the counters that wait for a sample. Beyond it a writer has one taken.
const mostStaged = 1 << 14

// A stagedCounter is a value that goes into the data with the next sample or change.
// No on-change subscription sees a counter, so its writer need not wait for the engine.
type stagedCounter struct {
	handle *Handle
	count  uint64
}

// bindCounter notes whether a leaf is there, not reported on change, and takes every number up to some greatest.
func (h *Handle) bindCounter() {
	leaf := h.step.Node
	t := h.tree
	if leaf.Kind != schema.Leaf || leaf.IsKey() || !h.node.Has(leaf) || !under(leaf, t.declared) {
		return
	}

	switch leaf.Type.Builtin {
	case schema.Uint64:
		h.kind = data.KindUint64
	case schema.Uint8, schema.Uint16, schema.Uint32:
		h.kind = data.KindUint32
	default:
		return
	}
	if lowest := leaf.Type.Range[0]; lowest.Min.Magnitude == 0 {
		h.most = lowest.Max.Magnitude
	}
}

// fitsInPlace reports whether the write is of a number that its counter takes.
func (w *write) fitsInPlace(t *Tree) bool {
	h := w.handle
	if h == nil || h.tree != t || (h.epoch != t.editor.epoch && h.bind() != nil) || h.most == 0 {
		return false
	}
	if w.number <= h.most {
		return w.sort == Unsigned || w.sort == Wrapping
	}
	return w.sort == Wrapping && h.most == math.MaxUint32 && h.kind == data.KindUint32
}

// An outcome is what has become of writes that were offered as counters.
type outcome int

const (
	wereSet outcome = iota
	notOnlyCounters
	noRoom
)

// setCounters takes all the writes or none.
func (t *Tree) setCounters(writes []write) outcome {
	t.mu.Lock()
	defer t.mu.Unlock()
	for i := range writes {
		if !writes[i].fitsInPlace(t) {
			return notOnlyCounters
		}
	}

	switch {
	case t.inCallback.Load(): // No engine is reading.
		t.staged.flush()
		for _, w := range writes {
			w.handle.setCount(w.number)
		}
	case len(t.staged) > 0 && len(t.staged)+len(writes) > mostStaged:
		return noRoom
	default:
		for _, w := range writes {
			t.staged = append(t.staged, stagedCounter{w.handle, w.number})
		}
	}
	return wereSet
}

// settleCounters returns once the counters that were set before it are in the data.
func (t *Tree) settleCounters(ctx context.Context) error {
	t.mu.Lock()
	waiting := len(t.staged) > 0
	t.mu.Unlock()
	if !waiting {
		return nil
	}
	return t.write(ctx, func() (change, error) { return noChange, nil })
}

func (h *Handle) setCount(count uint64) {
	if h.kind == data.KindUint64 {
		h.node.SetValue(h.step.Node, data.Uint64(count))
	} else {
		h.node.SetValue(h.step.Node, data.Uint32(uint32(count)))
	}
}

type stagedCounters []stagedCounter

// flush comes before anything that ends an epoch, so the handles are still bound.
func (s *stagedCounters) flush() {
	for _, counter := range *s {
		counter.handle.setCount(counter.count)
	}
	clear(*s)
	*s = (*s)[:0]
}
