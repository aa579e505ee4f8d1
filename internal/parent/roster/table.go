package roster

import (
	"slices"

	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A claim is a subtree that a publisher has. Its path is nil if the text is not valid, or not allowed.
type claim struct {
	text string
	path data.Path
	// yields is set for a claim that holds only while no other publisher wants any of it.
	yields bool
}

func parseClaims(set *schema.Set, texts []string) []claim {
	claims := make([]claim, len(texts))
	for i, text := range texts {
		path, _ := filter.ParsePath(set, text) // It is refused, and shown as such.
		claims[i] = claim{text: text, path: path}
	}
	return claims
}

// A Table is the resource-location table: who owns what. No two granted claims overlap. It never changes.
type Table struct {
	// holdings are in order of publisher id.
	holdings []holding
	self     *Publisher
	// index is nil in a table that is only scanned.
	index *claimTree
	// These are by carrier: the publisher that pushes the data.
	claimsByCarrier [][]data.Path
	notOnChange     map[*Publisher][]string
}

type holding struct {
	publisher *Publisher
	granted   []claim
	refused   []string
}

func byPublisher(a, b holding) int { return byID(a.publisher, b.publisher) }

func (h holding) grantedPaths() []string {
	paths := make([]string, len(h.granted))
	for i, c := range h.granted {
		paths[i] = c.text
	}
	return paths
}

// buildTable lets whoever had a subtree in the previous table keep it. Among new claims the first publisher wins.
func buildTable(self *Publisher, publishers []*Publisher, claims map[*Publisher][]claim, previous *Table) *Table {
	t := &Table{self: self, index: &claimTree{}, notOnChange: map[*Publisher][]string{}}
	for _, p := range publishers {
		t.holdings = append(t.holdings, holding{publisher: p})
	}

	had := previous.grants()
	for _, incumbents := range []bool{true, false} {
		for i := range t.holdings {
			h := &t.holdings[i]
			for _, c := range claims[h.publisher] {
				switch {
				case c.yields || had[grant{h.publisher, c.text}] != incumbents:
				case c.path != nil && t.index.add(c.path, h.publisher):
					h.granted = append(h.granted, c)
				default:
					h.refused = append(h.refused, c.text)
				}
			}
		}
	}
	t.grantYielding(claims)
	t.groupByCarrier()
	return t
}

type grant struct {
	to   *Publisher
	text string
}

func (t *Table) grants() map[grant]bool {
	if t == nil {
		return nil
	}
	all := map[grant]bool{}
	for _, h := range t.holdings {
		for _, c := range h.granted {
			all[grant{h.publisher, c.text}] = true
		}
	}
	return all
}

func (t *Table) groupByCarrier() {
	for _, h := range t.holdings {
		carrier := t.carrier(h.publisher)
		t.notOnChange[carrier] = append(t.notOnChange[carrier], h.publisher.unreported()...)
		if carrier == h.publisher {
			t.claimsByCarrier = append(t.claimsByCarrier, t.Carried(carrier))
		}
	}
}

// carrier returns who pushes an owner's data.
// An agent that cannot export gets no component (multi-stream-originators-00, 5).
func (t *Table) carrier(owner *Publisher) *Publisher {
	if owner.hello.NoExport {
		return t.self
	}
	return owner
}

// Carried returns the claims whose data a publisher pushes.
func (t *Table) Carried(carrier *Publisher) []data.Path {
	var paths []data.Path
	for _, h := range t.holdings {
		if t.carrier(h.publisher) == carrier {
			for _, c := range h.granted {
				paths = append(paths, c.path)
			}
		}
	}
	return paths
}

// Agents returns those that push their own data.
func (t *Table) Agents() []*Publisher {
	var agents []*Publisher
	for _, h := range t.holdings {
		if t.carrier(h.publisher) != t.self {
			agents = append(agents, h.publisher)
		}
	}
	return agents
}

// NotExporting returns the agents that cannot push, and own something that is wanted.
func (t *Table) NotExporting(wanted func(data.Path) bool) []*Publisher {
	var agents []*Publisher
	for _, h := range t.holdings {
		if h.publisher.hello.NoExport && slices.ContainsFunc(h.granted, func(c claim) bool { return wanted(c.path) }) {
			agents = append(agents, h.publisher)
		}
	}
	return agents
}

func everywhere(reader *rights.Rights) func(*Publisher) *rights.Rights {
	return func(*Publisher) *rights.Rights { return reader }
}

// owners returns the publishers that may have data which the filter selects and the user may read.
func (t *Table) owners(f filter.Filter, rightsAt func(*Publisher) *rights.Rights) []*Publisher {
	var owners []*Publisher
	if entries, pinned := f.Entries(); pinned && t.index != nil {
		for _, entry := range entries {
			t.index.visit(entry, func(c *claimTree) {
				if !slices.Contains(owners, c.owner) && rightsAt(c.owner).Reaches(f, c.path) {
					owners = append(owners, c.owner)
				}
			})
		}
		slices.SortFunc(owners, byID)
		return owners
	}

	for _, h := range t.holdings {
		reader := rightsAt(h.publisher)
		if slices.ContainsFunc(h.granted, func(c claim) bool { return reader.Reaches(f, c.path) }) {
			owners = append(owners, h.publisher)
		}
	}
	return owners
}
