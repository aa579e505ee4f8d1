package output

import (
	"encoding/json"
	"fmt"

	"github.com/linecast/linecast/internal/receiver/integrity"
	"github.com/linecast/linecast/internal/receiver/message"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/schema"
)

func appendMessage(dst []byte, m *message.Message) []byte {
	dst = append(dst, '{')
	if m.Source.IsValid() {
		dst = append(codec.AppendJSONString(append(dst, `"source":`...), m.Source.String()), ',')
	}
	if m.Publisher.Known {
		dst = fmt.Appendf(dst, `"publisher":%d,`, m.Publisher.Value)
	}
	return append(append(append(dst, `"message":`...), m.JSON...), '}')
}

func periodJSON(set *schema.Set, p integrity.Period) []byte {
	dst := codec.AppendJSONString([]byte(`{"node":`), p.Node)
	dst = fmt.Appendf(dst, `,"subscription":%d,"period":%q,"complete":%t,"announced":%t`,
		p.Subscription, Time(p.Start), p.Complete, p.Announced)
	dst = appendPublishers(append(dst, `,"publishers":`...), p.Heard)
	dst = appendPublishers(append(dst, `,"missing":`...), p.Missing)
	return append(append(append(dst, `,"datastore-contents":`...), joinPieces(set, p)...), '}')
}

func appendPublishers(dst []byte, publishers []integrity.Publisher) []byte {
	dst = append(dst, '[')
	for _, p := range publishers {
		switch {
		case p.ID.Known:
			dst = append(dst, p.ID.String()...)
		case p.Source.IsValid():
			dst = codec.AppendJSONString(dst, p.Source.String())
		default:
			dst = append(dst, "null"...)
		}
		dst = append(dst, ',')
	}
	return codec.CloseJSON(dst, ']')
}

func joinPieces(set *schema.Set, p integrity.Period) json.RawMessage {
	pieces := []json.RawMessage{json.RawMessage("{}")}
	for _, m := range p.Updates {
		if message.IsObject(m.Contents) {
			pieces = append(pieces, m.Contents)
		}
	}
	return merger{set}.value(nil, pieces, nil, 0)
}

type merger struct{ set *schema.Set }

// groups collects values by a key, in the order in which the keys first come.
type groups struct {
	order  []string
	values map[string][]json.RawMessage
}

func (g *groups) add(key string, value json.RawMessage) {
	if g.values == nil {
		g.values = map[string][]json.RawMessage{}
	}
	if g.values[key] == nil {
		g.order = append(g.order, key)
	}
	g.values[key] = append(g.values[key], value)
}

// value appends the union of the values that the pieces have for one node, whose schema may be nil.
// Of a leaf's, the last wins.
func (m merger) value(dst []byte, values []json.RawMessage, s *schema.Node, depth int) []byte {
	last := values[len(values)-1]
	switch {
	case len(values) == 1 || depth > message.DeepestNesting || string(last) == "[null]":
	case message.IsObject(last):
		return m.object(dst, values, s, depth)
	case message.IsArray(last):
		return m.array(dst, values, s, depth)
	}
	return append(dst, last...)
}

func (m merger) object(dst []byte, objects []json.RawMessage, s *schema.Node, depth int) []byte {
	var members groups
	for _, object := range objects {
		for name, value := range message.Members(object) {
			members.add(name, value)
		}
	}
	dst = append(dst, '{')
	for _, name := range members.order {
		dst = append(codec.AppendJSONString(dst, name), ':')
		dst = append(m.value(dst, members.values[name], message.Child(m.set, s, name), depth+1), ',')
	}
	return codec.CloseJSON(dst, '}')
}

// array joins the entries that have the same keys. Where the keys are not known, it keeps all.
func (m merger) array(dst []byte, arrays []json.RawMessage, s *schema.Node, depth int) []byte {
	var entries groups
	for _, array := range arrays {
		for entry := range message.Items(array) {
			key := predicates(s, entry)
			if key == "" {
				key = fmt.Sprint(len(entries.order))
			}
			entries.add(key, entry)
		}
	}

	dst = append(dst, '[')
	for _, key := range entries.order {
		dst = append(m.value(dst, entries.values[key], s, depth+1), ',')
	}
	return codec.CloseJSON(dst, ']')
}
