package notif_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/fxamacker/cbor/v2"
	"github.com/google/go-cmp/cmp"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/dialect"
	"github.com/linecast/linecast/internal/yang/patch"
	"github.com/linecast/linecast/internal/yang/schema"
)

func everyKindOfMessage(f notif.Format) (all []notif.Message) {
	root := builtin.Schema().Root
	at := time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC)
	tree := data.New(root)
	list := tree.Add("ietf-netconf-acm:nacm").Add("rule-list", data.Text("a"))
	target := data.Path{{Node: list.Schema.Holder}}.To(list)
	var edits []patch.Edit
	for i, operation := range []patch.Operation{
		patch.Create, patch.Delete, patch.Insert, patch.Merge, patch.Move, patch.Replace, patch.Remove,
	} {
		where := []patch.Where{patch.First, patch.Last, patch.Before, patch.After}[i%4]
		edits = append(edits, patch.Edit{
			ID:        string(operation),
			Operation: operation,
			Target:    target,
			Value:     tree,
			Where:     where,
			Point:     target,
		})
	}
	contents := codec.AppendMembers(nil, f.Encoding, tree)
	bodies := [][]byte{
		notif.Periodic: contents,
		notif.Sync:     contents,
		notif.Change:   patch.Patch{ID: "0", Edits: edits}.AppendTo(nil, f.Encoding),
	}
	for _, publisher := range []*notif.Publisher{
		nil, {Leaf: dialect.Publishers(root.At("ietf-yang-push:push-update")), ID: data.Uint32(70000)},
	} {
		for occasion, body := range bodies {
			update := notif.Update{
				Occasion:   notif.Occasion(occasion),
				Made:       at,
				Observed:   at.Add(-time.Second),
				Body:       body,
				Incomplete: publisher == nil,
			}
			all = append(all, f.Updates(1<<31, publisher).Message(update))
		}
	}
	event := data.New(root.At("ietf-subscribed-notifications:subscription-resumed"))
	event.Set("id", data.Uint32(1))
	return append(all, f.Event(at, event), f.Record(at, tree))
}

// withCBORTypes rewrites JSON with null for type empty, and with the schema's values for the enums of a message.
func withCBORTypes(text string) string {
	change := builtin.Schema().Root.At("ietf-yang-push:push-change-update")
	edit := change.At("datastore-changes/yang-patch/edit")
	for _, leaf := range []*schema.Node{
		edit.At("operation"), edit.At("where"), change.At("ietf-yp-observation:point-in-time"),
	} {
		for name, number := range leaf.Type.Numbers {
			text = strings.ReplaceAll(text, leaf.Name+`":"`+name+`"`, leaf.Name+`":`+data.Int64(number).String())
		}
	}
	return strings.ReplaceAll(text, "[null]", "null")
}

func TestCBORMessagesSayWhatJSONOnesDo(t *testing.T) {
	decoder, err := cbor.DecOptions{DefaultMapType: reflect.TypeFor[map[string]any]()}.DecMode()
	if err != nil {
		t.Fatal(err)
	}
	for _, wrapper := range []notif.Wrapper{notif.RESTCONFWrapper, notif.HTTPSWrapper, notif.Envelope} {
		var jsonNumbers, cborNumbers notif.Sequence
		for range 20 { // Sequence numbers grow longer on the way.
			inCBOR := everyKindOfMessage(notif.Format{Wrapper: wrapper, Encoding: codec.CBOR, Hostname: "node"})
			asJSON := notif.Format{Wrapper: wrapper, Encoding: codec.JSON, Hostname: "node"}
			for i, inJSON := range everyKindOfMessage(asJSON) {
				inJSON.Stamp(&jsonNumbers)
				inCBOR[i].Stamp(&cborNumbers)
				var got, want any
				if err := decoder.Unmarshal(inCBOR[i].Bytes(), &got); err != nil {
					t.Fatalf("%v in %q", err, inCBOR[i].Bytes())
				}
				if err := json.Unmarshal([]byte(withCBORTypes(string(inJSON.Bytes()))), &want); err != nil {
					t.Fatal(err)
				}
				gotText, _ := json.Marshal(got)
				wantText, _ := json.Marshal(want)
				if diff := cmp.Diff(string(wantText), string(gotText)); diff != "" {
					t.Fatalf("(-JSON +CBOR)\n%s", diff)
				}
			}
		}
	}
}
