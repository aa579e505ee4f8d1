// Package plan compiles a filter, a read mask and an encoding into a program that appends a tree to a buffer.
//
// A plan is an automaton over the schema. Each state lists the members to write, with their names already
// rendered. Where predicates or keyed NACM rules tell the entries of a list apart, the outcomes of those
// tests choose the next state, which is compiled the first time that it is needed.
// A filter that is more than a union of such paths is evaluated on a masked copy of the tree instead.
package plan

import (
	"slices"

	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A Plan encodes what a filter selects of what a mask lets through. It is for one goroutine at a time.
type Plan struct {
	encoding codec.Encoding
	// root is nil for a filter that is more than paths.
	root   *state
	filter filter.Filter
	mask   *filter.Mask
	err    error
}

// Compile makes a plan for trees of the set's schema.
func Compile(set *schema.Set, f filter.Filter, mask *filter.Mask, encoding codec.Encoding) *Plan {
	p := &Plan{encoding: encoding, filter: f, mask: mask}
	if paths, all := f.Paths(); all {
		p.root = position{encoding, set.Root, mask.Root(), paths}.compile()
	}
	return p
}

// Append appends the selection from root: a JSON object, a CBOR map, or a run of XML elements.
// If the filter cannot be evaluated, it appends the empty selection and Err says why.
func (p *Plan) Append(dst []byte, root *data.Node) []byte {
	if p.root != nil {
		dst, _ = p.root.append(dst, p.encoding, root)
		return dst
	}

	var selected *data.Node
	selected, p.err = p.filter.Select(root, p.mask)
	if p.err != nil {
		selected = data.New(root.Schema)
	}
	return codec.AppendMembers(dst, p.encoding, selected)
}

// Err returns the error of the last Append.
func (p *Plan) Err() error { return p.err }

// A state says what to write of a container or list entry.
type state struct {
	members []member
	// selected is set where the node counts even with nothing selected below it.
	selected bool
}

type member struct {
	node       *schema.Node
	start, end []byte
	// selected is false for a key that is only there to name its entry.
	selected bool
	key      bool
	fork     *fork
	// admits, unless nil, picks the values of a leaf or leaf-list.
	admits func(data.Value) bool
}

// A position is a schema node with the rights there and what remains of the filter's paths.
type position struct {
	encoding codec.Encoding
	node     *schema.Node
	rights   filter.Rights
	paths    []filter.Path
}

func ends(p filter.Path) bool { return len(p) == 0 }

func (at position) compile() *state {
	whole := slices.ContainsFunc(at.paths, ends)
	s := &state{selected: whole && (at.node.Kind == schema.List || at.node.Presence)}
	for _, node := range at.node.Members() {
		var paths []filter.Path
		if whole {
			paths = []filter.Path{{{Node: node}}}
		} else {
			paths = slices.DeleteFunc(slices.Clone(at.paths), func(p filter.Path) bool { return p[0].Node != node })
		}

		m := member{node: node, selected: len(paths) > 0, key: node.IsKey()}
		switch {
		case !m.selected && !m.key:
			continue
		case node.Type == nil:
			m.fork = newFork(at, node, paths)
		case at.rights.Conditions(node) != nil || slices.ContainsFunc(paths, hasCondition):
			m.admits = at.admits(node, paths)
		case !at.rights.Enter(node, nil).Visible():
			continue
		}

		switch at.encoding {
		case codec.XML:
			m.start = codec.AppendXMLStart(nil, node, at.node.Module)
			m.end = codec.AppendXMLEnd(nil, node)
		case codec.CBOR:
			m.start = codec.AppendCBORName(nil, node, at.node.Module)
		default:
			m.start = codec.AppendJSONName(nil, node, at.node.Module)
		}
		s.members = append(s.members, m)
	}
	return s
}

func hasCondition(p filter.Path) bool { return p[0].Where != nil }

func (at position) admits(leaf *schema.Node, paths []filter.Path) func(data.Value) bool {
	return func(v data.Value) bool {
		matches := func(p filter.Path) bool { return p[0].Where.MatchesValue(v) }
		return at.rights.EnterValue(leaf, v).Visible() && slices.ContainsFunc(paths, matches)
	}
}
