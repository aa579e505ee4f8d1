package plan_test

import (
	"fmt"
	"testing"

	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/plan"
)

// BenchmarkSplit compares writing 1,000 interfaces with cutting the result into messages for UDP.
func BenchmarkSplit(b *testing.B) {
	set := builtin.Schema()
	root := data.New(set.Root)
	list := root.Add("ietf-interfaces:interfaces")
	for i := range uint64(1000) {
		entry := list.Add("interface", data.Text(fmt.Sprint("xe-1/0/", i)))
		entry.Set("type", data.Identity("iana-if-type:ethernetCsmacd"))
		entry.Set("oper-status", data.Text("up"))
		statistics := entry.Add("statistics")
		for _, counter := range statistics.Schema.Members()[1:] {
			statistics.SetValue(counter, data.Uint64(i*1_000_003))
		}
	}
	for _, encoding := range []codec.Encoding{codec.JSON, codec.XML, codec.CBOR} {
		compiled := plan.Compile(set, must(filter.Parse(set, "/interfaces")), filter.Policy{Default: true}.Bind(set),
			encoding)
		text := compiled.Append(nil, root)
		b.Run(string(encoding)+"/write", func(b *testing.B) {
			for b.Loop() {
				text = compiled.Append(text[:0], root)
			}
		})
		b.Run(string(encoding)+"/split", func(b *testing.B) {
			var pieces codec.Pieces
			for b.Loop() {
				pieces.Split(text, encoding, set.Root, 65000)
			}
		})
	}
}
