package validate_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/validate"
)

const modes = `leaf mode { type string; }
	leaf a { when "../mode = 'on'"; type int8; }
	leaf b { when "../a"; type int8; }
	leaf instead { when "not(../a) or ../mode = 'on'"; type int8; }
	container box { list l { key k; leaf k { type int8; }
		container in { leaf v { when "/c/mode = 'on'"; type int8; } } } }
	container tail { when "../mode = 'on'"; leaf-list v { type int8; } }`

func TestSettle(t *testing.T) {
	set := testenv.Compile(t, module(modes))
	for _, c := range []struct{ before, after, want, refusal string }{
		{before: `"mode":"on","a":1,"b":1`, after: `"mode":"off","a":1,"b":1`, want: `"mode":"off"`},
		{before: `"mode":"on","a":1,"instead":1`, after: `"a":1,"instead":1`, want: `"instead":1`},
		{before: `"mode":"on","a":1`, after: `"a":1,"instead":1`, want: `"instead":1`},
		{before: `"mode":"on","tail":{"v":[1,2]}`, after: `"mode":"off","tail":{"v":[1]}`, want: `"mode":"off"`},
		{
			before: `"mode":"on","box":{"l":[{"k":1,"in":{"v":1}},{"k":2,"in":{"v":1}}]}`,
			after:  `"box":{"l":[{"k":1,"in":{"v":1}},{"k":2,"in":{"v":1}}]}`, want: `"box":{"l":[{"k":1},{"k":2}]}`,
		},
		{before: ``, after: `"a":1`, refusal: "unknown-element /a"},
		{before: `"mode":"on","a":1`, after: `"a":2`, refusal: "unknown-element /a"},
		{before: `"mode":"on","a":1`, after: `"a":1,"b":1`, refusal: "unknown-element /b"},
		{before: `"mode":"on","tail":{"v":[1]}`, after: `"tail":{"v":[1,2]}`, refusal: "unknown-element /tail"},
	} {
		after := tree(t, set, c.after)
		settled, err := validate.Settle(tree(t, set, c.before), after)
		wantVerdict(t, c.after, err, c.refusal)
		if err == nil && render(settled) != document(c.want) {
			t.Errorf("%s: got %s", c.after, render(settled))
		}
		if render(after) != document(c.after) {
			t.Errorf("%s was changed to %s", c.after, render(after))
		}
	}
}

func TestApplies(t *testing.T) {
	set := testenv.Compile(t, module(modes))
	c := data.Path{}.With(set.Root.At("m:c"))
	inEntry := c.Along("box").With(set.Root.At("m:c/box/l"), data.Int32(1)).Along("in/v")
	for mode, want := range map[string]bool{"on": true, "off": false} {
		root := tree(t, set, `"box":{"l":[{"k":1}]},"mode":"`+mode+`"`)
		if validate.Applies(root, c.Along("a")) != want || validate.Applies(root, inEntry) != want ||
			!validate.Applies(root, c.Along("mode")) {
			t.Errorf("wrong with the mode %s", mode)
		}
	}
}

func TestARemovedTargetNamesItsUser(t *testing.T) {
	set := testenv.Compile(t, module(`list sink { key name; leaf name { type string; } leaf-list port { type int8; } }
		list job { key id; leaf id { type int8; } list out { key n; leaf n { type int8; }
			leaf to { type leafref { path /c/sink/name; } }
			leaf port { type leafref { path "/c/sink[name = current()/../to]/port"; } } } }`))
	const at = "data-missing instance-required /job[id='7']/out[n='1']"
	job := func(to string) string { return `,"job":[{"id":7,"out":[{"n":1,"to":"` + to + `","port":1}]}]` }
	const sinks = `"sink":[{"name":"x","port":[1]},{"name":"y"}]`
	before := tree(t, set, sinks+job("x"))
	for after, want := range map[string]struct{ verdict, mentions string }{
		`"sink":[{"name":"y"}]` + job("x"): {at + `/to: sink "x" is in use by job 7`, "[/m:c/sink[name='x']/name]"},
		`"sink":[{"name":"x"}]` + job("x"): {
			at + `/port: port 1 is in use by job 7`, "[/m:c/sink[name='x']/port[.='1']]",
		},
		sinks + job("z"): {at + `/to: to: there is no sink with the name "z"`, "[]"},
		sinks + job("y"): {at + `/port: port: there is no sink with the port 1`, "[]"},
	} {
		err := validate.Config(before, tree(t, set, after))
		wantVerdict(t, after, err, want.verdict)
		if e, ok := errors.AsType[*validate.Error](err); ok && fmt.Sprint(e.Mentions) != want.mentions {
			t.Errorf("%s: mentions %s", after, e.Mentions)
		}
	}
}

func TestInput(t *testing.T) {
	set := testenv.Compile(t, `module m { yang-version 1.1; namespace "urn:m"; prefix p;
		container c { leaf-list name { type string; } }
		rpc go { input {
			must "not(n = 9)";
			leaf n { type int8; mandatory true; }
			leaf extra { when "/go/n = 1 or ../n = 2"; type int8; }
			leaf near { when "../n = 1"; type leafref { path ../n; } }
			leaf far { type leafref { path ../../c/name; } } } } }`)
	path := data.Path{}.With(set.Root.At("m:go")).Along("input")
	for members, want := range map[string]string{
		`"n":1,"near":1,"extra":1,"far":"a"`: "",
		``:                                   "missing-element /m:go/input/n",
		`"n":9`:                              "operation-failed must-violation /m:go/input:",
		`"n":2,"near":2`:                     "unknown-element /m:go/input/near",
		`"n":1,"near":2`:                     "data-missing instance-required /m:go/input/near",
		`"n":1,"far":"z"`:                    "",
		`"n":3,"extra":1`:                    "",
	} {
		body, err := codec.Read([]byte(`{"m:input":{`+members+`}}`), codec.JSON)
		if err != nil {
			t.Fatal(err)
		}
		input, err := codec.Decoder{Set: set}.Input(body, path)
		if err != nil {
			t.Fatal(err)
		}
		wantVerdict(t, members, validate.Input(path, input), want)
	}
}

func TestTheExpressionsOfPublishedModulesCompile(t *testing.T) {
	for _, folder := range []string{"yang", "device-yang"} {
		set, err := schema.Compile(testenv.Modules(t, folder), schema.Options{})
		if err != nil {
			t.Fatal(err)
		}
		wantVerdict(t, folder, validate.Config(nil, data.New(set.Root)), "")
	}
}
