package datastore_test

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"reflect"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/parent/datastore"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/parenttest"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/plan"
)

const splicedDevice = `"ietf-interfaces:interfaces": {"interface": [
	{"name": "a", "type": "iana-if-type:ethernetCsmacd", "description": "\"<up>\", {}", "higher-layer-if": ["b", "c"],
		"statistics": {"in-octets": "1"}, "ietf-ip:ipv4": {"address": [{"ip": "192.0.2.1", "prefix-length": 24}]}},
	{"name": "b"},
	{"name": "c", "enabled": false, "statistics": {"in-octets": "3", "out-errors": 4}, "ietf-ip:ipv6": {},
		"ietf-ip:ipv4": {"address": [{"ip": "192.0.2.2", "prefix-length": 24}, {"ip": "192.0.2.3"}]}}]}`

var (
	// Several agents have parts of the entry c, and of a list in it.
	splicedClaims = []string{
		parenttest.Interface("a"),
		parenttest.Interface("b"),
		parenttest.Interface("c") + "/enabled",
		parenttest.Interface("c") + "/statistics",
		parenttest.Interface("c") + "/ietf-ip:ipv6",
		parenttest.Interface("c") + "/ietf-ip:ipv4/address[ip='192.0.2.2']",
		parenttest.Interface("c") + "/ietf-ip:ipv4/address[ip='192.0.2.3']",
	}
	splicedTargets = []string{
		"", "/interface", "/interface=a", "/interface=b", "/interface=c", "/interface=none", "/interface=b/statistics",
		"/interface=c/statistics", "/interface=c/ietf-ip:ipv4", "/interface=c/ietf-ip:ipv6", "/interface=c/enabled",
		"/interface=c/ietf-ip:ipv4/address", "/interface=c/ietf-ip:ipv4/address=192.0.2.3",
	}
	splicedSecrets = []string{
		parenttest.Interfaces,
		parenttest.Interfaces + "/interface",
		parenttest.Interfaces + "/interface/name",
		parenttest.Interfaces + "/interface/statistics/in-octets",
		parenttest.Interfaces + "/interface/ietf-ip:ipv4/ietf-ip:address",
		parenttest.Interface("a"),
		parenttest.Interface("c"),
		parenttest.Interface("c") + "/statistics",
	}
)

// answerReads does as an agent's engine, or with an old hello as that of the first release.
func answerReads(ctx context.Context, publishers *roster.Roster, agent *roster.Publisher, masks bool, has *data.Node) {
	set := builtin.Schema()
	for assignment := range agent.Assignments(ctx) {
		for _, read := range assignment.Reads {
			if !masks {
				read = link.Read{ID: read.ID, Path: read.Path}
			}
			policy := cmp.Or(read.Policy, &filter.Policy{Rules: []filter.Rule{{Permit: true}}})
			selection, _ := filter.Parse(set, read.Path) // A bad one selects nothing.
			text := plan.Compile(set, selection, policy.Bind(set), cmp.Or(read.Encoding, codec.JSON)).Append(nil, has)
			_ = publishers.Answer(read.ID, bytes.NewReader(text), int64(len(text))) // This reader cannot fail.
		}
	}
}

// joinAgents deals the device out to three agents, each of which may be old, scoped, or cut off for its silence.
func joinAgents(t *testing.T, draw *rapid.T, publishers *roster.Roster) (dismiss func()) {
	device := parenttest.Tree(t, splicedDevice)
	var claims [3][]string
	var paths [3][]data.Path
	for _, claim := range splicedClaims {
		path, err := filter.ParsePath(builtin.Schema(), claim)
		parenttest.Check(t, err)
		owner := rapid.IntRange(0, len(claims)-1).Draw(draw, "owner")
		claims[owner] = append(claims[owner], claim)
		paths[owner] = append(paths[owner], path)
	}

	ctx, cancel := context.WithCancel(t.Context())
	var answering sync.WaitGroup
	var agents []*roster.Publisher
	for i := range claims {
		kind := rapid.SampledFrom([]string{"new", "new", "new", "old", "scoped", "silent"}).Draw(draw, "kind")
		hello := parenttest.Hello(uint32(i + 1))
		hello.MasksReads = kind != "old"
		has := device.Extract(paths[i])
		if kind == "scoped" && claims[i] != nil {
			hello.Scope, _ = link.ParseScope(builtin.Schema(), claims[i]) // They have been parsed.
			has = data.Merge(has, parenttest.Tree(t, `"ietf-interfaces:interfaces": {"interface": [{"name": "x"}]}`))
		}

		agent, err := publishers.Register(ctx, hello)
		parenttest.Check(t, err)
		publishers.Claim(agent, claims[i])
		if kind == "silent" {
			publishers.CutOff(agent)
		}
		agents = append(agents, agent)
		answering.Go(func() { answerReads(ctx, publishers, agent, hello.MasksReads, has) })
	}
	return func() {
		cancel()
		answering.Wait()
		for _, agent := range agents {
			publishers.Dismiss(t.Context(), agent, roster.Departure{Goodbye: true})
		}
	}
}

func drawQuery(t *testing.T, draw *rapid.T) door.Query {
	q := door.Query{
		User:     rapid.SampledFrom([]rights.User{parenttest.Admin, parenttest.Olga}).Draw(draw, "user"),
		View:     rapid.SampledFrom([]door.View{door.Unified, door.Operational}).Draw(draw, "view"),
		Encoding: rapid.SampledFrom([]codec.Encoding{codec.JSON, codec.XML}).Draw(draw, "encoding"),
	}
	if rapid.IntRange(0, 5).Draw(draw, "below the root") > 0 {
		q.Path = parenttest.Path(t, parenttest.Interfaces+rapid.SampledFrom(splicedTargets).Draw(draw, "target"))
	}
	switch rapid.IntRange(0, 15).Draw(draw, "parameter") {
	case 12:
		q.Depth = 2
	case 13:
		q.Content = door.StateContent
	case 14:
		q.Defaults = door.ReportAllTagged
	case 15:
		q.Fields = door.Fields{}
	}
	return q
}

func TestASplicedAnswerIsTheMergedOne(t *testing.T) {
	var stores []*datastore.Running
	for _, secret := range splicedSecrets {
		running := parenttest.NewBase(t).Running()
		rule := parenttest.Merge(t, parenttest.Admin, parenttest.DenyOlga(secret))
		_, err := running.Edit(t.Context(), rule, parenttest.Accept)
		parenttest.Check(t, err)
		stores = append(stores, running)
	}
	publishers := parenttest.NewBase(t).Roster()

	var merges, spliced int
	counted := func(ctx context.Context, own *data.Node, at data.Path, r *rights.Rights) (*data.Node, []string, error) {
		merges++
		return publishers.Gather(ctx, own, at, r)
	}
	testenv.Property(t, func(draw *rapid.T) {
		defer joinAgents(t, draw, publishers)()
		for range 2 {
			running := stores[rapid.IntRange(0, len(stores)-1).Draw(draw, "secret")]
			slow := datastore.Reader{Running: running, Gather: publishers.Gather}
			fast := datastore.Reader{Running: running, Gather: counted, GatherPieces: publishers.GatherPieces}
			q := drawQuery(t, draw)

			merges = 0
			got, gotErr := fast.Read(t.Context(), q)
			want, wantErr := slow.Read(t.Context(), q)
			if describe(got) != describe(want) || !reflect.DeepEqual(gotErr, wantErr) {
				draw.Fatalf("at %s\n got %s, %#v\nwant %s, %#v", q.Path, describe(got), gotErr, describe(want), wantErr)
			}
			if merges == 0 {
				spliced++
			} else if plain := q.Depth == 0 && q.Content == "" && q.Defaults == "" && q.Fields == nil; plain &&
				gotErr == nil && len(q.Path) > 1 && q.Path.Last().Node.Type == nil {
				draw.Fatalf("%s was merged", q.Path)
			}
		}
	})
	if spliced == 0 {
		t.Error("no answer was spliced")
	}
}

func describe(a door.Answer) string {
	return fmt.Sprintf("%s, %d instances, %v, missing %q", bytes.Join(a.Text, nil), a.Instances, a.Version, a.Missing)
}
