package tree

import (
	"errors"
	"fmt"
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
)

// counterTypes leaves out the zero-based counters, which derive from these.
var counterTypes = []string{
	"ietf-yang-types:counter32", "ietf-yang-types:counter64",
	"openconfig-yang-types:counter32", "openconfig-yang-types:counter64",
}

// countersIn returns the counter leaves at and below the paths. A container that has nothing else stands for its own.
func countersIn(paths []data.Path) []*schema.Node {
	var found, seen []*schema.Node
	for _, path := range paths {
		if node := path.Last().Node; !slices.Contains(seen, node) {
			found, seen = append(found, counters(node)...), append(seen, node)
		}
	}
	return found
}

func counters(n *schema.Node) []*schema.Node {
	isCounter := func(name string) bool { return slices.Contains(counterTypes, name) }
	if n.Type != nil && !n.IsKey() && slices.ContainsFunc(n.Type.Typedefs, isCounter) {
		return []*schema.Node{n}
	}
	if n.Set.SearchTypedefs(counterTypes).Below(n) == 0 {
		return nil
	}
	var found []*schema.Node
	for _, member := range n.Members() {
		found = append(found, counters(member)...)
	}
	if n.Kind == schema.Container && !n.Presence && found != nil && slices.Equal(found, n.Members()) {
		return []*schema.Node{n}
	}
	return found
}

// bindWithoutKeys is bind for the nodes that are not reported on change.
func bindWithoutKeys(set *schema.Set, texts []string) (nodes []*schema.Node, problems error) {
	for i, text := range texts {
		node, err := parseNode(set, text)
		if err != nil {
			problems = errors.Join(problems, fmt.Errorf("cannot declare %s as not on change: %w", text, err))
			continue
		}
		nodes = append(nodes, node)
		texts[i] = node.Path()
	}
	return nodes, problems
}

func parseNode(set *schema.Set, text string) (*schema.Node, error) {
	f, err := filter.Parse(set, text)
	if err != nil {
		return nil, err
	}
	paths, all := f.Paths()
	hasPredicate := func(step filter.Step) bool { return step.Where != nil }
	if !all || len(paths) != 1 || len(paths[0]) == 0 || slices.ContainsFunc(paths[0], hasPredicate) {
		return nil, errors.New("expected the path of one node, without keys")
	}
	return paths[0][len(paths[0])-1].Node, nil
}

// under reports whether n is one of the nodes, or below one.
func under(n *schema.Node, nodes []*schema.Node) bool {
	return n != nil && (slices.Contains(nodes, n) || under(n.Holder, nodes))
}

func outermost(nodes []*schema.Node) []*schema.Node {
	var kept []*schema.Node
	for _, n := range nodes {
		if !under(n.Holder, nodes) && !slices.Contains(kept, n) {
			kept = append(kept, n)
		}
	}
	return kept
}
