package tree

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"
	"unicode/utf8"

	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/patch"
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
	if expected == Any || expected == Data {
		err := t.submit(ctx, func(listener engine.Listener) error { return t.refreshLeaves(listener, text) })
		if !errors.Is(err, errNoRefresh) {
			return err
		}
	}

	document, err := codec.Read(text, codec.JSON)
	if err != nil {
		return err
	}
	return t.submit(ctx, func(listener engine.Listener) error {
		if err := t.act(listener, expected, document); err != nil {
			return err
		}
		t.noteTaken(listener)
		return nil
	})
}

var errNoRefresh = errors.New("the document does more than give leaves new values")

// refreshLeaves need not check the claims, since the tree has nothing outside them.
// It leaves data that expires alone, since each leaf of that needs a stamp.
func (t *Tree) refreshLeaves(listener engine.Listener, text []byte) error {
	if t.ledger != nil || !t.refresh.Read(t.snapshot.Operational, text) {
		return errNoRefresh
	}
	t.commit(listener, func(e *editor) { e.noteLeavesOf(t.refresh.Apply()) })
	t.noteTaken(listener)
	return nil
}

func (t *Tree) noteTaken(listener engine.Listener) {
	t.lastTaken = time.Now()
	if t.problem != nil {
		t.setProblem(listener, nil)
	}
}

func (t *Tree) act(listener engine.Listener, expected Kind, document *codec.Element) error {
	switch kind := t.kindOf(document); {
	case expected != Any && kind != expected && kind != Data:
		return fmt.Errorf("expected %s, but this is %s", expected, kind)
	case kind == Patch || expected == Patch:
		return t.patch(listener, document)
	case kind == Notification || expected == Notification:
		return t.notify(listener, document)
	}
	return t.merge(listener, document)
}

func (t *Tree) kindOf(document *codec.Element) Kind {
	switch {
	case patch.IsPatch(document):
		return Patch
	case isWrapped(document) || namesNotification(t.set.Root, document):
		return Notification
	}
	return Data
}

func (t *Tree) merge(listener engine.Listener, document *codec.Element) error {
	var emptied []data.Path
	decoder := codec.Decoder{Set: t.set, Emptied: func(list data.Path) { emptied = append(emptied, list) }}
	value, err := decoder.Tree(document)
	if err != nil {
		return err
	}
	if err := t.owned.check(value, nil); err != nil {
		return err
	}
	t.ledger.write(value, time.Now())
	t.commit(listener, func(e *editor) { e.apply(patch.Edit{Operation: patch.Merge, Value: value, Emptied: emptied}) })
	return nil
}

func (t *Tree) patch(listener engine.Listener, document *codec.Element) error {
	p, err := patch.Decoder{Decoder: codec.Decoder{Set: t.set}, Encoding: codec.JSON}.Decode(document)
	if err == nil {
		err = t.rehearse(p.Edits)
	}
	if failed, ok := errors.AsType[*patch.Error](err); ok {
		return fmt.Errorf("edit %q: %w", failed.Edit.ID, err)
	} else if err != nil {
		return err
	}

	for _, edit := range p.Edits {
		t.ledger.write(edit.Value, time.Now())
	}
	t.commit(listener, func(e *editor) {
		for _, edit := range p.Edits {
			e.apply(edit)
		}
	})
	return nil
}

// rehearse finds out whether the edits would succeed, on only the parts of the tree that decide it.
func (t *Tree) rehearse(edits []patch.Edit) error {
	var deciding []data.Path
	for _, edit := range edits {
		if err := t.mayEdit(edit); err != nil {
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
	_, err := patch.Apply(t.snapshot.Operational.Extract(newClaims(deciding).paths), edits)
	return err
}

func (t *Tree) mayEdit(edit patch.Edit) error {
	switch {
	case edit.Operation == patch.Merge && edit.Reset == nil:
		return t.owned.check(edit.Value, nil)
	case !t.owned.coverAllOf(edit.Target):
		return notOwned(edit.Target)
	}
	return nil
}

func wholeList(entry data.Path) data.Path { return entry.Parent().With(entry.Last().Node) }
