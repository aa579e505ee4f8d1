package schema

import (
	"slices"
	"strings"
)

// sealed reports whether an augment or deviation is a device's, and aims at a tree that is not open to it.
func (c *compiler) sealed(s statement) bool {
	first, _, _ := strings.Cut(strings.Trim(s.Argument, "/ \t\r\n"), "/")
	target, _ := s.resolve(first)
	return s.file.source.Device && target != nil && !target.module.Source.Device &&
		!slices.Contains(c.options.Amendable, target.module.Name)
}

// setAside notes the sealed amendments. A module that has nothing else to add is not implemented.
func (c *compiler) setAside() {
	for _, m := range c.set.Modules {
		var ignored, adds bool
		for _, top := range c.units[m.Name].files {
			for _, s := range top.body() {
				amends := s.Keyword == "augment" || s.Keyword == "deviation"
				if amends && c.sealed(s) {
					ignored = true
					c.set.Ignored = append(c.set.Ignored, s.Location())
				} else if amends || s.Keyword == "uses" || slices.Contains(nodeKinds, Kind(s.Keyword)) {
					adds = true
				}
			}
		}
		m.Implemented = m.Implemented && (adds || !ignored)
	}
}

func (c *compiler) amendments(keyword string) statements {
	return slices.DeleteFunc(c.implemented().inside(keyword), c.sealed)
}

// checkUnplaced excuses a target below a node that a deviation removes, because that may be a stub.
func (c *compiler) checkUnplaced() {
	for _, s := range c.unplaced {
		removed := false
		for path := s.Argument; !removed && strings.Contains(path, "/"); {
			path = path[:strings.LastIndex(path, "/")]
			above := c.root.descendant(s, path, s.file.unit.module)
			removed = above != nil && above.unsupported
		}
		if !removed {
			c.fail(s, "no such node")
		}
	}
}

// applyAugments repeats until done, because one augment can target what another adds.
func (c *compiler) applyAugments() {
	pending := c.amendments("augment")
	for len(pending) > 0 {
		var waiting statements
		for _, s := range pending {
			module := s.file.unit.module
			if target := c.root.descendant(s, s.Argument, module); target != nil {
				inherit(c.addChildren(target, s, module, 0), s)
			} else {
				waiting = append(waiting, s)
			}
		}
		if len(waiting) == len(pending) {
			c.unplaced = waiting
			return
		}
		pending = waiting
	}
}

func (c *compiler) applyDeviations() {
	for _, deviation := range c.amendments("deviation") {
		target := c.root.descendant(deviation, deviation.Argument, deviation.file.unit.module)
		if target == nil {
			c.unplaced = append(c.unplaced, deviation)
			continue
		}
		if by := deviation.file.unit.module; by != target.module && !slices.Contains(target.module.DeviatedBy, by) {
			target.module.DeviatedBy = append(target.module.DeviatedBy, by)
		}

		for _, deviate := range deviation.all("deviate") {
			switch deviate.Argument {
			case "not-supported":
				target.unsupported = true
			case "add":
				target.properties = append(target.properties, deviate.body()...)
			case "replace":
				target.refine(deviate.body())
			case "delete":
				target.remove(deviate.body())
			default:
				c.fail(deviate, "expected not-supported, add, replace or delete")
			}
		}
	}
}

// refine replaces properties, except those that only accumulate (RFC 7950, 7.13.2).
func (d *draft) refine(changes statements) {
	d.properties = slices.DeleteFunc(d.properties, func(old statement) bool {
		_, changed := changes.first(old.Keyword)
		return changed && old.Keyword != "must" && old.Keyword != "if-feature"
	})
	d.properties = append(d.properties, changes...)
}

func (d *draft) remove(unwanted statements) {
	d.properties = slices.DeleteFunc(d.properties, func(old statement) bool {
		return slices.Contains(unwanted.args(old.Keyword), old.Argument)
	})
}
