package eval_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/eval"
)

// agreed has the cases on which libyang 2.1 can be asked for a second opinion.
var agreed = map[string]string{
	"1 + 2 * 3 - -1":                      "8",
	"-5 mod 2":                            "-1",
	"1 < 2 = true()":                      "true",
	"'1.0' = 1":                           "true",
	"'1.0' = '1'":                         "false",
	"true() = 'x'":                        "true",
	"1 div 0":                             "Infinity",
	"0 div 0":                             "NaN",
	"round(2.5)":                          "3",
	"not('')":                             "true",
	"concat('a', 1, true())":              "a1true",
	"substring('12345', 1.5, 2.6)":        "234",
	"substring('12345', 0, 3)":            "12",
	"substring-before('a/b/c', '/')":      "a",
	"substring-after('a/b/c', '/')":       "b/c",
	"substring-before('a', 'x')":          "",
	"translate('--aab--', 'aba-', 'ABC')": "AAB",
	"normalize-space('  a   b ')":         "a b",
	"starts-with('abc', 'ab') and contains('abc', 'bc')": "true",

	"count(port)":                               "3",
	"sum(port/speed)":                           "1110",
	"port[2]/name":                              "b",
	"port[last()]/name":                         "c",
	"port[speed > 10][1]/name":                  "b",
	"port[position() = 2 and name = 'b']/speed": "100",
	"port[2][name = 'a']/speed":                 "",
	"port[name = 'b'][1]/speed":                 "100",
	"(port/vlan)[4]":                            "2",
	"count((port/vlan)[1])":                     "1",
	"count(port | port[1] | route)":             "5",
	"(port[3] | port[1])/name":                  "a",
	"port/speed = 100":                          "true",
	"port/speed != 100":                         "true",
	"port/speed > 1000":                         "false",
	"port/name = route/via":                     "true",
	"uplink != uplink":                          "false",
	"port[name = 'z']/speed != 1":               "false",
	"port[name = current()/uplink]/speed":       "100",
	"route[to = 'x'][table = 2]/via":            "c",
	"route[table = 1 and to = 'x']/via":         "b",
	"count(//vlan)":                             "4",
	"count(port/vlan/..)":                       "2",
	"count(port[1]/vlan[1]/ancestor::port)":     "1",
	"port[1]/following-sibling::port[1]/name":   "b",
	"local-name(port[1]/*[2])":                  "speed",
	"namespace-uri()":                           "urn:net",

	"re-match('eth0.12', 'eth0\\.\\d+')":                  "true",
	"re-match('xeth0', 'eth0')":                           "false",
	"deref(uplink)/../speed":                              "100",
	"deref(pointer)":                                      "1000",
	"deref(route[2]/via)/../speed":                        "1000",
	"count(port[derived-from(medium, 'n:wire')])":         "1",
	"count(port[derived-from-or-self(medium, 'n:wire')])": "2",
	"port[medium = 'n:radio']/name":                       "c",
	"enum-value(port[1]/state)":                           "7",
	"enum-value(port[2]/state)":                           "0",
	"bit-is-set(port/flags, 'tap')":                       "true",
	"bit-is-set(port/flags, 'lag')":                       "false",
}

func TestExpressions(t *testing.T) {
	tree := fixture(t)
	wantTexts(t, tree, agreed)
	wantTexts(t, tree, map[string]string{
		"7 div 8":                                       "0.875",
		"1 div -0":                                      "-Infinity",
		"1 div round(-0.2)":                             "-Infinity",
		"round(-2.5)":                                   "-2",
		"round(0.49999999999999994)":                    "0",
		"floor(-1.5)":                                   "-2",
		"ceiling(-1.5)":                                 "-1",
		"number(' 12 ')":                                "12",
		"number('1e3')":                                 "NaN",
		"number('+1')":                                  "NaN",
		"1000000 * 1000000 * 1000000 * 1000":            "1000000000000000000000",
		"0 div 0 != 0 div 0":                            "true",
		"boolean(0 div 0)":                              "false",
		"true() < 2":                                    "true",
		"substring('12345', 0 div 0, 3)":                "",
		"substring('12345', -42, 1 div 0)":              "12345",
		"substring('12345', -1 div 0, 1 div 0)":         "",
		"substring('héllo', 2)":                         "éllo",
		"string-length('é')":                            "1",
		"route[1]":                                      "1xb",
		"port/name[string-length() = 1][. = 'c']":       "c",
		"name(port)":                                    "net:port",
		"name(/)":                                       "",
		"count(/..)":                                    "0",
		"count(port/vlan[1])":                           "2",
		"count(//vlan[1])":                              "2",
		"count(/descendant::vlan[1])":                   "1",
		"port[3]/preceding-sibling::port[1]/name":       "b",
		"(port[3]/preceding-sibling::port)[1]/name":     "a",
		"port[2]/preceding::vlan[1]":                    "2",
		"port[2]/preceding::vlan[3]":                    "3",
		"count(port[2]/preceding::net)":                 "0",
		"port[1]/vlan[3]/following::name[2]":            "c",
		"name(uplink/ancestor-or-self::*[2])":           "net:net",
		"port[name = 'b']/following-sibling::*[1]/name": "c",
		"(port[name = 'c'] | port[name = 'a'])[1]/name": "a",
		"count(port[name = 'b'] | port[2])":             "1",
		"count(port[name = ../route/via])":              "2",
		"count(port[name = current()/route/via])":       "2",
		"port[name = 'z'] = false()":                    "true",
		"uplink/text()":                                 "b",
		"name(uplink/text()/..)":                        "net:uplink",
		"count(route[1]//node())":                       "6",
		"count(@* | namespace::* | comment() | processing-instruction('a') | id('a'))": "0",
		"lang('en')":               "false",
		"enum-value(uplink)":       "NaN",
		"enum-value(uplink-state)": "0",
		"count(deref(port/name))":  "0",
		"re-match('b', uplink)":    "true",

		"port/speed":                      "10",
		"port/extra:speed":                "slow",
		"port/x:speed":                    "slow",
		"port/colour":                     "red",
		"count(port/extra:*)":             "2",
		"port[medium = 'net:wire']/name":  "b",
		"port[medium = 'wire']/name":      "b",
		"count(port[medium != 'n:wire'])": "2",
		"count(timers)":                   "0",
	})
}

func TestYanglintAgrees(t *testing.T) {
	var musts strings.Builder
	for expression, want := range agreed {
		fmt.Fprintf(&musts, "must %q;\n", "string("+expression+") = '"+want+"'")
	}
	module := strings.Replace(net, "container net {", "container net {"+musts.String(), 1)
	if complaint := testenv.Yanglint(t, "config", network, module, extra); complaint != "" {
		t.Error(complaint)
	}
}

func TestTheAccessibleTreeHasTheDefaultsInUse(t *testing.T) {
	tree := fixture(t)
	tree.Accessible = true
	wantTexts(t, tree, map[string]string{
		"timers/hello":         "16",
		"timers/kind":          "net:radio",
		"count(timers/fast)":   "0",
		"sum(timers/retry)":    "3",
		"timers/auto":          "3",
		"count(timers/manual)": "0",
		"timers/uptime":        "9",
		"count(/extra:net)":    "0",
	})
	tree.ConfigOnly = true
	wantTexts(t, tree, map[string]string{"count(timers/uptime)": "0", "count(timers/*)": "5"})
}

func TestSelectGivesPathsInDocumentOrder(t *testing.T) {
	tree := fixture(t)
	e, err := eval.Compile(tree.Root.Schema.Set, "uplink/text() | uplink | //vlan[. = 2] | /net:net/route[via = 'c']")
	if err != nil {
		t.Fatal(err)
	}
	paths, err := e.Select(tree, top(tree))
	const want = "[/net:net/port[name='a']/vlan[.='2'] /net:net/port[name='b']/vlan[.='2'] " +
		"/net:net/route[table='2'][to='x'] /net:net/uplink]"
	if got := fmt.Sprint(paths); got != want || err != nil {
		t.Errorf("got %s, %v", got, err)
	}
	if _, err := e.Select(tree, top(tree).Along("timers")); err == nil ||
		!strings.Contains(err.Error(), "does not exist") {
		t.Errorf("at a missing context node: got %v", err)
	}
}

func TestErrorsSayWhatIsWrong(t *testing.T) {
	tree := fixture(t)
	for expression, want := range map[string]string{
		"port[":                         "not valid XPath",
		"start-with(a, b)":              "did you mean starts-with?",
		"count()":                       "count() takes 1 argument, not 0",
		"substring('a')":                "takes 2 or 3 arguments, not 1",
		"concat('a')":                   "takes 2 or more arguments",
		"count('a')":                    "count() needs nodes",
		"port | 1":                      `"|" needs nodes`,
		"'a'/b":                         `"/" needs nodes`,
		"'a'[1]":                        "a predicate needs nodes",
		"nope:port":                     `"nope" is neither the name nor the prefix`,
		"sibling::port":                 "sibling is not an axis",
		"re-match('a', '(')":            "re-match(): ",
		"re-match('a', concat('(', 1))": "re-match(): ",
		"derived-from(., 'n:copper')":   `no identity "n:copper"`,
	} {
		if _, err := text(tree, expression); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", expression, err, want)
		}
	}
}
