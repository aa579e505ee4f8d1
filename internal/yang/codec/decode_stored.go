package codec

import (
	"fmt"
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// UnmarshalOwn decodes JSON that linecast wrote, in this release or an earlier one.
func UnmarshalOwn(set *schema.Set, body []byte) (*data.Node, error) {
	if tree, err := (Decoder{Set: set}).Unmarshal(body, JSON); err == nil {
		return tree, nil
	}
	return Decoder{Set: set, Tolerate: func(error) {}}.Unmarshal(body, JSON)
}

// parse reads a value. With Tolerate a key stays as written, until respell has seen its whole list.
func (d Decoder) parse(path data.Path, literal data.Literal) (data.Value, error) {
	s := path.Last().Node
	v, err := data.Parse(s, literal)
	if d.Tolerate == nil || (err == nil && !s.IsKey()) {
		return v, err
	}

	written, ok := data.AsWritten(s, literal)
	if !ok {
		return v, err
	}
	if err != nil {
		d.Tolerate(fmt.Errorf("%s: %w", path, err))
	}
	return written, nil
}

// respell leaves one of each value in a leaf-list of configuration, and gives the entries of a list canonical keys.
// An entry whose canonical keys another has keeps its own, since to merge the two would lose values.
func (d Decoder) respell(holder *data.Node, above data.Path, s *schema.Node) {
	if s.Kind == schema.LeafList && s.Config {
		seen := map[data.Value]bool{}
		holder.SetValues(s, slices.DeleteFunc(holder.Values(s), func(v data.Value) bool {
			again := seen[v]
			seen[v] = true
			return again
		}))
	}
	if len(s.Keys) == 0 {
		return
	}

	entries := holder.Nodes(s)
	written := data.New(holder.Schema)
	written.Adopt(holder, s)
	holder.Clear(s)
	for _, entry := range entries {
		switch keys := canonicalKeys(entry); {
		case slices.Equal(keys, entry.Keys()):
		case written.Lookup(s, keys...) != nil || holder.Lookup(s, keys...) != nil:
			d.Tolerate(fmt.Errorf("%s is another spelling of %s", above.To(entry), above.With(s, keys...)))
		default:
			for i, key := range keys {
				entry.SetValue(s.Keys[i], key)
			}
		}
		holder.Put(entry)
	}
}

func canonicalKeys(entry *data.Node) []data.Value {
	keys := slices.Clone(entry.Keys())
	for i, key := range keys {
		if key.Kind() < data.KindText {
			continue
		}
		literal := data.Literal{Text: key.String(), Form: data.FormString}
		if v, err := data.Parse(entry.Schema.Keys[i], literal); err == nil {
			keys[i] = v
		}
	}
	return keys
}
