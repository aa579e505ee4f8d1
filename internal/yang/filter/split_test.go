package filter_test

import (
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
)

func TestAFilterIsSplitUnlessAPartNeedsSeveralPublishers(t *testing.T) {
	const list = "/interfaces/interface"
	set := builtin.Schema()
	owners := func(publishers ...string) (claims [][]data.Path) {
		for _, texts := range publishers {
			var own []data.Path
			for text := range strings.FieldsSeq(texts) {
				claim, err := filter.ParsePath(set, text)
				if err != nil {
					t.Fatal(err)
				}
				own = append(own, claim)
			}
			claims = append(claims, own)
		}
		return claims
	}
	one := owners("/nacm", list+"[name='a'] "+list+"[name='b']")
	cards := owners("/nacm", list+"[name='a']", list+"[name='b']")
	shared := owners(list+"[name='a'] "+list+"[name='secret']/oper-status", list+"[name='secret']/statistics")
	for _, c := range []struct {
		claims         [][]data.Path
		text, hidden   string
		partThatBreaks string
	}{
		{claims: one, text: list + "[last()] | " + list + "[count(../interface) > 1]/following-sibling::*"},
		{claims: one, text: list + "[/nacm/enable-nacm]", partThatBreaks: "[/nacm/enable-nacm]"},
		{claims: one, text: list + "[not(/nacm/enable-nacm)]", hidden: "/nacm"},
		{claims: cards, text: list + "/statistics[../oper-status='up']"},
		{claims: cards, text: "//oper-status[.='up']/.."},
		{claims: cards, text: "/interfaces[1]/interface/*[2]"},
		{claims: cards, text: list + "[name='a'][1] | " + list + "[name='a'][../interface[name='a'][speed]]"},
		{claims: cards, text: list + "[1]", partThatBreaks: "the predicate [1]"},
		{claims: cards, text: "(//speed)[last()]", partThatBreaks: "[last()]"},
		{claims: cards, text: "/interfaces[count(interface) > 1]", partThatBreaks: "[count(interface) > 1]"},
		{
			claims:         cards,
			text:           list + "[name='a']/following-sibling::*",
			partThatBreaks: "the step following-sibling::*",
		},
		{claims: cards, text: list + "[speed]/..", partThatBreaks: "the step .."},
		{claims: shared, text: list + "[starts-with(name, 's')] | " + list + "/statistics[string-length(../name) > 1]"},
		{claims: shared, text: list + "/statistics[in-octets > 0] | " + list + "/name[.='secret']/../statistics"},
		{claims: shared, text: list + "[name='a'][oper-status='up']"},
		{claims: shared, text: list + "[oper-status='up']", partThatBreaks: "[oper-status = 'up']"},
		{claims: shared, text: list + "[oper-status='up']", hidden: list + "[name='secret']"},
		{claims: shared, text: "//in-octets/../..", partThatBreaks: "the step .."},
	} {
		policy := filter.Policy{Default: true, Rules: []filter.Rule{{Permit: true}}}
		if c.hidden != "" {
			policy.Rules = []filter.Rule{{Path: c.hidden}, {Permit: true}}
		}
		f, err := filter.Parse(set, c.text)
		if err != nil {
			t.Fatalf("%s: %v", c.text, err)
		}
		err = f.CheckSplit(c.claims, policy.Bind(set))
		if (err == nil) != (c.partThatBreaks == "") ||
			(err != nil &&
				(!strings.Contains(err.Error(), c.partThatBreaks) || strings.Contains(err.Error(), "secret"))) {
			t.Errorf("%s: got %v, want %q", c.text, err, c.partThatBreaks)
		}
	}
}

func TestAFilterTooIntricateToFollowNeedsAllTheData(t *testing.T) {
	set := builtin.Schema()
	f, err := filter.Parse(set, "//*[//*[//*[//*]]]")
	if err != nil {
		t.Fatal(err)
	}
	mask := filter.Policy{Default: true}.Bind(set)
	interfaces := data.Path{}.With(set.Root.At("ietf-interfaces:interfaces"))
	streams := data.Path{}.With(set.Root.At("ietf-subscribed-notifications:streams"))
	if !f.Touches(streams, mask) || f.CheckSplit([][]data.Path{{interfaces, streams}, nil}, mask) != nil {
		t.Error("one publisher with all the data cannot have the filter")
	}
	if f.CheckSplit([][]data.Path{{interfaces}, {streams}}, mask) == nil {
		t.Error("two publishers can have the filter")
	}
}
