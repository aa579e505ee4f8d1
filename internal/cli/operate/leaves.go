package operate

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/receiver/message"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// An entry is one of a list, or the root.
type entry struct {
	// list is the path without keys, and path that with them.
	list, path string
	// keyNames and keys include those of the lists around it.
	keyNames, keys []string
}

// A leaf is one value, or a container without any.
type leaf struct {
	in *entry
	// name is the path from the entry.
	name  string
	value string
	isKey bool
}

func (l leaf) path() string { return l.in.path + "/" + l.name }

// A keyFinder returns the keys of a list, given its name and the path without keys of what holds it.
type keyFinder func(holder, list string) []string

// flatten takes compact RFC 7951 JSON.
func flatten(tree json.RawMessage, keysOf keyFinder) []leaf {
	f := flattener{keysOf: keysOf}
	f.members(&entry{}, "", tree, nil)
	return f.leaves
}

type flattener struct {
	keysOf keyFinder
	leaves []leaf
}

// members takes an object's path from its entry, with a slash after it.
func (f *flattener) members(in *entry, prefix string, object json.RawMessage, keys []string) {
	for name, value := range message.Members(object) {
		position := 0
		for item := range message.Items(value) {
			position++

			switch {
			case message.IsObject(item) && message.IsArray(value):
				f.entry(in, prefix, name, item, position)
			case message.IsObject(item) && string(item) != "{}":
				f.members(in, prefix+name+"/", item, nil)
			case string(item) == "null":
				f.leaves = append(f.leaves, leaf{in: in, name: prefix + name, value: "[null]"})
			default:
				f.leaves = append(f.leaves, leaf{in, prefix + name, message.Text(item), slices.Contains(keys, name)})
			}
		}
	}
}

func (f *flattener) entry(outer *entry, prefix, list string, object json.RawMessage, position int) {
	e := &entry{
		list:     outer.list + "/" + prefix + list,
		path:     outer.path + "/" + prefix + list,
		keyNames: slices.Clone(outer.keyNames),
		keys:     slices.Clone(outer.keys),
	}

	keys := f.keysOf(strings.TrimSuffix(outer.list+"/"+prefix, "/"), list)
	for _, key := range keys {
		value := message.Text(message.Member(object, key))
		e.path += "[" + key + "=" + xpath.Quote(value) + "]"
		e.keyNames = append(e.keyNames, list+"/"+key)
		e.keys = append(e.keys, value)
	}
	if keys == nil {
		e.path += fmt.Sprintf("[%d]", position)
	}

	f.members(e, "", object, keys)
}
