package schema

import (
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema/syntax"
)

// sealed reports whether an augment or deviation is a device's, and aims at a tree that is not open to it.
func (c *compiler) sealed(s *statement) bool {
	first, _, _ := strings.Cut(strings.Trim(s.Argument, "/ \t\r\n"), "/")
	target, _ := c.resolve(s, first)
	return c.fileOf(s).source.Device && target != nil && !target.module.Source.Device &&
		!slices.Contains(c.options.Amendable, target.module.Name)
}

// setAside notes the sealed amendments. A module that has nothing else to add is not implemented.
func (c *compiler) setAside() {
	for _, m := range c.catalog.modules {
		u := c.units[m.Name]
		var ignored, adds bool
		for _, f := range u.files {
			for _, s := range f.top.Body {
				amends := s.Keyword == "augment" || s.Keyword == "deviation"
				if amends && c.sealed(s) {
					ignored = true
					u.dropsNodes = u.dropsNodes || s.Keyword == "augment"
					c.warn(s, IgnoredOwn, "linecast's own nodes cannot be changed")
				} else if amends || s.Keyword == "uses" || slices.Contains(nodeKinds, Kind(s.Keyword)) {
					adds = true
				}
			}
		}
		m.Implemented = m.Implemented && (adds || !ignored)
	}
}

// applyAugments repeats until done, because one augment can target what another adds.
func (c *compiler) applyAugments() {
	pending := slices.DeleteFunc(c.implemented("augment"), c.sealed)
	for len(pending) > 0 {
		var waiting []*statement
		for _, s := range pending {
			module := c.moduleOf(s)
			if target := c.amend(c.root, s, module); target != nil {
				c.inherit(c.addChildren(target, s, module, 0), s)
				target.module.noteAugment(module)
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
	for _, m := range c.catalog.modules {
		for _, f := range c.units[m.Name].files {
			for deviation := range f.top.All("deviation") {
				if c.sealed(deviation) {
					c.applyDenials(deviation)
				} else if m.Implemented {
					c.applyDeviation(deviation)
				}
			}
		}
	}
}

// applyDenials takes the NACM extensions from a deviation that is otherwise ignored.
func (c *compiler) applyDenials(deviation *statement) {
	denials := c.addedDenials(deviation)
	if denials == nil {
		return
	}
	if target := c.amend(c.root, deviation, c.moduleOf(deviation)); target != nil {
		target.properties = slices.Concat(target.properties, denials)
	} else if c.losesDenial(deviation) {
		c.fail(deviation, lostDenial)
	}
}

func (l *loader) addedDenials(deviation *statement) (denials []*statement) {
	for deviate := range deviation.All("deviate") {
		if deviate.Argument != "delete" {
			denials = append(denials, l.denialsIn(deviate)...)
		}
	}
	return denials
}

const lostDenial = "no such node, so its NACM extension would protect nothing"

// losesDenial reports whether a deviation without a target adds a NACM extension, and may have a slip in its path.
// It has none if it aims at a published node that linecast leaves out, or into what has been removed.
func (c *compiler) losesDenial(deviation *statement) bool {
	if c.addedDenials(deviation) == nil {
		return false
	}
	by := c.moduleOf(deviation)
	last, _ := c.descend(c.root, deviation, deviation.Argument, by)

	c.quiet = true
	defer func() { c.quiet = false }()
	_, missing := c.descend(c.shadowTree(), deviation, deviation.Argument, by)
	return missing != "" && c.isLive(last)
}

func (c *compiler) applyDeviation(deviation *statement) {
	by := c.moduleOf(deviation)
	target := c.amend(c.root, deviation, by)
	if target == nil {
		c.unplaced = append(c.unplaced, deviation)
		return
	}
	if by != target.module && !slices.Contains(target.module.DeviatedBy, by) {
		target.module.DeviatedBy = append(target.module.DeviatedBy, by)
	}

	for deviate := range deviation.All("deviate") {
		switch deviate.Argument {
		case "not-supported":
			target.unsupported = true
		case "add":
			target.add(deviate.Body)
		case "replace":
			target.refine(deviate.Body)
		case "delete":
			target.remove(deviate.Body)
		default:
			c.fail(deviate, "expected not-supported, add, replace or delete")
		}
	}
}

// checkUnplaced excuses a target that is missing because linecast has left it out.
func (c *compiler) checkUnplaced() {
	for _, s := range c.unplaced {
		if s.Keyword == "augment" {
			c.units[c.moduleOf(s).Name].dropsNodes = true
		}
	}

	for _, s := range c.unplaced {
		last, missing := c.descend(c.root, s, s.Argument, c.moduleOf(s))
		u, _ := c.resolve(s, missing)
		switch device := c.fileOf(s).source.Device; {
		case !c.isLive(last) && !device: // What is removed may be a stub.
		case c.losesDenial(s):
			c.fail(s, lostDenial)
		case !c.isLive(last), device && u != nil && c.lacksNodes(u.module, s):
			c.warn(s, IgnoredAmendment, "linecast does not have "+missing)
		default:
			c.failOnPath(s)
		}
	}
}

// lacksNodes reports whether a module defines nodes that are not in the tree, apart from those of one statement.
func (c *compiler) lacksNodes(m *Module, apartFrom *statement) bool {
	if !m.Source.Device || !m.Implemented {
		return true
	}
	if m != c.moduleOf(apartFrom) {
		return c.units[m.Name].dropsNodes
	}
	dropped := func(s *statement) bool { return s != apartFrom && (c.sealed(s) || slices.Contains(c.unplaced, s)) }
	return slices.ContainsFunc(c.units[m.Name].files, func(f *file) bool {
		return slices.ContainsFunc(slices.Collect(f.top.All("augment")), dropped)
	})
}

// refine replaces properties, except those that only accumulate (RFC 7950, 7.13.2).
func (d *draft) refine(changes []*statement) {
	kept := slices.DeleteFunc(slices.Clone(d.properties), func(old *statement) bool {
		return syntax.First(changes, old.Keyword) != nil && old.Keyword != "must" && old.Keyword != "if-feature"
	})
	d.properties = append(kept, changes...)
}

// add takes a property that a node can have only once, and has already, as a replacement.
func (d *draft) add(more []*statement) {
	kept := slices.DeleteFunc(slices.Clone(d.properties), func(old *statement) bool {
		repeats := old.Keyword == "must" || old.Keyword == "unique" || (old.Keyword == "default" && d.kind == LeafList)
		return !repeats && syntax.First(more, old.Keyword) != nil
	})
	d.properties = append(kept, more...)
}

func (d *draft) remove(unwanted []*statement) {
	d.properties = slices.DeleteFunc(slices.Clone(d.properties), func(old *statement) bool {
		return slices.ContainsFunc(unwanted, func(s *statement) bool {
			return s.Keyword == old.Keyword && s.Argument == old.Argument
		})
	})
}
