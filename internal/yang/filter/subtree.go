package filter

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// Nothing is the XPath for an empty subtree filter (RFC 6241, 6.4.2).
const Nothing = "/*[false()]"

// FromSubtree translates a subtree filter (RFC 6241, 6), the value of an anydata node, into XPath.
// A part that names an unknown node selects nothing. If all parts do, that is an error.
func FromSubtree(set *schema.Set, v data.Value) (string, error) {
	content, err := codec.Content(v)
	if err != nil {
		return "", err
	}
	if len(content.Children) == 0 {
		return Nothing, nil
	}

	t := translator{seen: map[string]bool{}}
	t.siblings("", set.Root, content.Children)
	switch {
	case t.size > xpath.MaxLength:
		return "", fmt.Errorf("the subtree filter is too large: as XPath it has more than %d bytes, "+
			"which is the most that --max-xpath-length can allow", xpath.MaxLength)
	case t.paths == nil:
		return "", UnknownError{t.unknown}
	}
	return strings.Join(t.paths, " | "), nil
}

// An UnknownError says why no part of a subtree filter fits a node.
type UnknownError struct{ error }

type translator struct {
	paths []string
	seen  map[string]bool
	size  int
	// unknown explains the first element that fits no node.
	unknown error
}

func (t *translator) add(path string) {
	t.size += len(path)
	if !t.seen[path] && t.size <= xpath.MaxLength {
		t.seen[path] = true
		t.paths = append(t.paths, path)
	}
}

func contentOf(e *codec.Element) string { return strings.Trim(e.Value.Text, " \t\r\n") }

// siblings translates one sibling set, which is inside the instances of holder at path (RFC 6241, 6.2.5).
func (t *translator) siblings(path string, holder *schema.Node, elements []*codec.Element) {
	others := slices.DeleteFunc(slices.Clone(elements), func(e *codec.Element) bool { return contentOf(e) != "" })
	predicates, matched, possible := t.contentMatches(holder, elements)
	if !possible {
		return
	}
	if path == "" && predicates != "" {
		path = "/self::node()"
	}

	path += predicates
	if len(others) == 0 {
		t.add(path)
		return
	}

	for _, step := range matched {
		t.add(path + "/" + step)
	}
	for _, e := range others {
		if s := t.member(holder, e); s != nil && t.size <= xpath.MaxLength {
			t.siblings(path+"/"+s.MemberName(), s, e.Children)
		}
	}
}

// contentMatches returns the predicates that the content match nodes make, and the steps to those nodes.
func (t *translator) contentMatches(
	holder *schema.Node, elements []*codec.Element,
) (predicates string, steps []string, possible bool) {
	var all strings.Builder
	for _, e := range elements {
		text := contentOf(e)
		if text == "" {
			continue
		}

		s := t.member(holder, e)
		if s == nil {
			return "", nil, false
		}
		if s.Kind != schema.Leaf && s.Kind != schema.LeafList {
			t.unknown = cmp.Or(t.unknown, fmt.Errorf("the %s %s has no value to match", s.Kind, s.Name))
			return "", nil, false
		}
		if v, err := data.Parse(s, data.Literal{Text: text}); err == nil {
			text = v.String()
		}

		step := s.MemberName()
		test := "=" + xpath.Quote(text) + "]"
		all.WriteString("[" + step + test)
		if s.Kind == schema.LeafList {
			step += "[." + test
		}
		steps = append(steps, step)
	}
	return all.String(), steps, true
}

func (t *translator) member(holder *schema.Node, e *codec.Element) *schema.Node {
	module := e.Module(holder.Set, holder.Module)
	if s := holder.Member(module, e.Name); s != nil || t.unknown != nil {
		return s
	}

	namesake := slices.IndexFunc(holder.Members(), func(m *schema.Node) bool { return m.Name == e.Name })
	switch namespace := codec.ForeignNamespace(e.Space); {
	case namesake >= 0:
		m := holder.Members()[namesake].Module
		t.unknown = fmt.Errorf("%s is in the module %s, whose namespace is %s", e.Name, m.Name, m.Namespace)
	case namespace != "":
		t.unknown = fmt.Errorf("no module of this server has the namespace %q", namespace)
	case module == nil && e.Space != "":
		t.unknown = fmt.Errorf("%q names no module of this server", e.Space)
	default:
		t.unknown = errors.New(holder.ExplainMissing(e.Name))
	}
	return nil
}
