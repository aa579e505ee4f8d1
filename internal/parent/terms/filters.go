package terms

import (
	"fmt"

	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/eval"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// A filterKind has the names of the nodes for one kind of filter.
type filterKind struct{ reference, list, subtree, xpath string }

var (
	selectionFilters = filterKind{
		reference: yp + "selection-filter-ref",
		list:      model.Filters + "/" + yp + "selection-filter",
		subtree:   yp + "datastore-subtree-filter",
		xpath:     model.XPathFilterLeaf,
	}
	streamFilters = filterKind{
		reference: "stream-filter-name",
		list:      model.Filters + "/stream-filter",
		subtree:   "stream-subtree-filter",
		xpath:     "stream-xpath-filter",
	}
)

// NamedFilter returns the path of the filter that a subscription refers to, or nil.
func NamedFilter(entry *data.Node) data.Path {
	kind := kindOfReference(entry)
	name := entry.Get(kind.reference)
	if !name.Exists() {
		return nil
	}
	list := entry.Schema.Set.Root.At(kind.list)
	return data.PathOf(list.Holder).With(list, name)
}

func kindOfReference(entry *data.Node) filterKind {
	if entry.Get(selectionFilters.reference).Exists() {
		return selectionFilters
	}
	return streamFilters
}

// Named is a filter that a subscription refers to.
type Named struct {
	// entry is the subscription with the reference in it.
	entry *data.Node
	// tree has the filter alone.
	tree *data.Node
}

func namedIn(entry, config *data.Node) *Named {
	if path := NamedFilter(entry); path != nil {
		return &Named{entry: entry, tree: config.Along(path)}
	}
	return nil
}

func (n *Named) path() data.Path {
	if n == nil {
		return nil
	}
	return NamedFilter(n.entry)
}

// MayBeSpeltOut reports whether a reader may be told the filter. One that is given by name has rights of its own.
func (t *Terms) MayBeSpeltOut(reader *rights.Rights) bool {
	return t.Named == nil || reader.MayReadWhole(t.Named.tree, t.Named.path())
}

// EntryFor returns the subscription as a reader is told it: with only the name of a filter that they may not read.
func (t *Terms) EntryFor(reader *rights.Rights) *data.Node {
	if t.MayBeSpeltOut(reader) {
		return t.Entry
	}
	return t.Named.entry
}

// spellOutFilter puts a named filter's content in place of its name, as a receiver is told it (RFC 8639, 2.7.1).
func spellOutFilter(entry, config *data.Node, where model.Place) (*data.Node, error) {
	path := NamedFilter(entry)
	if path == nil {
		return entry, nil
	}
	named := config.Find(path)
	if named == nil {
		return nil, NoSuchFilter(entry, where)
	}

	kind := kindOfReference(entry)
	spelt := entry.Copy()
	spelt.Set(kind.reference, data.Value{})
	spelt.Set(kind.subtree, named.Get(kind.subtree))
	spelt.Set(kind.xpath, named.Get(kind.xpath))
	return spelt, nil
}

// NoSuchFilter refuses the name by which a subscription refers to a filter.
func NoSuchFilter(entry *data.Node, where model.Place) *fault.Error {
	kind := kindOfReference(entry)
	hint := fmt.Sprintf("there is no filter %q under /%s", entry.Get(kind.reference), kind.list)
	refusal := where.Refuse(kind.reference, sn+"filter-unsupported", hint)
	refusal.Hints = &fault.Hints{Filter: hint}
	return refusal
}

// RefuseFilter refuses the selection filter of terms that have compiled.
func (t *Terms) RefuseFilter(where model.Place, cause error) error {
	_, node, _ := filterText(t.Entry.Schema.Set, t.Entry, selectionFilters)
	return badFilter(where, node, cause)
}

func badFilter(where model.Place, node string, cause error) error {
	refusal := where.Invalid(node, cause.Error())
	refusal.AppTag = sn + "filter-unsupported"
	refusal.Hints = &fault.Hints{Filter: cause.Error()}
	return refusal
}

// filterText returns the filter in a holder as XPath, and the name of the node that has it.
// Both are empty if there is none.
func filterText(set *schema.Set, holder *data.Node, kind filterKind) (text, node string, err error) {
	if v := holder.Get(kind.xpath); v.Exists() {
		return v.String(), kind.xpath, nil
	}
	if v := holder.Get(kind.subtree); v.Exists() {
		text, err = filter.FromSubtree(set, v)
		return text, kind.subtree, err
	}
	return "", "", nil
}

// compileSelectionFilter takes a holder whose filter nodes are in the module with that prefix.
func compileSelectionFilter(holder *data.Node, prefix string, where model.Place) (string, filter.Filter, error) {
	kind := filterKind{subtree: prefix + "datastore-subtree-filter", xpath: prefix + "datastore-xpath-filter"}
	text, node, err := filterText(holder.Schema.Set, holder, kind)
	if err != nil {
		return "", filter.Filter{}, badFilter(where, node, err)
	}
	if node == "" {
		text = "/"
	}

	selection, err := filter.Parse(holder.Schema.Set, text)
	if err != nil {
		return "", selection, badFilter(where, node, err)
	}
	return text, selection, nil
}

func compileEventFilter(holder *data.Node, where model.Place) (*eval.Expr, error) {
	var test *eval.Expr
	text, node, err := filterText(holder.Schema.Set.Events(), holder, streamFilters)
	if err == nil && node != "" {
		test, err = ParseEventFilter(holder.Schema.Set, text)
	}
	if err != nil {
		return nil, badFilter(where, node, err)
	}
	return test, nil
}

// ParseEventFilter compiles an XPath filter for a stream.
func ParseEventFilter(set *schema.Set, text string) (*eval.Expr, error) {
	return xpath.BlameQuotes(text, func(text string) (*eval.Expr, error) { return parseEventFilter(set, text) })
}

func parseEventFilter(set *schema.Set, text string) (*eval.Expr, error) {
	test, err := eval.Compile(set.Events(), text)
	if err != nil {
		return nil, err
	}
	return test, test.Footprint(set.Events().Root).Doubt
}

// CheckNamedFilters compiles the filters that an edit writes, whether or not a subscription uses them yet.
func CheckNamedFilters(before, after *data.Node) error {
	for _, kind := range []filterKind{selectionFilters, streamFilters} {
		for _, named := range after.List(kind.list) {
			path := data.PathTo(named)
			if data.Equal(before.Find(path), named) {
				continue
			}

			var err error
			if kind == selectionFilters {
				_, _, err = compileSelectionFilter(named, yp, model.Place(path))
			} else {
				_, err = compileEventFilter(named, model.Place(path))
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}
