package eval

import (
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// step lets a leaf stand for its text node too.
func (s surveyor) step(step xpath.Step, from []*schema.Node) []*schema.Node {
	test, _ := s.test(step) // The expression has compiled.
	text := step.Name == "text()" || step.Name == xpath.AnyNode
	downward := step.Axis == "child" || strings.HasPrefix(step.Axis, "descendant")
	var found []*schema.Node
	for _, n := range from {
		found = append(found, s.axis(step.Axis, n)...)
		if n.Type != nil && ((downward && text) || (!downward && s.amongText)) {
			found = append(found, n)
		}
	}

	s.amongText = s.amongText || (text && (downward || step.Axis == "following" || step.Axis == "preceding"))
	fails := func(n *schema.Node) bool { return !test.passesElement(n) && (n.Type == nil || !text) }
	found = slices.DeleteFunc(distinct(found), fails)
	if test.isName() {
		s.doubt(step, from, found)
	}
	if step.Axis == "child" {
		s.read(found...)
	}
	return found
}

// axis reads what the axis passes over, except for children: of those, only the ones that pass the test matter.
func (s surveyor) axis(name string, n *schema.Node) []*schema.Node {
	var passed []*schema.Node
	switch name {
	case "self":
		return []*schema.Node{n}
	case "child":
		return s.members(n)
	case "parent":
		return s.up(n)
	case "ancestor":
		return s.above(n)
	case "ancestor-or-self":
		return append(s.above(n), n)
	case "descendant-or-self":
		return append(s.axis("descendant", n), n)
	case "descendant":
		passed = s.below(n)
	case "following-sibling", "preceding-sibling":
		for _, holder := range s.up(n) {
			passed = s.members(holder)
		}
	case "following", "preceding":
		passed = s.everything()
	}
	s.read(passed...)
	return passed
}

func (s surveyor) members(n *schema.Node) []*schema.Node {
	if s.message != nil && named(s.message).Holder == n {
		return append(slices.Clip(n.Members()), s.message)
	}
	return slices.Clip(n.Members())
}

// up returns the parent of n, if it has one.
func (s surveyor) up(n *schema.Node) []*schema.Node {
	holder := named(n).Holder
	if holder == nil {
		return nil
	}
	if n == s.Top {
		s.Top = holder
	}
	return []*schema.Node{holder}
}

func (s surveyor) above(n *schema.Node) []*schema.Node {
	all := s.up(n)
	if all == nil {
		return nil
	}
	return append(all, s.above(all[0])...)
}

func (s surveyor) below(n *schema.Node) []*schema.Node {
	var all []*schema.Node
	for _, member := range s.members(n) {
		// An event record has nothing but its notification, and the keys on the way to that.
		if !n.Set.IsForEvents() || isInEvent(n) || member.Notifies() || member.IsKey() {
			all = append(append(all, member), s.below(member)...)
		}
	}
	return all
}

func isInEvent(n *schema.Node) bool { return n != nil && (n.IsEvent || isInEvent(n.Holder)) }

func (s surveyor) everything() []*schema.Node {
	s.Top = s.set.Root
	return s.below(s.Top)
}

func distinct(nodes []*schema.Node) []*schema.Node {
	seen := map[*schema.Node]bool{}
	return slices.DeleteFunc(nodes, func(n *schema.Node) bool {
		repeated := seen[n]
		seen[n] = true
		return repeated
	})
}
