package validate

import (
	"slices"
	"strings"
	"sync"

	"github.com/linecast/linecast/internal/yang/eval"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A farConstraint looks outside the node at which it is checked, so an edit elsewhere can break it.
type farConstraint struct {
	// site is the container or list at whose instances it is checked.
	site *schema.Node
	// top is the ancestor of site outside whose instance nothing matters.
	top *schema.Node
	// reads is nil if any node may matter.
	reads map[*schema.Node]bool
	// onlyLoss marks a reference that no addition can break.
	onlyLoss bool
}

// analysed maps a *schema.Set to its []farConstraint.
var analysed sync.Map

func constraintsOf(set *schema.Set) ([]farConstraint, error) {
	if known, ok := analysed.Load(set); ok {
		return known.([]farConstraint), nil
	}
	a := analysis{seen: map[*schema.Expression]bool{}}
	a.node(set.Root)
	if a.err != nil {
		return nil, a.err
	}
	analysed.Store(set, a.far)
	return a.far, nil
}

type analysis struct {
	far  []farConstraint
	seen map[*schema.Expression]bool
	err  error
}

func (a *analysis) node(s *schema.Node) {
	for _, when := range s.When {
		a.add(when.Expression, s, s.Holder, false)
	}
	for _, must := range s.Must {
		if s.Type != nil {
			a.add(must.Expression, s, s.Holder, false)
		} else {
			a.add(must.Expression, s, s, false)
		}
	}
	if s.Type != nil {
		a.references(s)
	}
	for _, child := range s.Children() {
		if !child.OfDevice() { // Its expressions have been checked, and it has no configuration here.
			a.node(child)
		}
	}
}

func (a *analysis) references(leaf *schema.Node) {
	for _, t := range leaf.Type.Alternatives() {
		switch {
		case !t.RequireInstance:
		case t.Path != nil:
			a.add(t.Path, leaf, leaf.Holder, !strings.Contains(t.Path.Text, "["))
		case leaf.Config:
			a.far = append(a.far, farConstraint{site: leaf.Holder, top: leaf.Set.Root})
		}
	}
}

func (a *analysis) add(e *schema.Expression, owner, site *schema.Node, plainReference bool) {
	compiled, err := eval.Statement(e)
	if err != nil && a.err == nil {
		a.err = err
	}
	if err != nil || !owner.Config || a.seen[e] {
		return
	}
	a.seen[e] = true
	footprint := compiled.Footprint(e.Context)
	if within(footprint.Top, site) {
		return
	}
	c := farConstraint{site: site, top: footprint.Top, reads: footprint.Reads, onlyLoss: plainReference}
	for read := range c.reads {
		// Adding a node can displace a default, or turn a condition.
		c.onlyLoss = c.onlyLoss && read.Defaults == nil && len(read.Conditions()) == 0
	}
	a.far = append(a.far, c)
}

// within reports whether s is outer or a descendant of it.
func within(s, outer *schema.Node) bool { return s != nil && (s == outer || within(s.Holder, outer)) }

// unsettledBy returns, for each top, the nodes on the way from it to the constraints that the changes may have broken.
func unsettledBy(changed changes, constraints []farConstraint) map[*schema.Node][]*schema.Node {
	ways := map[*schema.Node][]*schema.Node{}
	for _, c := range constraints {
		if !changed.affect(c) {
			continue
		}
		for s := c.site; s != c.top; s = s.Holder {
			if !slices.Contains(ways[c.top], s) {
				ways[c.top] = append(ways[c.top], s)
			}
		}
	}
	return ways
}
