package tree

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"
	"unicode/utf8"

	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/patch"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A Kind is what a document holds.
type Kind string

// The kinds of document.
const (
	Any          Kind = ""
	Data         Kind = "data"
	Patch        Kind = "a YANG Patch"
	Notification Kind = "a notification"
)

// Take acts on a JSON document of the expected kind, wholly or not at all.
func (t *Tree) Take(ctx context.Context, expected Kind, text []byte) error {
	if start := bytes.TrimSpace(text); len(start) == 0 || start[0] == '<' {
		return errors.New("expected a JSON object")
	} else if !utf8.Valid(text) {
		return errors.New("the text is not UTF-8")
	}
	// A value is compared with the one that is there, which must be the latest.
	if err := t.settleCounters(ctx); err != nil {
		return err
	}

	if expected == Any || expected == Data {
		err := t.write(ctx, func() (change, error) { return t.refreshLeaves(text) })
		if !errors.Is(err, errNoRefresh) {
			return err
		}
	}

	document, err := codec.Bounds{Nodes: t.config.MaxNodes}.Read(text, codec.JSON, "")
	if err != nil && fault.From(err).Tag == fault.TooBig {
		return errors.New(limit.Nodes.Exceeded("the line has too many nodes", t.config.MaxNodes, "nodes"))
	} else if err != nil {
		return err
	}
	return t.write(ctx, func() (change, error) {
		c, err := t.prepare(expected, document)
		if err != nil {
			return nil, err
		}
		return t.taken(c), nil
	})
}

var errNoRefresh = errors.New("the document does more than give leaves new values")

// refreshLeaves need not check the claims, since the tree has nothing outside them.
// It leaves data that expires alone, since each leaf of that needs a stamp.
func (t *Tree) refreshLeaves(text []byte) (change, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.ledger != nil || !t.refresh.Read(t.editor.Operational, text) {
		return nil, errNoRefresh
	}
	return t.taken(t.applyRefresh), nil
}

// taken adds to a change, which may be nil, that the data is no longer outdated.
func (t *Tree) taken(c change) change {
	if t.ledger != nil {
		t.lastTaken = time.Now()
	}
	if t.editor.Problem == nil {
		return c
	}
	return func(e *editor) {
		if c != nil {
			c(e)
		}
		e.setProblem(nil)
	}
}

func (t *Tree) prepare(expected Kind, document *codec.Element) (change, error) {
	switch kind := kindOf(t.set, document); {
	case expected != Any && kind != expected && kind != Data:
		return nil, fmt.Errorf("expected %s, but this is %s", expected, kind)
	case kind == Patch || expected == Patch:
		return t.patch(document)
	case kind == Notification || expected == Notification:
		return nil, t.notify(document)
	}
	return t.merge(document)
}

func kindOf(set *schema.Set, document *codec.Element) Kind {
	switch {
	case patch.IsPatch(document):
		return Patch
	case isWrapped(document) || namesNotification(set.Root, document):
		return Notification
	}
	return Data
}

func (t *Tree) merge(document *codec.Element) (change, error) {
	var emptied []data.Path
	decoder := codec.Decoder{Set: t.set, Emptied: func(list data.Path) { emptied = append(emptied, list) }}
	value, err := decoder.Tree(document)
	if err != nil {
		return nil, err
	}
	if err := t.editor.owned.check(value, nil); err != nil {
		return nil, err
	}
	t.ledger.write(value, time.Now())
	return func(e *editor) { e.apply(patch.Edit{Operation: patch.Merge, Value: value, Emptied: emptied}) }, nil
}

func (t *Tree) patch(document *codec.Element) (change, error) {
	p, err := patch.Decoder{Decoder: codec.Decoder{Set: t.set}, Encoding: codec.JSON}.Decode(document)
	if err == nil {
		err = t.rehearse(p.Edits)
	}
	if failed, ok := errors.AsType[*patch.Error](err); ok {
		return nil, fmt.Errorf("edit %q: %w", failed.Edit.ID, err)
	} else if err != nil {
		return nil, err
	}

	for _, edit := range p.Edits {
		t.ledger.write(edit.Value, time.Now())
	}
	return func(e *editor) {
		for _, edit := range p.Edits {
			e.apply(edit)
		}
	}, nil
}

// rehearse finds out whether the edits would succeed, on only the parts of the tree that decide it.
func (t *Tree) rehearse(edits []patch.Edit) error {
	var deciding []data.Path
	for _, edit := range edits {
		if err := t.editor.owned.allow(edit); err != nil {
			return &patch.Error{Edit: edit, Cause: err}
		}
		switch {
		case edit.Where != "":
			deciding = append(deciding, wholeList(edit.Target))
		case edit.Operation == patch.Create || edit.Operation == patch.Delete:
			deciding = append(deciding, edit.Target)
		}
	}
	if deciding == nil {
		return nil
	}

	t.mu.Lock()
	defer t.mu.Unlock()
	_, err := patch.Apply(t.editor.Operational.Extract(newClaims(deciding).paths), edits)
	return err
}

func (c *claims) allow(edit patch.Edit) error {
	switch {
	case edit.Operation == patch.Merge && edit.Reset == nil:
		return c.check(edit.Value, nil)
	case !c.coverAllOf(edit.Target):
		return notOwned(edit.Target)
	}
	return nil
}

func wholeList(entry data.Path) data.Path { return entry.Parent().With(entry.Last().Node) }
