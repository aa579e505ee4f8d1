package link

import (
	"bytes"
	"slices"
	"testing"

	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/dialect"
	"github.com/linecast/linecast/internal/yang/schema"
)

// asFirstRelease returns the schema that an agent of the first release gets from a parent with one more module.
func asFirstRelease(t *testing.T, body string) *schema.Set {
	t.Helper()
	modules, options := builtin.Beside(dialect.Default, nil, true)
	sources := []schema.Source{{File: "m.yang", Text: "module m { namespace urn:m; " + body + "}", Device: true}}
	for _, source := range modules {
		sources = append(sources, source)
	}
	options.Implement = append(options.Implement, "m")
	parents, err := schema.Compile(sources, options)
	if err != nil {
		t.Fatal(err)
	}

	var answer bytes.Buffer
	if err := SchemaOf(parents).Write(&answer, ""); err != nil {
		t.Fatal(err)
	}
	received, err := ReadSchema(&answer)
	if err != nil {
		t.Fatal(err)
	}
	agents, err := received.Set()
	if err != nil {
		t.Fatal(err)
	}
	return agents
}

func TestAnAgentOfTheFirstReleaseDoesWithoutModulesThatGiveWay(t *testing.T) {
	for body, withheld := range map[string][]string{
		"prefix m; container other;":  nil,
		"prefix m; container system;": {"ietf-system", "linecast-system-deviations"},
		"prefix hw;":                  {"ietf-hardware"},
		"prefix m; import ietf-system { prefix s; } container system;": nil,
	} {
		set := asFirstRelease(t, body)
		for _, name := range []string{"m", "ietf-hardware", "ietf-system", "linecast-system-deviations"} {
			if has := set.Module(name) != nil; has == slices.Contains(withheld, name) {
				t.Errorf("%s: it has %s: %t", body, name, has)
			}
		}
	}
}

func TestAnAgentOfTheFirstReleaseFindsNoNameAmbiguous(t *testing.T) {
	set := asFirstRelease(t, "prefix m;")
	if set.Module("ietf-ipv4-unicast-routing") != nil || set.Module("ietf-ipv6-unicast-routing") != nil {
		t.Error("it has modules that share the name address")
	}
}
