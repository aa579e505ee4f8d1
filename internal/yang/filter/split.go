package filter

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/eval"
)

// A tie says that what is selected in a region depends on other data, in the same ancestor at the depth scope.
type tie struct {
	selected region
	reads    []read
	scope    int
}

type read struct {
	region
	// by names the part of the filter that reads.
	by string
}

func tieOf(yield eval.Yield) tie {
	t := tie{selected: regionOf(yield.Region), scope: yield.Scope}
	for _, r := range yield.Reads {
		t.reads = append(t.reads, read{regionOf(r.Region), r.By})
	}
	return t
}

// CheckSplit returns nil if the publishers, each applying the filter to its own claims, together select exactly
// what the filter selects of all their data, whatever the values. Each inner slice is the claims of one publisher.
// The error names the part of the filter that is at fault and schema nodes, but no publisher and no key.
func (f Filter) CheckSplit(claims [][]data.Path, mask *Mask) error {
	for _, s := range f.sweeps {
		if err := s.checkSplit(claims); err != nil {
			return err
		}
	}
	if len(f.ties) == 0 || len(claims) < 2 {
		return nil
	}
	rights := mask.Root()
	for _, t := range f.ties {
		if r := t.broken(claims, rights); r != nil {
			return fmt.Errorf("%.200s needs the data of several publishers at once: it looks at %s to select %s, "+
				"and no one publisher has all of that; "+
				"a predicate may test keys, or data that stays with the selected node",
				r.by, r.describe(), t.selected.describe())
		}
	}
	return nil
}

func (r region) describe() string {
	if len(r.path) == 0 {
		return "the whole datastore"
	}
	return r.path[len(r.path)-1].Node.Path()
}

// A tally is about one instance of a tie's scope.
type tally struct {
	first            int
	shared, selected bool
	read             *read
}

// broken returns a read that, in some instance of the scope,
// is not all with the one publisher who has the selected data.
func (t tie) broken(claims [][]data.Path, rights Rights) *read {
	tallies := map[string]*tally{}
	for publisher, own := range claims {
		for _, claim := range own {
			// Claims do not overlap, so one that ends at or above the scope has its instances to itself.
			if len(claim) <= t.scope {
				continue
			}

			selected := t.selected.touches(claim, rights)
			r := t.readOf(claim, rights)
			if !selected && r == nil {
				continue
			}

			instance := claim[:t.scope].String()
			if tallies[instance] == nil {
				tallies[instance] = &tally{first: publisher}
			}

			n := tallies[instance]
			n.shared = n.shared || n.first != publisher
			n.selected = n.selected || selected
			n.read = cmp.Or(n.read, r)
			if n.shared && n.selected && n.read != nil {
				return n.read
			}
		}
	}
	return nil
}

func (t tie) readOf(claim data.Path, rights Rights) *read {
	if i := slices.IndexFunc(t.reads, func(r read) bool { return r.touches(claim, rights) }); i >= 0 {
		return &t.reads[i]
	}
	return nil
}

// SelfContained reports whether what the filter selects inside the list entry at path depends on
// that entry alone, and what it selects elsewhere does not depend on it. Only containers lead to the entry.
func (f Filter) SelfContained(entry data.Path) bool {
	for _, s := range f.sweeps {
		for range s.testedAbove(entry) {
			return false
		}
	}
	reaches := func(r region) bool { return r.path.meets(entry) && r.keys.Admit(entry) }
	return !slices.ContainsFunc(f.ties, func(t tie) bool {
		readReaches := func(r read) bool { return reaches(r.region) }
		return t.scope < len(entry) && (reaches(t.selected) || slices.ContainsFunc(t.reads, readReaches))
	})
}
