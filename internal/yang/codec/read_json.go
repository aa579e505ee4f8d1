package codec

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/linecast/linecast/internal/yang/data"
)

func readJSON(body []byte, m *meter) (*Element, error) {
	strict := strictJSON(body)
	// Only a whole-document parse gives an exact offset.
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(strict, new(discard))); ok {
		if strings.HasSuffix(syntax.Error(), "exceeded max depth") {
			return nil, located(m.checkDepth(math.MaxInt), JSON, body, int(syntax.Offset)-1)
		}
		offset, cause := explainJSON(body, strict, syntax)
		return nil, syntaxError(JSON, body, offset, cause)
	}

	if start := bytes.TrimLeft(strict, space); start[0] != '{' {
		return nil, syntaxError(JSON, body, len(body)-len(start), "the body must be an object, in braces")
	}
	r := jsonReader{json.NewDecoder(bytes.NewReader(strict)), m}
	r.UseNumber()
	top, err := r.value(Element{encoding: JSON}, 0)
	if err != nil {
		return nil, located(err, JSON, body, int(r.InputOffset())-1)
	}
	return top[0], nil
}

// discard takes any JSON value, without the copy that a json.RawMessage would make.
type discard struct{}

func (*discard) UnmarshalJSON([]byte) error { return nil }

type jsonReader struct {
	*json.Decoder
	*meter
}

// value reads the value of the member that e names: one element, or one for each item of an array.
func (r jsonReader) value(e Element, depth int) ([]*Element, error) {
	if err := cmp.Or(r.checkDepth(depth), r.count(1)); err != nil {
		return nil, err
	}
	token, err := r.Token()
	if err != nil {
		return nil, err
	}

	switch token := token.(type) {
	case json.Delim:
		if token == '[' {
			return r.array(e, depth)
		}
		err = r.object(&e, depth)
	case string:
		e.Value = data.Literal{Text: token, Form: data.FormString}
	case json.Number:
		e.Value = data.Literal{Text: token.String(), Form: data.FormNumber}
	case bool:
		e.Value = data.Literal{Text: strconv.FormatBool(token), Form: data.FormBoolean}
	default:
		if !e.inArray {
			return nil, fmt.Errorf("%s is null, which YANG data never is; "+
				"leave it out, use DELETE to remove it, or write [null] for type empty", e.Name)
		}
		e.Value = data.Literal{Form: data.FormEmpty}
		e.inArray = false
	}
	return []*Element{&e}, err
}

func (r jsonReader) array(e Element, depth int) ([]*Element, error) {
	if e.inArray {
		return nil, fmt.Errorf("%s has an array inside an array", e.Name)
	}
	e.inArray = true
	var items []*Element
	for r.More() {
		item, err := r.value(e, depth+1)
		if err != nil {
			return nil, err
		}
		items = append(items, item...)
	}

	if items == nil {
		// An empty array still has a name to check. It is neither an object nor a value.
		items = []*Element{&e}
	}

	items[0].rest = items[1:]
	for _, item := range items[1:] {
		item.later = true
	}
	_, err := r.Token()
	return items, err
}

func (r jsonReader) object(e *Element, depth int) error {
	e.object = true
	var notes []metadata
	for r.More() {
		token, err := r.Token()
		name, _ := token.(string)
		if err := cmp.Or(err, checkName(name)); err != nil {
			return err
		}
		if target, isMetadata := strings.CutPrefix(name, "@"); isMetadata {
			note := metadata{target: target}
			if err := cmp.Or(r.Decode(&note.value), r.count(1+bytes.Count(note.value, []byte(",")))); err != nil {
				return err
			}
			notes = append(notes, note)
			continue
		}

		member := Element{encoding: JSON}
		member.Space, member.Name = splitName(name)
		children, err := r.value(member, depth+1)
		if err != nil {
			return err
		}
		e.Children = append(e.Children, children...)
	}

	if _, err := r.Token(); err != nil {
		return err
	}
	return e.applyMetadata(notes)
}

func splitName(qualified string) (module, name string) {
	if module, name, ok := strings.Cut(qualified, ":"); ok {
		return module, name
	}
	return "", qualified
}

func (e *Element) isEmptyArray() bool { return e.inArray && !e.object && e.Value.Form == data.Untyped }
