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

// A recorder keeps what it is sent.
type recorder struct {
	sequence notif.Sequence
	messages []notif.Message
	// bodies has the address of each body as it was sent.
	bodies []*byte
}

func (*recorder) Inquire(context.Context) (notif.Receiver, error) { return notif.Receiver{}, nil }
func (r *recorder) Sequence() *notif.Sequence                     { return &r.sequence }

func (r *recorder) Send(_ context.Context, m *notif.Message) error {
	m.Stamp(&r.sequence)
	r.messages = append(r.messages, notif.Message{Head: m.Head, Body: slices.Clone(m.Body), Tail: m.Tail})
	r.bodies = append(r.bodies, &m.Body[0])
	return nil
}

// limited starts components whose receivers take messages of at most limit bytes, and whose queues are smaller still.
func limited(
	set *schema.Set, source *edited, spec link.Component, limit int, ids ...uint32,
) (*Engine, map[uint32]*recorder) {
	recorders := map[uint32]*recorder{}
	e := New(Config{
		Schema:     set,
		Source:     source,
		OwnsAll:    true,
		QueueBytes: 1,
		Log:        slog.Default(),
		Relay:      func(id uint32) notif.Sender { return recorders[id] },
	})
	for _, spec.Subscription = range ids {
		recorders[spec.Subscription] = &recorder{}
		e.Apply(link.Assignment{Put: []link.Component{spec}})
		e.components[spec.Key].spec.Endpoint = &notif.Endpoint{MaxMessage: limit}
	}
	return e, recorders
}

// specOf returns a component whose first data comes in a "periodic" update, a "sync" or a "patch".
func specOf(kind string) link.Component {
	spec := link.Component{Selection: link.Selection{Encoding: codec.JSON, OnChange: kind != "periodic"}}
	switch kind {
	case "periodic":
		spec.Period = time.Hour
		spec.Anchor = time.Now().Add(time.Minute)
		spec.Start = time.Now()
	case "sync":
		spec.OnChange.Sync = 1
	default:
		spec.OnChange.Joins = true
	}
	spec.Wrapper = notif.Envelope
	spec.Selection.Filter = "/"
	spec.Selection.Policy = filter.Policy{Default: true}
	return spec
}

func drawPorts(t *rapid.T, set *schema.Set, count *rapid.Generator[int]) *data.Node {
	var ports, rules []string
	for id := range count.Draw(t, "ports") {
		tags := make([]int, rapid.IntRange(0, 30).Draw(t, "tags"))
		for i := range tags {
			tags[i] = 200 - i
		}
		ports = append(ports, fmt.Sprintf(`{"id": %d, "mode": 1, "tag": %s, "box": {}, "log": {"line": [{"mode": 1}]}}`,
			id, must(json.Marshal(tags))))
		rules = append(rules, fmt.Sprintf(`{"id": %d}`, 20-id))
	}
	document := fmt.Sprintf(`{"m:c": {"mode": 2, "rule": [%s], "port": [%s]}}`,
		strings.Join(rules, ","), strings.Join(ports, ","))
	return must(codec.Decoder{Set: set}.Unmarshal([]byte(document), codec.JSON))
}

// wantOneUpdate checks that the messages are within the limit and differ only in their numbers and bodies.
func wantOneUpdate(t *rapid.T, messages []notif.Message, limit int) {
	var frames []string
	for _, m := range messages {
		before, after, _ := strings.Cut(string(m.Head), `"sequence-number":`)
		frames = append(frames, before+strings.TrimLeft(after, "0123456789")+string(m.Tail))
		if m.Size() > limit || !json.Valid(m.Bytes()) || strings.Contains(string(m.Tail), "incomplete") {
			t.Fatalf("with a limit of %d, got %d bytes: %s", limit, m.Size(), m.Bytes())
		}
	}
	if len(slices.Compact(frames)) != 1 {
		t.Fatalf("the frames are %q", frames)
	}
}

func TestLongUpdatesAreSplit(t *testing.T) {
	set := testenv.Compile(t, device)
	claims := []data.Path{{{Node: set.Root.At("m:c")}}}
	splits := map[string]int{}
	testenv.Property(t, func(t *rapid.T) {
		tree := drawPorts(t, set, rapid.IntRange(1, 5))
		limit := rapid.IntRange(680, 1000).Draw(t, "limit")
		kind := rapid.SampledFrom([]string{"periodic", "sync", "patch"}).Draw(t, "kind")
		source := &edited{Snapshot{Operational: tree, Claims: claims}}
		e, recorders := limited(set, source, specOf(kind), limit, 1, 4000000000)
		e.publish(time.Now().Add(2 * time.Minute))
		e.deliveries.Wait()

		messages := recorders[4000000000].messages
		wantOneUpdate(t, messages, limit)
		if got := rebuild(t, set, messages); canonical(got) != canonical(tree) {
			t.Fatalf("the receiver has %s\nwant %s", canonical(got), canonical(tree))
		}
		if len(recorders[1].messages) > 1 {
			splits[kind]++
			if kind == "periodic" && !slices.Equal(recorders[1].bodies, recorders[4000000000].bodies) {
				t.Fatal("two subscriptions do not share their pieces")
			}
		}
	})
	if min(splits["periodic"], splits["sync"], splits["patch"]) < 30 {
		t.Errorf("too few cases were split: %v", splits)
	}
}

// rebuild merges updates and applies patches, by the strict rules of RFC 8072.
func rebuild(t *rapid.T, set *schema.Set, messages []notif.Message) *data.Node {
	tree := data.New(set.Root)
	decoder := codec.Decoder{Set: set}
	patches := 0
	for _, m := range messages {
		if strings.Contains(string(m.Head), "push-update") {
			tree = data.Merge(tree, must(decoder.Unmarshal(m.Body, codec.JSON)))
			continue
		}
		body := strings.Replace(string(m.Body), "yang-patch", "ietf-yang-patch:yang-patch", 1)
		read := must(codec.Read([]byte(body), codec.JSON))
		p := must(patch.Decoder{Decoder: decoder, Encoding: codec.JSON}.Decode(read))
		if p.ID != strconv.Itoa(patches) {
			t.Fatalf("patch %d has the id %s", patches, p.ID)
		}
		patches++
		tree = must(patch.Apply(tree, p.Edits))
	}
	return tree
}
