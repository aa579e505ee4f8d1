package plan_test

import (
	"slices"
	"strings"

	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/yang/schema"
)

// An element is a node of a subtree filter.
type element struct {
	name, content string
	children      []element
}

func drawElements(t *rapid.T, holder *schema.Node) []element {
	elements := make([]element, pick(t, 1, 1, 2, 3))
	for i := range elements {
		s := drawMember(t, holder)
		elements[i].name = s.Name
		switch {
		case s.Type == nil && !oneIn(t, 4):
			elements[i].children = drawElements(t, s)
		case s.Name == "kind":
			elements[i].content = pick(t, "", "m:wire")
		case s.Type != nil:
			elements[i].content = pick(t, "", "", "0", "1")
		}
	}
	return elements
}

func asXML(elements []element) string {
	var text strings.Builder
	for _, e := range elements {
		text.WriteString("<" + e.name + ">" + e.content + asXML(e.children) + "</" + e.name + ">")
	}
	return text.String()
}

// applySiblings follows RFC 6241, 6.2.5 word for word.
func applySiblings(n *node, elements []element) (chosen []*node) {
	onlyMatches := true
	for _, e := range elements {
		instances := n.named(e.name)
		if e.content == "" {
			onlyMatches = false
			for _, instance := range instances {
				chosen = append(chosen, applySiblings(instance, e.children)...)
			}
			continue
		}
		matching := slices.DeleteFunc(instances, func(instance *node) bool { return instance.value != e.content })
		if len(matching) == 0 {
			return nil
		}
		chosen = append(chosen, matching...)
	}
	if onlyMatches {
		return []*node{n}
	}
	return chosen
}
