package plan_test

import (
	"testing"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/plan"
)

// FuzzFilter takes a filter all the way from its text to an update.
func FuzzFilter(f *testing.F) {
	set := testenv.Compile(f, module)
	root := build(set, []port{{"id": 1, "mode": 1, "count/in": 2}, {"id": 2, "mode": 0}})
	everything := filter.Policy{Default: true}.Bind(set)
	for _, seed := range []string{
		"/m:top/port[id = 1 or not(count/in >= 2)]/mode | //in", "//port[position() = last()]/preceding-sibling::*",
		"/top/port[re-match(id, '[0-9]+')]",
		"//*[substring(translate(., '1', 'ab'), 0 div 0, -1) = string(sum(../*) mod 2)]", "deref(//id)/..",
		"//port[derived-from(mode, 'm:x') or bit-is-set(., 'a')]",
		"(//id)[round(1.5)]/ancestor::node()[enum-value(current()) != string-length(name())]",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		selection, err := filter.Parse(set, text)
		if err != nil {
			return
		}
		update := plan.Compile(set, selection, everything, codec.JSON).Append(nil, root)
		if _, err := (codec.Decoder{Set: set}).Unmarshal(update, codec.JSON); err != nil {
			t.Fatalf("%q selects %s: %v", text, update, err)
		}
	})
}
