package filter

import (
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

const (
	// mostMatches is how many schema nodes a step may fit before its branch is a sweep.
	mostMatches = 1000
	// mostPlainMatches is the same for a branch without predicates, which can always be split as a sweep.
	// Each path costs every agent the nodes beside it.
	mostPlainMatches = 100
	// mostWildcards is how many * a branch may have before the same.
	mostWildcards = 2
)

// A sweep is a branch, such as //name, that fits too much of a large schema to be written out as paths. It goes down,
// and looks at most one level up, so it can be held against each claim without making the schema's nodes.
type sweep []stride

// A stride is a named step, which may begin anywhere below the last.
type stride struct {
	xpath.Step
	anyDepth bool
	// outward is set if the step involves the holder of its node: by a position, or by .. in a predicate or after it.
	outward bool
	modules []*schema.Module
}

// sweepOf returns nil for a branch that is of another shape, or narrow enough for paths.
func sweepOf(set *schema.Set, branch xpath.Expr) sweep {
	path, ok := branch.(*xpath.Path)
	if !ok || path.Start != nil {
		return nil
	}
	if s := stridesOf(set, path.Steps); s.isWide(set) {
		return s
	}
	return nil
}

func (s stride) isOpen() bool { return s.anyDepth || s.Name == "*" }

func (s stride) fits(n *schema.Node) bool {
	return (s.Name == "*" || s.Name == n.Name) && (s.Prefix == "" || slices.Contains(s.modules, n.Module))
}

// start returns the nodes to which the strides before the first open one lead, and the strides from that on.
func (s sweep) start(set *schema.Set) (holders []*schema.Node, rest sweep) {
	holders = []*schema.Node{set.Root}
	for ; len(s) > 0 && !s[0].isOpen(); s = s[1:] {
		var next []*schema.Node
		for _, holder := range holders {
			for _, member := range holder.Members() {
				if s[0].fits(member) {
					next = append(next, member)
				}
			}
		}
		holders = next
	}
	return holders, s
}

func countBelow(set *schema.Set, holders []*schema.Node, name string) (total int) {
	for _, holder := range holders {
		total += set.SearchName(name).Below(holder)
	}
	return total
}

func (s sweep) hasPredicates() bool {
	return slices.ContainsFunc(s, func(each stride) bool { return each.Predicates != nil })
}

func (s sweep) looksOutward() bool {
	return slices.ContainsFunc(s, func(each stride) bool { return each.outward })
}

func (s sweep) isWide(set *schema.Set) bool {
	holders, rest := s.start(set)
	if len(rest) == 0 || countBelow(set, holders, "*") <= maxPaths {
		return false
	}

	most := mostPlainMatches
	if s.looksOutward() {
		most = maxPaths // An outline knows better where such a branch can be split, so it serves while it is cheap.
	} else if s.hasPredicates() {
		most = mostMatches
	}

	wildcards := 0
	for _, each := range rest {
		if each.anyDepth && countBelow(set, holders, each.Name) > most {
			return true
		}
		if each.Name == "*" {
			wildcards++
		}
	}
	return wildcards > mostWildcards && !s.looksOutward()
}

// doubt explains the first name that no node has.
func (s sweep) doubt(set *schema.Set) error {
	holders, rest := s.start(set)
	for _, each := range rest {
		if countBelow(set, holders, each.Name) == 0 {
			return errors.New(set.ExplainAbsent(each.Name))
		}
		for _, predicate := range each.Predicates {
			if name := comparedName(predicate); name != "" && set.SearchName(name).Below(set.Root) == 0 {
				return errors.New(set.ExplainAbsent(name))
			}
		}
	}
	return nil
}

// advance returns which strides may be the next after a node, given those that may be before it.
// The index after the last stride stands for a node that is selected, or below one.
func (s sweep) advance(before []bool, n *schema.Node) []bool {
	after := make([]bool, len(before))
	after[len(s)] = before[len(s)]
	for i, each := range s {
		after[i] = after[i] || (before[i] && each.anyDepth)
		after[i+1] = after[i+1] || (before[i] && each.fits(n))
	}
	return after
}

func (s sweep) atRoot() []bool {
	next := make([]bool, len(s)+1)
	next[0] = true
	return next
}

// touches goes by names alone. It counts the keys on the way to the claim, which its owner has as well.
func (s sweep) touches(claim data.Path, rights Rights) bool {
	if !Path(nil).touches(claim, rights) {
		return false
	}
	if s.looksOutward() {
		for range s.testedAbove(claim) {
			return true
		}
	}

	next := s.atRoot()
	for _, step := range claim {
		next = s.advance(next, step.Node)
		if next[len(s)] || (next[len(s)-1] && slices.ContainsFunc(step.Node.Keys, s[len(s)-1].fits)) {
			return true
		}
	}

	owned := claim.Last().Node
	absent := func(each stride) bool { return owned.Set.SearchName(each.Name).Below(owned) == 0 }
	for i := range s {
		if next[i] && !slices.ContainsFunc(s[i:], absent) {
			return true
		}
	}
	return false
}

// checkSplit refuses a predicate on an instance of which several publishers have parts.
func (s sweep) checkSplit(claims [][]data.Path) error {
	if !s.hasPredicates() && !s.looksOutward() {
		return nil
	}
	firstOwner := map[string]int{}
	for publisher, own := range claims {
		for _, claim := range own {
			for instance, by := range s.testedAbove(claim) {
				if first, known := firstOwner[instance]; known && first != publisher {
					return fmt.Errorf("the step %.200s needs the data of several publishers at once; "+
						"give the path to it in place of // or *", by.String())
				}
				firstOwner[instance] = publisher
			}
		}
	}
	return nil
}

// testedAbove yields the ancestors of a claim on which a stride's predicates may be evaluated,
// and those to which an outward stride may look.
func (s sweep) testedAbove(claim data.Path) iter.Seq2[string, stride] {
	return func(yield func(string, stride) bool) {
		next := s.atRoot()
		for depth, step := range claim {
			for i, each := range s {
				looksAtHolder := next[i] && each.outward && slices.ContainsFunc(step.Node.Holder.Members(), each.fits)
				if looksAtHolder && !yield(claim[:depth].String(), each) {
					return
				}

				tested := next[i] && each.Predicates != nil && each.fits(step.Node) && depth < len(claim)-1
				if tested && !yield(claim[:depth+1].String(), each) {
					return
				}
			}
			next = s.advance(next, step.Node)
		}
	}
}
