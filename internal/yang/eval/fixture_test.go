package eval_test

import (
	"testing"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/eval"
)

const (
	net = `module net { yang-version 1.1; namespace "urn:net"; prefix n;
		identity medium; identity wire { base medium; } identity fibre { base wire; } identity radio { base medium; }
		container net {
			list port {
				key name;
				leaf name { type string; }
				leaf speed { type uint32; }
				leaf medium { type identityref { base medium; } }
				leaf state { type enumeration { enum down { value -1; } enum testing; enum up { value 7; } } }
				leaf flags { type bits { bit lag; bit tap; } }
				leaf-list vlan { type uint16; ordered-by user; }
			}
			list route { key "table to"; leaf table { type uint8; } leaf to { type string; }
				leaf via { type leafref { path ../../port/name; } } }
			leaf uplink { type leafref { path ../port/name; } }
			leaf uplink-state { type leafref { path "../port[name = current()/../uplink]/state"; } }
			leaf pointer { type instance-identifier; }
			container timers {
				leaf hello { type uint8; default 0x10; }
				leaf kind { type identityref { base medium; } default n:radio; }
				leaf fast { when "../hello < 5"; type uint8; default 1; }
				leaf-list retry { type uint8; default 1; default 2; }
				choice mode { default auto; leaf auto { type uint8; default 3; }
					leaf manual { type uint8; default 4; } }
				leaf uptime { config false; type uint8; default 9; }
			}
		} }`
	extra = `module extra { yang-version 1.1; namespace "urn:extra"; prefix x; import net { prefix n; }
		augment /n:net/n:port { leaf speed { type string; } leaf colour { type string; } }
		container net { presence twin; } }`
	network = `{"net:net": {
		"port": [
			{"name": "a", "speed": 10, "medium": "fibre", "state": "up", "flags": "tap", "vlan": [3, 1, 2],
				"extra:speed": "slow", "extra:colour": "red"},
			{"name": "b", "speed": 100, "medium": "wire", "state": "testing", "vlan": [2]},
			{"name": "c", "speed": 1000, "medium": "radio"}],
		"route": [{"table": 1, "to": "x", "via": "b"}, {"table": 2, "to": "x", "via": "c"}],
		"uplink": "b", "uplink-state": "testing", "pointer": "/net:net/port[name='c']/speed"}}`
)

func fixture(t *testing.T) eval.Tree {
	t.Helper()
	root, err := codec.Decoder{Set: testenv.Compile(t, net, extra)}.Unmarshal([]byte(network), codec.JSON)
	if err != nil {
		t.Fatal(err)
	}
	return eval.Tree{Root: root}
}

func top(tree eval.Tree) data.Path { return data.Path{}.With(tree.Root.Schema.At("net:net")) }

// text evaluates at /net:net.
func text(tree eval.Tree, expression string) (string, error) {
	e, err := eval.Compile(tree.Root.Schema.Set, expression)
	if err != nil {
		return "", err
	}
	return e.Text(tree, top(tree))
}

func wantTexts(t *testing.T, tree eval.Tree, cases map[string]string) {
	t.Helper()
	for expression, want := range cases {
		if got, err := text(tree, expression); got != want || err != nil {
			t.Errorf("%s: got %q, %v; want %q", expression, got, err, want)
		}
	}
}
