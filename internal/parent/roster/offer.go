package roster

import (
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
)

// Offer replaces the parent's yielding claims. Each is granted, in their order, if none of it is taken.
// The first must hold all the others.
func (r *Roster) Offer(paths []data.Path) {
	r.mu.Lock()
	claims := slices.DeleteFunc(slices.Clone(r.claims[r.self]), func(c claim) bool { return c.yields })
	for _, path := range paths {
		claims = append(claims, claim{text: path.String(), path: path, yields: true})
	}
	r.claims[r.self] = claims

	hasAll := slices.ContainsFunc(r.Table().OwnClaims(), paths[0].Equal)
	if !hasAll {
		r.rebuildTable()
	}
	r.mu.Unlock()

	if !hasAll {
		r.config.Changed()
	}
}

// OwnClaims returns what the parent has been granted.
func (t *Table) OwnClaims() (paths []data.Path) {
	for _, h := range t.holdings {
		if h.publisher == t.self {
			for _, c := range h.granted {
				paths = append(paths, c.path)
			}
		}
	}
	return paths
}

// grantYielding gives out what the other claims have left. A yielding claim that is taken is no fault.
func (t *Table) grantYielding(claims map[*Publisher][]claim) {
	for i := range t.holdings {
		h := &t.holdings[i]
		for _, c := range claims[h.publisher] {
			switch {
			case !c.yields:
			case c.path == nil:
				h.refused = append(h.refused, c.text)
			case t.index.add(c.path, h.publisher):
				h.granted = append(h.granted, c)
			}
		}
	}
}
