package data_test

import (
	"testing"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/data"
)

const settings = `module m { yang-version 1.1; namespace "urn:m"; prefix m;
	container c {
		leaf mtu { type uint16; default 1500; }
		leaf-list dns { type string; default a; default b; }
		container timers { leaf hold { type uint8; default 3; } }
		container extra { presence on; leaf size { type uint8; default 4; } }
		choice mode {
			default auto;
			case auto { leaf retries { type uint8; default 5; } }
			case manual { leaf speed { type uint8; } leaf duplex { type boolean; default true; } }
		}
	} }`

func TestOnlyDefaultsInUseAreFilledIn(t *testing.T) {
	set := testenv.Compile(t, settings)
	always := func(data.Path) bool { return true }
	wantTree(t, tree(t, set, "").WithDefaults(false, always),
		`"mtu":1500,"dns":["a","b"],"timers":{"hold":3},"retries":5`)
	wantTree(t, tree(t, set, `"dns":["x"],"extra":{},"speed":1`).WithDefaults(false, always),
		`"mtu":1500,"dns":["x"],"timers":{"hold":3},"extra":{"size":4},"speed":1,"duplex":true`)

	const tag = `{"ietf-netconf-with-defaults:default":true}`
	butTimers := func(path data.Path) bool { return path.Last().Node.Name != "timers" }
	wantTree(t, tree(t, set, `"mtu":1500`).WithDefaults(true, butTimers),
		`"mtu":1500,"dns":["a","b"],"@dns":[`+tag+","+tag+`],"retries":5,"@retries":`+tag)
}

func TestTrimDropsWhatEqualsItsDefault(t *testing.T) {
	set := testenv.Compile(t, settings)
	wantTree(t, tree(t, set, `"mtu":1500,"dns":["a"],"extra":{"size":4},"retries":6`).TrimDefaults(),
		`"dns":["a"],"extra":{},"retries":6`)
}
