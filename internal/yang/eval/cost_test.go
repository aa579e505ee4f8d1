package eval_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/eval"
)

func TestKeyPredicatesUseTheIndex(t *testing.T) {
	tree := fixture(t)
	container := tree.Root.At("net:net")
	for i := range 1000 {
		container.Add("port", data.Text(fmt.Sprint("p", i)))
		container.Add("route", data.Uint32(9), data.Text(fmt.Sprint(i)))
	}
	tree.Budget = 100
	wantTexts(t, tree, map[string]string{
		"port[name = 'p999']/name":             "p999",
		"port['b' = name and speed > 1]/speed": "100",
		"port[name = current()/uplink]/speed":  "100",
		"route[to = '7'][table = 9]/to":        "7",
		"count(port[name = current()/timers])": "0",
		"deref(uplink)/../speed":               "100",
	})
	if _, err := text(tree, "port[speed = 100]"); !errors.Is(err, eval.ErrBudget) {
		t.Errorf("a scan of the list: got %v", err)
	}
}

func TestTheBudgetEndsRunawayExpressions(t *testing.T) {
	tree := fixture(t)
	tree.Budget = 100_000
	for _, expression := range []string{
		strings.Repeat("//*[", 20) + "1" + strings.Repeat("]", 20),
		strings.Repeat("/net:net/port[name = ", 25) + "'a'" + strings.Repeat("]/name", 25),
		"uplink" + strings.Repeat("/preceding::*/following::*", 1000),
		"//*[//*[re-match(/, '" + strings.Repeat("a?", 5000) + "')]]",
	} {
		_, err := text(tree, expression)
		if !errors.Is(err, eval.ErrBudget) || !strings.Contains(err.Error(), "100000 steps") {
			t.Errorf("%.40s: got %v", expression, err)
		}
	}
}

func TestOneExpressionServesManyGoroutines(t *testing.T) {
	tree := fixture(t)
	tree.Accessible = true
	e, err := eval.Compile(tree.Root.Schema.Set, "deref(uplink-state)/../speed + count(timers/*)")
	if err != nil {
		t.Fatal(err)
	}
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() {
			if got, err := e.Number(tree, top(tree)); got != 106 || err != nil {
				t.Errorf("got %v, %v", got, err)
			}
		})
	}
	group.Wait()
}

func TestFootprints(t *testing.T) {
	root := fixture(t).Root.Schema
	for expression, want := range map[string]string{
		"speed > 1":                  "port: speed",
		"count(../route)":            "net: route",
		"string(../route)":           "net: route table to via",
		"../timers/fast":             "net: fast hello timers",
		"../timers/auto":             "net: auto manual timers",
		"deref(../uplink)/../flags":  "net: flags name port uplink",
		"name/text()/../../../route": ": name route",
		"/net:net/uplink":            ": net uplink",
		"sped":                       `port: unknown node "sped"`,
		"/net":                       ": net net net is ambiguous; write extra:net or net:net",
	} {
		e, err := eval.Compile(root.Set, expression)
		if err != nil {
			t.Fatal(err)
		}
		footprint := e.Footprint(root.At("net:net/port"))
		var words []string
		for n := range footprint.Reads {
			words = append(words, n.Name)
		}
		slices.Sort(words)
		if footprint.Doubt != nil {
			words = append(words, footprint.Doubt.Error())
		}
		got := footprint.Top.Name + ": " + strings.Join(words, " ")
		if got != want && (footprint.Doubt == nil || !strings.HasPrefix(got, want+";")) {
			t.Errorf("%s: got %q, want %q", expression, got, want)
		}
	}
}
