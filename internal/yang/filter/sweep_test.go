package filter

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
)

// wideModule has 200,000 nodes, nearly all of them in /far.
func wideModule() string {
	text := "module w { namespace urn:w; prefix w; grouping g0 { leaf name { type string; } leaf x { type int8; } }"
	for level := range 5 {
		text += fmt.Sprintf("grouping g%d {", level+1)
		for i := range 9 {
			text += fmt.Sprintf("container c%d { uses g%d; }", i, level)
		}
		text += "}"
	}
	return text + `container far { uses g5; leaf hits { type int8; } }
		container ports { list port { key name; leaf name { type string; } container a { leaf x { type int8; } }
			container b { leaf y { type int8; } } } }
		container other { leaf y { type int8; } } }`
}

func TestASweepTouchesTheClaimsThatHaveItsNames(t *testing.T) {
	set := testenv.Compile(t, wideModule())
	mask := Policy{Default: true}.Bind(set)
	claims := []string{"/far/c1", "/ports/port[name='p']/a", "/ports/port[name='p']/b", "/other"}
	for text, want := range map[string][]bool{
		"//name":               {true, true, true, false},
		"//x":                  {true, true, false, false},
		"//hits":               {false, false, false, false},
		"//x[. > 1]":           {true, true, false, false},
		"//*[x]/name":          {true, true, true, false},
		"//x/text()":           {true, true, false, false},
		"//x[1]":               {true, true, false, false},
		"//x[../name = 'p']":   {true, true, false, false},
		"//name/..":            {true, true, true, false},
		"/far//c2/name":        {true, false, false, false},
		"/descendant::name":    {true, true, true, false},
		"/*/*/*/*/*/*/x | //y": {true, true, true, true},
	} {
		f, err := Parse(set, text)
		if err != nil {
			t.Fatal(text, err)
		}
		for i, claim := range claims {
			path, err := ParsePath(set, claim)
			if err != nil || f.Touches(path, mask) != want[i] {
				t.Errorf("%s touches %s: %t, %v", text, claim, !want[i], err)
			}
		}
	}
	if made := set.Made(); made > 200 {
		t.Errorf("the filters made %d of the schema's nodes", made)
	}
}

func TestANameThatFitsHundredsOfNodesMakesNoneOfThem(t *testing.T) {
	set := testenv.Compile(t, strings.Replace(wideModule(), "grouping g3 {", "grouping g3 { leaf few { type int8; } "+
		"container more { leaf few { type int8; } }", 1))
	if _, err := Parse(set, "//few"); err != nil || set.Made() > 50 {
		t.Errorf("it made %d nodes, %v", set.Made(), err)
	}
}

func TestASweepSelectsFromTheDataAndIsSplitOnlyWhereItCanBe(t *testing.T) {
	set := testenv.Compile(t, wideModule())
	mask := Policy{Default: true}.Bind(set)
	const document = `{"w:ports":{"port":[{"name":"p","a":{"x":2},"b":{"y":1}},{"name":"q","a":{"x":1}}]}}`
	tree, err := codec.Decoder{Set: set}.Unmarshal([]byte(document), codec.JSON)
	a, errA := ParsePath(set, "/ports/port[name='p']/a")
	b, errB := ParsePath(set, "/ports/port[name='p']/b")
	local, errLocal := Parse(set, "//x[. > 1]")
	across, errAcross := Parse(set, "//*[a/x > 1]//y")
	if err := errors.Join(err, errA, errB, errLocal, errAcross); err != nil {
		t.Fatal(err)
	}

	selected, err := local.Select(tree, mask)
	got := string(codec.AppendMembers(nil, codec.JSON, selected))
	if err != nil || got != `{"w:ports":{"port":[{"name":"p","a":{"x":2}}]}}` {
		t.Errorf("got %s, %v", got, err)
	}

	shared := [][]data.Path{{a}, {b}}
	if err := local.CheckSplit(shared, mask); err != nil {
		t.Error(err)
	}
	if across.CheckSplit(shared, mask) == nil || across.CheckSplit([][]data.Path{{a, b}}, mask) != nil {
		t.Error("a predicate on an entry must be refused just where two publishers have parts of it")
	}
	if _, err := Parse(set, "//name/nothing"); err == nil || !strings.Contains(err.Error(), `"nothing"`) {
		t.Errorf("got %v", err)
	}
	if _, err := Parse(set, "//*[name=eth0]"); err == nil || !strings.Contains(err.Error(), "needs quotes") {
		t.Errorf("got %v", err)
	}
}

func TestASweepThatLooksAtAHolderIsRefusedOnlyWhereThatIsShared(t *testing.T) {
	set := testenv.Compile(t, wideModule())
	mask := Policy{Default: true}.Bind(set)
	claims := func(texts ...string) (each [][]data.Path) {
		for _, text := range texts {
			path, err := ParsePath(set, text)
			if err != nil {
				t.Fatal(err)
			}
			each = append(each, []data.Path{path})
		}
		return each
	}
	const holder = "/far/c1/c1/c1/c1/c1"
	apart := claims(holder, "/far/c2", "/other")
	shared := claims(holder+"/x", holder+"/name")

	for _, text := range []string{"//x/..", "//x[1]", "//x[../name = 'p']", "//x[last()]/text()"} {
		f, err := Parse(set, text)
		if err != nil {
			t.Fatal(text, err)
		}
		if err := f.CheckSplit(apart, mask); err != nil || f.CheckSplit(shared, mask) == nil {
			t.Errorf("%s must be refused just where the holder is shared: %v", text, err)
		}
		if !f.Touches(shared[1][0], mask) {
			t.Errorf("%s does not touch the rest of the holder", text)
		}
	}
	if made := set.Made(); made > 200 {
		t.Errorf("the filters made %d of the schema's nodes", made)
	}
}
