package engine

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/patch"
	"github.com/linecast/linecast/internal/yang/schema"
)

const device = `module m { yang-version 1.1; namespace "urn:m"; prefix m;
	container c {
		leaf mode { type uint8; }
		leaf-list order { ordered-by user; type uint8; }
		list rule { key id; ordered-by user; leaf id { type uint8; } leaf mode { type uint8; } }
		list port {
			key id; leaf id { type uint8; } leaf mode { type uint8; }
			leaf-list tag { type uint8; }
			container box { presence on; leaf mode { type uint8; } }
			container log { config false; list line { leaf mode { type uint8; } } }
			choice kind { leaf left { type uint8; } leaf right { type uint8; } }
		}
	} }`

// An edited source holds a tree that a test changes.
type edited struct{ snapshot Snapshot }

func (*edited) Describe() Description                 { return Description{} }
func (*edited) Watch(context.Context, Listener) error { return nil }

func (s *edited) Sample(Demand) (Snapshot, error) {
	snapshot := s.snapshot
	s.snapshot.Changed = nil
	return snapshot, nil
}

// A replica applies what it is sent, as a receiver would.
type replica struct {
	t       *rapid.T
	tree    *data.Node
	patchID int
	edits   map[patch.Operation]int
}

func (*replica) Inquire(context.Context) (notif.Receiver, error) { return notif.Receiver{}, nil }
func (*replica) Sequence() *notif.Sequence                       { return new(notif.Sequence) }

func (r *replica) Send(_ context.Context, m *notif.Message) error {
	decoder := codec.Decoder{Set: r.tree.Schema.Set}
	if strings.Contains(string(m.Head), "push-update") {
		r.tree = must(decoder.Unmarshal(m.Body, codec.JSON))
		r.patchID = 0
		return nil
	}
	body := strings.Replace(string(m.Body), "yang-patch", "ietf-yang-patch:yang-patch", 1)
	p := must(patch.Decoder{Decoder: decoder, Encoding: codec.JSON}.Decode(must(codec.Read([]byte(body), codec.JSON))))
	if p.ID != strconv.Itoa(r.patchID) || len(p.Edits) == 0 {
		r.t.Errorf("patch %d is %s", r.patchID, body)
	}
	for i, edit := range p.Edits {
		r.edits[edit.Operation]++
		// In YANG-Push these are no errors where there has been churn (RFC 8641, 3.5.2).
		switch edit.Operation {
		case patch.Create, patch.Insert:
			p.Edits[i].Operation = patch.Replace
		case patch.Delete:
			p.Edits[i].Operation = patch.Remove
		default:
		}
	}
	r.tree = must(patch.Apply(r.tree, p.Edits))
	r.patchID++
	return nil
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func drawEdit(t *rapid.T, set *schema.Set) patch.Edit {
	n := func() int { return rapid.IntRange(0, 3).Draw(t, "n") }
	id, value := n(), n()
	port := fmt.Sprint("/port=", id)
	choice := rapid.SampledFrom([][2]string{
		{"/mode", `"m:mode": %[2]d`}, {fmt.Sprint("/order=", id), `"m:order": [%[1]d]`},
		{fmt.Sprint("/rule=", id), `"m:rule": [{"id": %d, "mode": %d}]`},
		{port, `"m:port": [{"id": %d, "mode": %d}]`}, {port + "/mode", `"m:mode": %[2]d`},
		{fmt.Sprint(port, "/tag=", value), `"m:tag": [%[2]d]`},
		{port + "/box", `"m:box": {"mode": %[2]d}`}, {port + "/box/mode", `"m:mode": %[2]d`},
		{port + "/log", `"m:log": {"line": [{"mode": %d}, {"mode": %d}]}`},
		{port + "/left", `"m:left": %[2]d`}, {port + "/right", `"m:right": %[2]d`},
	}).Draw(t, "target")
	edit := patch.Edit{Operation: patch.Remove, Target: must(data.ParseURI(set, nil, "m:c"+choice[0]))}
	if n() == 2 {
		return edit
	}
	body := "{" + fmt.Sprintf(choice[1], id, value) + "}"
	edit.Operation = patch.Replace
	edit.Value = must(codec.Decoder{Set: set}.Resource(must(codec.Read([]byte(body), codec.JSON)), edit.Target))
	if edit.Target.Last().Node.OrderedByUser {
		edit.Where = rapid.SampledFrom([]patch.Where{"", patch.First, patch.Last}).Draw(t, "where")
	}
	return edit
}

func drawPolicy(t *rapid.T) filter.Policy {
	path := rapid.SampledFrom([]string{
		"", "/c/port[id=1]", "/c/port/mode", "/c/order[.=2]", "/c/rule[id=0]", "/c/port/box",
	}).Draw(t, "hidden")
	return filter.Policy{Default: true, Rules: []filter.Rule{{Path: path, Permit: path == ""}}}
}

// canonical sorts what has no order of its own.
func canonical(n *data.Node) string {
	var members []string
	for _, member := range n.Schema.Members() {
		var items []string
		for _, v := range n.All(member) {
			items = append(items, v.String())
		}
		for _, child := range n.Nodes(member) {
			if text := canonical(child); text != "null" || member.Presence {
				items = append(items, text)
			}
		}
		if !member.OrderedByUser && member.Config {
			slices.Sort(items)
		}
		if items != nil {
			members = append(members, member.Name+"="+strings.Join(items, " "))
		}
	}
	return strings.ReplaceAll(string(must(json.Marshal(members))), `\`, "")
}

func TestSyncAndPatchesRebuildTheSelection(t *testing.T) {
	set := testenv.Compile(t, device)
	start := must(codec.Decoder{Set: set}.Unmarshal([]byte(`{"m:c": {"mode": 2, "order": [0, 1, 2, 3],
		"rule": [{"id": 0, "mode": 1}, {"id": 1, "mode": 1}, {"id": 2}],
		"port": [{"id": 0, "mode": 1}, {"id": 1, "mode": 2, "tag": [1]}]}}`), codec.JSON))
	seen := map[patch.Operation]int{}
	testenv.Property(t, func(t *rapid.T) {
		source := &edited{Snapshot{Operational: start, Claims: []data.Path{{{Node: set.Root.At("m:c")}}}}}
		receiver := &replica{t: t, tree: data.New(set.Root), edits: seen}
		e := New(Config{
			Schema:     set,
			Source:     source,
			OwnsAll:    true,
			QueueBytes: 1 << 20,
			Log:        slog.Default(),
			Relay:      func(uint32) notif.Sender { return receiver },
		})
		spec := link.Component{
			OnChange: link.OnChange{Sync: 1},
			Selection: link.Selection{OnChange: true, Encoding: codec.JSON, Policy: drawPolicy(t),
				Filter: rapid.SampledFrom([]string{
					"/", "/c/port[mode=1]", "/c/port[not(box)]/tag | /c/order", "/c/rule[mode!=0] | /c/port/box/mode",
					"/c[mode=2]/port",
					"/c/port[mode=../mode]", "/c/port/tag[.=1]/..", "/c/rule[1]",
				}).Draw(t, "filter")},
		}
		apply := func() {
			e.Apply(link.Assignment{Put: []link.Component{spec}})
			e.publish(time.Now())
		}
		for step := range 12 {
			switch rapid.IntRange(0, 11).Draw(t, "step") {
			case 4, 5:
				spec.Paused = !spec.Paused // Changes gather as in a dampening period.
			case 6:
				spec.Selection.Policy = drawPolicy(t)
			case 7:
				spec.OnChange.Sync += uint64(step % 2)
			default:
				edit := drawEdit(t, set)
				source.snapshot.Operational = must(patch.Apply(source.snapshot.Operational, []patch.Edit{edit}))
				source.snapshot.Changed = []data.Path{edit.Target}
				listener{e}.Changed()
			}
			apply()
			e.deliveries.Wait()
			want := must(must(filter.Parse(set, spec.Selection.Filter)).Select(source.snapshot.Operational,
				spec.Selection.Policy.Bind(set)))
			if !spec.Paused && canonical(receiver.tree) != canonical(want) {
				t.Fatalf("the receiver has %s\nwant %s", canonical(receiver.tree), canonical(want))
			}
		}
	})
	for _, operation := range []patch.Operation{patch.Create, patch.Delete, patch.Insert, patch.Move, patch.Replace} {
		if seen[operation] < 30 {
			t.Errorf("too few cases had %s: %v", operation, seen)
		}
	}
}
