package validate_test

import (
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/validate"
)

// constraintCases maps the members of a configuration to the start of the verdict on it.
var constraintCases = map[string]struct {
	statements string
	verdicts   map[string]string
}{
	"mandatory": {
		`container inner { leaf a { type int8; mandatory true; } } leaf s { config false; type int8; mandatory true; }
		container opt { presence on; leaf b { type int8; mandatory true; } }`,
		map[string]string{
			`"inner":{"a":1}`:          "",
			``:                         "missing-element /inner/a: a is mandatory",
			`"inner":{"a":1},"opt":{}`: "missing-element /opt/b",
		},
	},
	"choice": {
		`choice how { mandatory true; leaf a { type int8; }
			case two { leaf b { type int8; } leaf c { type int8; mandatory true; } } }`,
		map[string]string{
			`"a":1`: "",
			`"c":1`: "",
			`"b":1`: "missing-element /c",
			``:      "data-missing missing-choice : the choice how is mandatory; give a or two",
		},
	},
	"counts": {
		`leaf-list v { type int8; min-elements 1; max-elements 2; }`,
		map[string]string{
			`"v":[1,2]`:   "",
			``:            "operation-failed too-few-elements /v",
			`"v":[1,2,3]`: "operation-failed too-many-elements /v",
		},
	},
	"unique": {
		`list l { key k; unique "ip at/port"; leaf k { type int8; } leaf ip { type string; }
			container at { leaf port { type int8; default 80; } } }`,
		map[string]string{
			`"l":[{"k":1},{"k":2}]`: "", `"l":[{"k":1,"ip":"a"},{"k":2,"ip":"a","at":{"port":1}}]`: "",
			`"l":[{"k":1,"ip":"a"},{"k":2,"ip":"a","at":{"port":80}}]`: "operation-failed data-not-unique " +
				"/l[k='2']: l 2 has the same ip and port as l 1",
		},
	},
	"leafref": {
		`list port { key name; leaf name { type string; } leaf-list ip { type string; }
			leaf own { type leafref { path ../ip; } } }
		leaf on { type leafref { path /p:c/p:port/p:name; } }
		leaf ip { type leafref { path "../port[name = current()/../on]/ip"; } }
		leaf-list any { type leafref { path ../port/ip; } }
		leaf loose { type leafref { path ../port/name; require-instance false; } }
		leaf either { type union { type leafref { path ../port/name; } type enumeration { enum none; } } }
		leaf usual { type int8; default 1; } leaf same { type leafref { path ../usual; } }`,
		map[string]string{
			`"port":[{"name":"a","ip":["x"],"own":"x"}],"on":"a","ip":"x","any":["x"],"either":"a"`: "",
			`"loose":"z","either":"none","same":1`:                                                  "",

			`"on":"z"`:     `data-missing instance-required /on: on: there is no port with the name "z"`,
			`"either":"z"`: "data-missing instance-required /either",
			`"same":2`:     "data-missing instance-required /same: same: there is no usual 2",

			`"port":[{"name":"a","ip":["x"]}],"any":["x","y"]`: "data-missing " +
				"instance-required /any[.='y']",
			`"port":[{"name":"a","ip":["x"]},{"name":"b"}],"on":"b","ip":"x"`: "data-missing instance-required /ip",
			`"port":[{"name":"a","ip":["x"]},{"name":"b","own":"x"}]`: "data-missing instance-required " +
				"/port[name='b']/own",
		},
	},
	"instance-identifier": {
		`list l { key k; leaf k { type int8; } leaf d { type int8; default 1; } }
		leaf to { type instance-identifier; } leaf loose { type instance-identifier { require-instance false; } }`,
		map[string]string{
			`"l":[{"k":1}],"to":"/m:c/l[k='1']/d","loose":"/m:c/l[k='2']"`: "",
			`"l":[{"k":1}],"to":"/m:c/l[k='2']"`:                           "data-missing instance-required /to",
		},
	},
	"must": {
		`leaf low { type int8; default 5; must ". <= ../high"; }
		leaf high { type int8; default 9; }
		leaf-list even { type int8; must ". mod 2 = 0" { error-message "odd"; error-app-tag parity; } }
		container box { must "not(../high = 7) or x"; leaf x { type empty; } }`,
		map[string]string{
			``: "", `"high":7,"box":{"x":[null]},"even":[2]`: "", `"high":7`: "operation-failed must-violation /box",
			`"high":4`:     "operation-failed must-violation /low: low must meet this condition: . <= ../high",
			`"even":[2,3]`: "operation-failed parity /even[.='3']: odd",
		},
	},
	"when on a node": {
		`leaf on { type boolean; default false; } leaf a { when "../on = 'true'"; type int8; mandatory true; }
		container box { when "../on = 'true'"; leaf b { type int8; default 1; } }
			leaf c { type int8; must "../box/b"; }`,
		map[string]string{
			``:                      "",
			`"on":true,"a":1,"c":1`: "",
			`"on":true`:             "missing-element /a",
			`"c":1`:                 "operation-failed must-violation /c",
			`"a":1`:                 "unknown-element /a: a may be given only when this is true: ../on = 'true'",
			`"box":{"b":2}`:         "unknown-element /box",
		},
	},
	"when on uses, choice and case": {
		`grouping g { leaf a { type int8; } } leaf n { type int8; } uses g { when "n = 1"; }
		choice how { when "n > 1"; mandatory true; case one { when "n = 2"; leaf b { type int8; } }
			leaf c { when "../n = 3"; type int8; } }`,
		map[string]string{
			`"n":1,"a":1`: "",
			`"n":2,"b":1`: "",
			`"n":3,"c":1`: "",
			`"a":1`:       "unknown-element /a",
			`"n":2`:       "data-missing missing-choice",
			`"n":3,"b":1`: "unknown-element /b",
			`"n":2,"c":1`: "unknown-element /c",
			`"n":1,"b":1`: "unknown-element /b",
		},
	},
	"when on augment": {
		`grouping g { container box { leaf n { type int8; } choice how; } }
		uses g { augment box { when "n = 1"; leaf a { type int8; } }
			augment box/how { when "n = 2"; leaf b { type int8; } } }`,
		map[string]string{
			`"box":{"n":1,"a":1}`: "", `"box":{"n":2,"b":1}`: "",
			`"box":{"n":2,"a":1}`: "unknown-element /box/a", `"box":{"n":1,"b":1}`: "unknown-element /box/b",
		},
	},
	"default case": {
		`choice how { default a; leaf a { type int8; default 1; } leaf b { type int8; } }
			leaf c { type int8; must "../a"; }`,
		map[string]string{`"c":1`: "", `"b":1,"c":1`: "operation-failed must-violation /c"},
	},
}

func TestConfig(t *testing.T) {
	for name, c := range constraintCases {
		set := testenv.Compile(t, module(c.statements))
		for members, want := range c.verdicts {
			wantVerdict(t, name+": "+members, validate.Config(nil, tree(t, set, members)), want)
		}
	}
}

func TestYanglintAgreesOnWhatIsValid(t *testing.T) {
	for name, c := range constraintCases {
		for members, want := range c.verdicts {
			complaint := testenv.Yanglint(t, "config", document(members), module(c.statements))
			if (complaint == "") != (want == "") {
				t.Errorf("%s: %s: linecast says %q, yanglint %q", name, members, want, complaint)
			}
		}
	}
}

func TestAWhenDoesNotSeeWhatItGuards(t *testing.T) {
	set := testenv.Compile(t, module(`leaf-list own { when "count(../own) = 1 and . = ''"; type int8; }
		grouping g { leaf a { type int8; } leaf b { type int8; } } uses g { when "not(a or b)"; }`))
	wantVerdict(t, "", validate.Config(nil, tree(t, set, `"own":[1,2],"a":1,"b":1`)), "")
}

func TestPrepareNamesTheLineOfABadExpression(t *testing.T) {
	for expression, want := range map[string]string{
		"nope()": "nope() is not a function",
		"q:a":    `imported with the prefix "q"`,
	} {
		err := validate.Prepare(testenv.Compile(t, module("\nmust '"+expression+"';")))
		if err == nil || !strings.HasPrefix(err.Error(), "m.yang:2:") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", expression, err)
		}
	}
}
