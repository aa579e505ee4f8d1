package plan_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/plan"
	"github.com/linecast/linecast/internal/yang/schema"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// tree returns what the publishers with these bits have.
func (n *node) tree(holders int) *data.Node {
	out := data.New(n.schema)
	for _, child := range n.children {
		switch s := child.schema; {
		case child.holders&holders == 0:
		case s.Type == nil:
			out.Put(child.tree(holders))
		default:
			out.SetAll(s, append(out.All(s), must(data.Parse(s, data.Literal{Text: child.value}))))
		}
	}
	return out
}

func fromTree(tree *data.Node) *node {
	n := &node{schema: tree.Schema}
	for _, s := range tree.Schema.Members() {
		for _, v := range tree.All(s) {
			n.children = append(n.children, &node{schema: s, value: v.String()})
		}
		for _, child := range tree.Nodes(s) {
			n.children = append(n.children, fromTree(child))
		}
	}
	return n
}

// facts counts how often each node is there. Keys and what may be an ancestor count once at most.
type facts map[string]int

func (f facts) add(n *node, path string) facts {
	for _, child := range n.children {
		at := path + child.segment()
		if s := child.schema; s.Kind == schema.Container || s.Keys != nil || s.IsKey() {
			f[at] = 1
		} else {
			f[at+"="+child.value]++
		}
		f.add(child, at)
	}
	return f
}

func (f facts) within(path string) facts {
	part := maps.Clone(f)
	maps.DeleteFunc(part, func(fact string, _ int) bool { return !strings.HasPrefix(fact, path) })
	return part
}

func wantFacts(t *rapid.T, what string, got, want facts) {
	if !maps.Equal(got, want) {
		t.Fatalf("%s (-want +got):\n%s", what, cmp.Diff(want, got))
	}
}

// drawFilter returns XPath and the model's way to evaluate it.
func drawFilter(t *rapid.T, set, carrier *schema.Set) (string, func(root *node) []*node) {
	if oneIn(t, 5) {
		elements := drawElements(t, set.Root)
		t.Log("subtree:", asXML(elements))
		held := must(codec.Decoder{Set: carrier}.Unmarshal(
			[]byte(`<c:filter xmlns:c="urn:c">`+asXML(elements)+`</c:filter>`), codec.XML))
		return must(filter.FromSubtree(set, held.Get("c:filter"))), func(root *node) []*node {
			return applySiblings(root, elements)
		}
	}
	a := drawAbsolute(t, set, 2)
	if !oneIn(t, 4) {
		return a.text, a.nodes
	}
	b := drawAbsolute(t, set, 1)
	return a.text + " | " + b.text, func(root *node) []*node { return slices.Concat(a.nodes(root), b.nodes(root)) }
}

func decodeComponent(set *schema.Set, encoding codec.Encoding, body []byte) *node {
	if encoding == codec.JSON {
		return fromTree(must(codec.Decoder{Set: set}.Unmarshal(body, encoding)))
	}
	document := must(codec.Read([]byte("<data>"+string(body)+"</data>"), encoding))
	return fromTree(must(codec.Decoder{Set: set}.Tree(document.Children[0])))
}

func TestComponentsCoverExactlyWhatOnePublisherWouldSend(t *testing.T) {
	set := testenv.Compile(t, coverModule)
	carrier := testenv.Compile(t, coverModule,
		`module c { yang-version 1.1; namespace "urn:c"; prefix c; anydata filter; }`)
	var cases, accepted, spread, general int
	testenv.Property(t, func(t *rapid.T) {
		text, evaluate := drawFilter(t, set, carrier)
		w := drawWorld(t, set)
		policy := drawPolicy(t, set)
		encoding := pick(t, codec.JSON, codec.XML)
		t.Logf("filter: %s\nclaims: %v\nrules: %v", text, w.claims, policy.Rules)
		visible := w.root.keep(func(n *node) bool { return n.readable(policy) })
		want := facts{}.add(visible.withSurroundings(evaluate(visible)), "")

		f := must(filter.Parse(set, text))
		mask := policy.Bind(set)
		checkSelect(t, f, mask, w.root.tree(1<<publishers-1), want)

		claims := make([][]data.Path, publishers)
		for publisher, texts := range w.claims {
			for _, claim := range texts {
				claims[publisher] = append(claims[publisher], must(filter.ParsePath(set, claim)))
			}
		}
		cases++
		if f.CheckSplit(claims, mask) != nil {
			return
		}
		got := facts{}
		senders := 0
		compiled := plan.Compile(set, f, mask, encoding)
		for publisher, own := range claims {
			component := decodeComponent(set, encoding, compiled.Append(nil, w.root.tree(1<<publisher)))
			if compiled.Err() != nil {
				t.Fatal(compiled.Err())
			}
			if component.children != nil &&
				!slices.ContainsFunc(own, func(claim data.Path) bool { return f.Touches(claim, mask) }) {
				t.Fatalf("publisher %d would get no component, but has %v", publisher, facts{}.add(component, ""))
			}
			got = got.add(component, "")
			senders += min(len(component.children), 1)
		}
		wantFacts(t, "the union of the components", got, want)
		accepted++
		if senders > 1 {
			spread++
		}
		if _, all := f.Paths(); !all && senders > 0 {
			general++
		}
	})
	t.Logf("of %d cases %d are accepted; %d of those have several senders, "+
		"and %d send the result of a general expression", cases, accepted, spread, general)
	if accepted < cases*3/5 || spread < cases/20 || general < cases/20 {
		t.Error("too few cases put the split to the test")
	}
}

// checkSelect also evaluates each port alone where the filter says that it can be.
func checkSelect(t *rapid.T, f filter.Filter, mask *filter.Mask, all *data.Node, want facts) {
	wantFacts(t, "Select", facts{}.add(fromTree(must(f.Select(all, mask))), ""), want)
	for _, port := range all.List("m:top/port") {
		entry := data.Path{}.With(port.Schema.Holder).To(port)
		if !f.SelfContained(entry) {
			continue
		}
		inside := "/top" + fromTree(port).segment()
		alone := facts{}.add(fromTree(must(f.Select(all.Along(entry), mask))), "")
		wantFacts(t, "Select on "+inside+" alone", alone.within(inside), want.within(inside))

		rest := facts{}.add(fromTree(must(f.Select(all.Without(entry), mask))), "")
		others := maps.Clone(want)
		maps.DeleteFunc(others, func(fact string, _ int) bool { return strings.HasPrefix(fact, inside) })
		rest["/top"] = 1
		others["/top"] = 1
		wantFacts(t, "Select without "+inside, rest, others)
	}
}
