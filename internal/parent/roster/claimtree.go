package roster

import "github.com/linecast/linecast/internal/yang/data"

// A claimTree has a level for each edge of the claims' paths.
type claimTree struct {
	// owner and path are set at a claim.
	owner *Publisher
	path  data.Path
	below map[data.Edge]*claimTree
}

// add takes the subtree at path unless some of it is taken.
func (t *claimTree) add(path data.Path, owner *Publisher) bool {
	for _, edge := range path.Edges() {
		if t.owner != nil {
			return false
		}
		if t.below == nil {
			t.below = map[data.Edge]*claimTree{}
		}
		if t.below[edge] == nil {
			t.below[edge] = &claimTree{}
		}
		t = t.below[edge]
	}
	if t.owner != nil || len(t.below) > 0 {
		return false
	}
	t.owner = owner
	t.path = path
	return true
}

// visit calls each with every claim that overlaps the subtree at path.
func (t *claimTree) visit(path data.Path, each func(*claimTree)) {
	for _, edge := range path.Edges() {
		if t.owner != nil {
			break
		}
		t = t.below[edge]
		if t == nil {
			return
		}
	}
	if t.owner != nil {
		each(t)
	}
	for _, below := range t.below {
		below.visit(nil, each)
	}
}
