// Package model writes ietf-interfaces for the source linux. A device's deviations may have removed
// a node or narrowed its type, so what does not fit the schema is left out.
package model

import (
	"errors"
	"strings"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// Interfaces returns the list of interfaces.
func Interfaces(set *schema.Set) (*schema.Node, error) {
	list := Member(Member(set.Root, "ietf-interfaces:interfaces"), "interface")
	if list == nil {
		return nil, errors.New("this source needs the list of ietf-interfaces, which a deviation removes")
	}
	return list, nil
}

// NotOnChange returns the path of an interface's statistics, if there are any.
func NotOnChange(list *schema.Node) []string {
	if statistics := Member(list, "statistics"); statistics != nil {
		return []string{statistics.Path()}
	}
	return nil
}

// Member returns a member by its name in RFC 7951, or nil. The holder may be nil.
func Member(holder *schema.Node, name string) *schema.Node {
	if holder == nil {
		return nil
	}
	if module, local, qualified := strings.Cut(name, ":"); qualified {
		return holder.Member(holder.Set.Module(module), local)
	}
	return holder.Member(holder.Module, name)
}

// Add puts an empty container into n, and returns it or nil.
func Add(n *data.Node, name string) *data.Node {
	if container := Member(n.Schema, name); container != nil {
		return n.Put(data.New(container))
	}
	return nil
}

// Set sets a leaf of n, which may be nil. Empty text removes the leaf.
func Set(n *data.Node, name, text string) {
	if n == nil {
		return
	}
	if leaf := Member(n.Schema, name); leaf != nil {
		value, err := data.Parse(leaf, data.Literal{Text: text})
		if text == "" || err != nil {
			value = data.Value{}
		}
		n.SetValue(leaf, value)
	}
}

// SetAll sets a leaf-list of n to those of the texts that fit it.
func SetAll(n *data.Node, name string, texts []string) {
	leafList := Member(n.Schema, name)
	if leafList == nil {
		return
	}

	var values []data.Value
	for _, text := range texts {
		if value, err := data.Parse(leafList, data.Literal{Text: data.Text(text).String()}); err == nil {
			values = append(values, value)
		}
	}
	n.SetValues(leafList, values)
}

// A Counter is a leaf of an interface's statistics.
type Counter struct{ leaf *schema.Node }

// NewCounter returns the counter of that name.
func NewCounter(list *schema.Node, name string) Counter {
	return Counter{Member(Member(list, "statistics"), name)}
}

// Set lets a 32-bit counter wrap.
func (c Counter) Set(statistics *data.Node, count uint64) {
	switch {
	case c.leaf == nil:
	case c.leaf.Type.Builtin == schema.Uint64:
		statistics.SetValue(c.leaf, data.Uint64(count))
	case c.leaf.Type.Builtin == schema.Uint32:
		statistics.SetValue(c.leaf, data.Uint32(uint32(count)))
	}
}

// IndexBase returns the first of 100,000 values of if-index that are a publisher's own:
// far above the kernel's usual ones, and within int32 for any id.
func IndexBase(publisher uint32) int { return int(publisher%20_000+1) * 100_000 }
