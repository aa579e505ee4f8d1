package exporter

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/linecast/linecast/internal/receiver/message"
	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/schema"
)

const module = `module m { yang-version 1.1; namespace urn:m; prefix m;
  typedef counter64 { type uint64; }
  typedef date-and-time { type string; }
  typedef wait { type uint32; units milliseconds; }
  identity medium; identity fibre { base medium; }
  container top {
    list port { key id;
      leaf id { type string; }
      leaf n { type uint8; }
      leaf sent { type counter64; units octets; }
      leaf delay { type wait; }
      leaf same { type leafref { path ../delay; } }
      leaf speed { type uint64; units "bits/second"; }
      leaf heat { type decimal64 { fraction-digits 1; } units Celsius; }
      leaf status { type enumeration { enum up; enum down; } }
      leaf on { type boolean; }
      leaf medium { type identityref { base medium; } }
      leaf flags { type bits { bit a; bit b; } }
      leaf note { type string; }
      leaf node { type string; }
      leaf since { type date-and-time; }
      leaf spare { type empty; }
      leaf either { type union { type uint8; type string; } }
      leaf blob { type binary; }
      leaf-list tag { type uint8; }
      container inner { leaf n { type uint8; } list lane { key "a b"; leaf a { type string; } leaf b { type uint8; }
        leaf n { type uint8; } } }
    }
    list row { config false; leaf n { type uint8; } }
    container a-b { leaf c { type uint8; } }
    container a { leaf b-c { type uint8; } }
  }
}`

// A rig is an exporter and the node "r" that sends to it.
type rig struct {
	*Exporter
	t   rapid.TB
	set *schema.Set
}

func newRig(t rapid.TB, set *schema.Set, limit int) rig {
	return rig{New(Config{Schema: set, Limit: limit, Log: slog.New(slog.DiscardHandler)}), t, set}
}

func withRig(t *testing.T, test func(rig)) {
	set := testenv.Compile(t, module)
	synctest.Test(t, func(t *testing.T) { test(newRig(t, set, DefaultLimit)) })
}

func (r rig) send(kind string, subscription int, members string) {
	r.t.Helper()
	body := fmt.Sprintf(`{"e:envelope":{"hostname":"r","contents":{"s:%s":{"id":%d,%s}}}}`, kind, subscription, members)
	m, err := message.Decode(r.set, message.Origin{Received: time.Now()}, []byte(body))
	if err == nil {
		err = r.Write(context.Background(), m)
	}
	if err != nil {
		r.t.Fatal(err, body)
	}
}

const (
	everySecond = `"periodic":{"period":100},"message-publisher-id":`
	onChange    = `"on-change":{},"message-publisher-id":`
)

func ports(entries string) string { return `{"m:top":{"port":[` + entries + `]}}` }

func (r rig) update(subscription, publisher int, contents string) {
	r.t.Helper()
	r.send(message.Update, subscription, fmt.Sprintf(`"message-publisher-id":%d,"datastore-contents":%s`,
		publisher, contents))
}

// change is from publisher 1, for subscription 2.
func (r rig) change(patch int, operation, target, value string) {
	r.t.Helper()
	r.send(message.Change, 2, fmt.Sprintf(`"message-publisher-id":1,"datastore-changes":{"yang-patch":`+
		`{"patch-id":"%d","edit":[{"operation":%q,"target":%q,"value":{%s}}]}}`, patch, operation, target, value))
}

func (r rig) text() string {
	var text strings.Builder
	r.scrape(&text)
	return text.String()
}

// want compares the lines that have a prefix, less that prefix and the node.
func (r rig) want(prefix string, lines ...string) {
	r.t.Helper()
	got := []string{}
	for line := range strings.SplitSeq(r.text(), "\n") {
		if rest, found := strings.CutPrefix(line, prefix); found {
			got = append(got, strings.Replace(rest, `node="r",`, "", 1))
		}
	}

	slices.Sort(got)
	if diff := cmp.Diff(append([]string{}, slices.Sorted(slices.Values(lines))...), got); diff != "" {
		r.t.Fatalf("%s (-want +got):\n%s", prefix, diff)
	}
}

func (r rig) wantHealth(name string, subscription int, values map[int]int) {
	r.t.Helper()
	var lines []string
	for publisher, value := range values {
		lines = append(lines, fmt.Sprintf(`publisher="%d"} %d`, publisher, value))
	}
	r.want(fmt.Sprintf(`linecast_receiver_publisher_%s{node="r",subscription="%d",`, name, subscription), lines...)
}

func TestTheSchemaGivesNamesTypesAndUnits(t *testing.T) {
	r := newRig(t, testenv.Compile(t, module), DefaultLimit)
	r.update(1, 1, ports(`{"id":"007","sent":"18446744073709551615","delay":3,"same":1500,"speed":"1000",
		"heat":"-1.5","status":"down","on":true,"medium":"fibre","flags":"b","note":"a \"b\"\\\n","node":"x",
		"since":"1970-01-01T01:01:00.5+01:00","spare":[null],"either":"auto","blob":"AA==","tag":[1,2],"n":"many",
		"inner":{"lane":[{"b":2,"a":"","n":1}]}}`))

	const id = `{port_id="007"`
	r.want("m_top_port_",
		`sent_bytes_total`+id+`} 18446744073709552000`,
		`delay_seconds`+id+`} 0.003`,
		`same_seconds`+id+`} 1.5`,
		`speed_bytes_per_second`+id+`} 125`,
		`heat_celsius`+id+`} -1.5`,
		`status`+id+`,state="up"} 0`, `status`+id+`,state="down"} 1`,
		`on`+id+`,state="true"} 1`, `on`+id+`,state="false"} 0`,
		`medium`+id+`,state="m:fibre"} 1`,
		`flags`+id+`,state="a"} 0`, `flags`+id+`,state="b"} 1`,
		`note_info`+id+`,note="a \"b\"\\\n"} 1`,
		`node_info`+id+`,node_="x"} 1`,
		`since_timestamp_seconds`+id+`} 60.5`,
		`spare`+id+`} 1`,
		`either_info`+id+`,either="auto"} 1`,
		`tag_info`+id+`,tag="1"} 1`, `tag_info`+id+`,tag="2"} 1`,
		`inner_lane_n`+id+`,lane_a="",lane_b="2"} 1`)
	r.want("# TYPE m_top_port_sent", "_bytes_total counter")
	testenv.Promtool(t, r.text(), "check", "metrics")
}

func TestNumbersWithoutASchemaOrKeysStayApart(t *testing.T) {
	withRig(t, func(r rig) {
		r.update(1, 1, `{"v:cards":{"card":[{"load":"5","name":"01","s":"1e5"},{"name":"01","load":-6.5}],`+
			`"fan":[{"slot":1,"rpm":9}]},"m:top":{"row":[{"n":1},{"n":1}],"a-b":{"c":1},"a":{"b-c":2}}}`)
		r.want("v_cards_", `card_load{card_name="01"} 5`, `card_load{card_name="01",card_entry="2"} -6.5`,
			`fan_rpm{fan_slot="1"} 9`)
		r.want("m_top_", `row_n{row_entry="1"} 1`, `row_n{row_entry="2"} 1`, `a_b_c{node="r"} 1`)
		if !strings.Contains(r.text(), `_m_top_a_b_c{node="r"} 2`) {
			t.Errorf("the second path with one name is lost:\n%s", r.text())
		}
	})
}

func TestChangesEditTheCopy(t *testing.T) {
	withRig(t, func(r rig) {
		r.send(message.Started, 2, onChange+"[1]")
		r.update(2, 1, ports(`{"id":"a/b","n":1,"either":7,"tag":[1],"inner":{"n":2,"lane":[{"a":",","b":1,"n":3}]}}`))
		const port, id = "/m:top/port=a%2Fb", `{port_id="a/b"`

		r.change(0, "replace", port+"/either", `"m:either":"off"`)
		r.change(1, "delete", port+"/tag=1", "")
		r.change(2, "insert", port+"/tag=2", `"m:tag":[2]`)
		r.change(3, "replace", "/m:top/port[id='a/b']/inner/lane[b='1'][m:a=\",\"]/n", `"n":4`)
		r.change(4, "create", "/m:top/port=c", `"m:port":[{"id":"c","n":5}]`)
		time.Sleep(2 * missingTime)
		r.want("m_top_port_", `n`+id+`} 1`, `either_info`+id+`,either="off"} 1`, `tag_info`+id+`,tag="2"} 1`,
			`inner_n`+id+`} 2`, `inner_lane_n`+id+`,lane_a=",",lane_b="1"} 4`, `n{port_id="c"} 5`)

		r.change(5, "delete", port+"/inner", "")
		r.want("m_top_port_inner")
		r.change(6, "delete", port, "")
		r.want("m_top_port_", `n{port_id="c"} 5`)
		r.wantHealth("synchronized", 2, map[int]int{1: 1})

		r.change(8, "create", "/m:top/port=d", `"m:port":[{"id":"d","n":6}]`)
		r.want("m_top_port_", `n{port_id="d"} 6`)
		r.wantHealth("synchronized", 2, map[int]int{1: 0})

		r.send(message.Terminated, 2, `"reason":"x"`)
		r.want("m_top")
		r.want("linecast_receiver_publisher")
	})
}

func TestASilentPublisherIsNamedAndItsValuesGo(t *testing.T) {
	withRig(t, func(r rig) {
		r.send(message.Started, 1, everySecond+"[1,2,3]")
		r.send(message.Started, 2, onChange+"[1]")
		r.update(1, 1, ports(`{"id":"a","n":1}`))
		r.update(2, 1, ports(`{"id":"a","delay":1000}`))
		time.Sleep(3 * time.Second)
		r.update(1, 2, ports(`{"id":"b","n":2}`))
		all := []string{`n{port_id="a"} 1`, `delay_seconds{port_id="a"} 1`, `n{port_id="b"} 2`}
		r.want("m_top_port_", all...)

		time.Sleep(time.Millisecond)
		r.want("m_top_port_", `n{port_id="b"} 2`)
		r.wantHealth("up", 1, map[int]int{1: 0, 2: 1, 3: 0})
		r.wantHealth("up", 2, map[int]int{1: 0})

		r.update(1, 1, ports(`{"id":"a","n":1}`))
		r.want("m_top_port_", all...)

		r.send(message.Modified, 1, everySecond+"[1]")
		r.want("m_top_port_", all[:2]...)
		r.wantHealth("up", 1, map[int]int{1: 1, 2: 0})
		time.Sleep(missingTime + time.Second)
		r.wantHealth("up", 1, map[int]int{1: 0})
	})
}

func TestDoubtfulValuesAreNotShown(t *testing.T) {
	withRig(t, func(r rig) {
		r.send(message.Started, 1, everySecond+"[1]")
		r.update(1, 1, ports(`{"id":"a","n":1}`)+flagged)
		r.want("m_top")
		r.wantHealth("up", 1, map[int]int{1: 0})

		time.Sleep(time.Second)
		r.update(1, 1, ports(`{"id":"a","n":2}`))
		r.update(1, 1, ports(`{"id":"a","n":1}`)+`,"timestamp":"1999-01-01T00:00:00Z"`)
		r.want("m_top_port_", `n{port_id="a"} 2`)

		r.send(message.Suspended, 1, `"reason":"x"`)
		r.want("m_top")
	})
}

const flagged = `,"incomplete-update":[null]`

func TestAnOnChangeCopyDoesNotStandInForValuesInDoubt(t *testing.T) {
	withRig(t, func(r rig) {
		r.send(message.Started, 1, everySecond+"[1]")
		r.send(message.Started, 2, onChange+"[1]")
		r.update(2, 1, ports(`{"id":"a","n":1}`))
		r.update(1, 1, ports(`{"id":"a","n":1}`)+flagged)
		r.want("m_top")
		r.wantHealth("up", 2, map[int]int{1: 0})

		time.Sleep(time.Second)
		r.update(1, 1, ports(`{"id":"b","n":2}`))
		r.want("m_top_port_", `n{port_id="a"} 1`, `n{port_id="b"} 2`)
	})
}

func TestAChangeDoesNotMakeAnIncompleteCopyWhole(t *testing.T) {
	withRig(t, func(r rig) {
		r.send(message.Started, 2, onChange+"[1]")
		r.update(2, 1, ports(`{"id":"a","n":1}`)+flagged)
		r.change(0, "create", "/m:top/port=b", `"m:port":[{"id":"b","n":2}]`)
		r.want("m_top_port_", `n{port_id="b"} 2`)
		r.wantHealth("synchronized", 2, map[int]int{1: 0})
	})
}

func TestOnePartMakesASplitUpdateIncomplete(t *testing.T) {
	withRig(t, func(r rig) {
		r.send(message.Started, 1, everySecond+"[1]")
		r.update(1, 1, ports(`{"id":"a","n":1}`)+flagged)
		r.update(1, 1, ports(`{"id":"b","n":1}`))
		r.want("m_top")
	})
}

func TestThePeriodIsLearntMidStreamFromPartsThatAreSecondsApart(t *testing.T) {
	withRig(t, func(r rig) {
		both := []string{`n{port_id="a"} 1`, `n{port_id="b"} 1`}
		for period := range 3 {
			time.Sleep(8 * time.Second)
			r.update(1, 1, ports(`{"id":"a","n":1}`))
			time.Sleep(2 * time.Second)
			r.want("m_top_port_", both[:min(period+1, 2)]...)
			r.update(1, 1, ports(`{"id":"b","n":1}`))
		}
		time.Sleep(30 * time.Second)
		r.want("m_top_port_", both...)
		time.Sleep(time.Second)
		r.want("m_top")
	})
}

func TestAnUpdateReplacesTheLastEvenIfItIsSplit(t *testing.T) {
	withRig(t, func(r rig) {
		r.send(message.Started, 1, everySecond+"[1]")
		r.update(1, 1, ports(`{"id":"a","n":1},{"id":"z","n":1}`))
		time.Sleep(time.Second)
		r.update(1, 1, ports(`{"id":"a","n":1}`))
		r.want("m_top_port_", `n{port_id="a"} 1`)
		r.update(1, 1, ports(`{"id":"b","n":1}`))

		time.Sleep(time.Second)
		r.update(1, 1, ports(`{"id":"a","n":2}`))
		r.want("m_top_port_", `n{port_id="a"} 2`, `n{port_id="b"} 1`)
		time.Sleep(splitTime)
		r.want("m_top_port_", `n{port_id="a"} 2`)
	})
}

func TestSeriesPastTheLimitAreCountedAndRefused(t *testing.T) {
	r := newRig(t, testenv.Compile(t, module), 3)
	r.update(2, 1, ports(`{"id":"a","on":true},{"id":"b","on":true,"n":1},{"id":"c","n":1}`))
	r.change(0, "replace", "/m:top/port=b/n", `"n":2`)
	r.want("m_top_port_n", `{port_id="b"} 2`)
	r.want("linecast_receiver_series", " 3", "_limit 3", "_refused_total 3")

	r.change(1, "delete", "/m:top/port=a", "")
	r.change(2, "create", "/m:top/port=c", `"port":[{"id":"c","n":1}]`)
	r.want("m_top_port_n", `{port_id="b"} 2`, `{port_id="c"} 1`)
}

func TestEachSeriesIsShownOnceWithItsNewestValue(t *testing.T) {
	set := testenv.Compile(t, module)
	testenv.Property(t, func(t *rapid.T) {
		r := newRig(t, set, DefaultLimit)
		type update struct {
			subscription int
			values       map[int]int
		}
		var latest []update
		for id := range 3 {
			r.send(message.Started, id+1, `"periodic":{"period":6000}`)
		}

		for step := range rapid.IntRange(1, 8).Draw(t, "steps") {
			u := update{
				rapid.IntRange(1, 3).Draw(t, "subscription"),
				rapid.MapOf(rapid.IntRange(0, 4), rapid.IntRange(0, 9)).Draw(t, "values"),
			}
			var entries []string
			for _, id := range slices.Sorted(maps.Keys(u.values)) {
				entries = append(entries, fmt.Sprintf(`{"id":"%d","n":%d}`, id, u.values[id]))
			}
			r.update(u.subscription, 1,
				ports(strings.Join(entries, ","))+fmt.Sprintf(`,"timestamp":"2026-01-01T00:0%d:00Z"`, step))
			latest = append(slices.DeleteFunc(latest, func(old update) bool {
				return old.subscription == u.subscription
			}), u)

			lines, held := map[int]string{}, 0
			for _, each := range latest {
				held += len(each.values)
				for id, n := range each.values {
					lines[id] = fmt.Sprintf(`{port_id="%d"} %d`, id, n)
				}
			}
			r.want("m_top_port_n", slices.Collect(maps.Values(lines))...)
			r.want("linecast_receiver_series ", fmt.Sprint(held))
		}
	})
}

func FuzzEdits(f *testing.F) {
	set := testenv.Compile(f, module)
	f.Add("/m:top/port=a/inner/lane[a='x'][b=1]", `"lane":[{"n":1}]`)
	f.Add("/v:x/y=1/z", `"z":{"q":[{"k":1,"n":2}]}`)
	f.Add("/", `"m:top":{"row":[{"n":1}]}`)
	f.Fuzz(func(t *testing.T, target, value string) {
		r := newRig(t, set, DefaultLimit)
		body := fmt.Sprintf(`{"s:push-change-update":{"id":1,"datastore-changes":{"yang-patch":{"edit":[`+
			`{"operation":"replace","target":%q,"value":{%s}}]}}}}`, target, value)
		if m, err := message.Decode(set, message.Origin{}, []byte(body)); err == nil {
			_ = r.Write(t.Context(), m)
		}

		r.text()
		for _, s := range r.subscriptions {
			s.forgetAll()
		}
		r.want("linecast_receiver_series ", "0")
	})
}
