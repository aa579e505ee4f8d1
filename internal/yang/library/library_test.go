package library_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/library"
	"github.com/linecast/linecast/internal/yang/schema"
)

const schemaURL = "https://node.example/yang/"

var device = []schema.Source{
	{
		Text: `module box { namespace urn:box; prefix b; include lid; feature hot; feature cold;
			leaf x { type string; } }`,
	},
	{Text: `submodule lid { belongs-to box { prefix b; } revision 2020-01-01; revision 2021-01-01; }`},
	{
		Text: `module dent { namespace urn:dent; prefix d; import box { prefix b; } revision 2022-02-02;
			deviation /b:x { deviate not-supported; } }`,
	},
	{Text: `module lent { namespace urn:lent; prefix l; feature idle; }`},
}

func deviceSchema(t *testing.T, features ...string) *schema.Set {
	t.Helper()
	sources := slices.Clone(device)
	for _, name := range []string{
		"ietf-yang-library", "ietf-yang-library-augmentedby", "ietf-yang-types", "ietf-inet-types", "ietf-datastores",
	} {
		sources = append(sources, builtin.Schema().Module(name).Source)
	}
	set, err := schema.Compile(sources, schema.Options{
		Implement: []string{"ietf-yang-library", "ietf-yang-library-augmentedby", "ietf-datastores", "box", "dent"},
		Features:  map[string][]string{"box": features},
	})
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func render(set *schema.Set, url string, encoding codec.Encoding) string {
	root := data.New(set.Root)
	library.New(set).Add(root, url)
	return string(codec.AppendMembers(nil, encoding, root))
}

func TestBothTreesDescribeEachKindOfModule(t *testing.T) {
	set := deviceSchema(t, "hot")
	got := strings.ReplaceAll(render(set, schemaURL, codec.JSON), schemaURL, "…")
	for _, want := range []string{
		`{"name":"box","namespace":"urn:box","location":["…box.yang"],` +
			`"submodule":[{"name":"lid","revision":"2021-01-01","location":["…lid@2021-01-01.yang"]}],` +
			`"feature":["hot"],"deviation":["dent"]}`,
		`{"name":"dent","revision":"2022-02-02","namespace":"urn:dent","location":["…dent@2022-02-02.yang"]}`,
		`{"name":"lent","revision":"","namespace":"urn:lent","location":["…lent.yang"]}`,
		`{"name":"box","revision":"","schema":"…box.yang","namespace":"urn:box","feature":["hot"],` +
			`"deviation":[{"name":"dent","revision":"2022-02-02"}],` +
			`"conformance-type":"implement","submodule":[{"name":"lid","revision":"2021-01-01",` +
			`"schema":"…lid@2021-01-01.yang"}]}`,
		`{"name":"lent","revision":"","schema":"…lent.yang","namespace":"urn:lent","conformance-type":"import"}`,
		`"datastore":[{"name":"ietf-datastores:running",` +
			`"schema":"complete"},{"name":"ietf-datastores:operational","schema":"complete"}]`,
		`"content-id":"` + library.New(set).ContentID(), `"module-set-id":"` + library.New(set).ContentID(),
	} {
		if !strings.Contains(got, want) {
			t.Errorf("%s\nis missing from\n%s", want, got)
		}
	}
	if got := render(set, "", codec.JSON); strings.Contains(got, ".yang") {
		t.Errorf("a location without a URL: %s", got)
	}
}

func TestContentIDFollowsTheContent(t *testing.T) {
	hot := library.New(deviceSchema(t, "hot")).ContentID()
	again := library.New(deviceSchema(t, "hot")).ContentID()
	cold := library.New(deviceSchema(t, "cold")).ContentID()
	if hot != again || hot == cold {
		t.Errorf("got %s and %s for one schema, and %s for another", hot, again, cold)
	}
}

func TestEveryListedFileIsServed(t *testing.T) {
	modules := library.New(deviceSchema(t))
	for name, want := range map[string]string{
		"box.yang": device[0].Text, "lid@2021-01-01.yang": device[1].Text, "dent@2022-02-02.yang": device[2].Text,
		"lid@2020-01-01.yang": "", "dent.yang": "",
	} {
		if got, ok := modules.Located(name); got.Text != want || ok != (want != "") {
			t.Errorf("%s: got %q, %v", name, got.Text, ok)
		}
	}

	want := []library.File{{Name: "lid", Revision: "2021-01-01", Namespace: "urn:box", Text: device[1].Text}}
	if got := modules.Named("lid"); !slices.Equal(got, want) {
		t.Errorf("the submodule is %v", got)
	}
}

// A client that downloads the modules must arrive at linecast's schema.
func TestYanglintBuildsTheSchemaFromTheLibrary(t *testing.T) {
	set := builtin.Schema()
	d := downloadAll(t, set)
	if problem := d.lint("get", d.write("library.json", render(set, schemaURL, codec.JSON))); problem != "" {
		t.Error(problem)
	}

	const input = `{"ietf-subscribed-notifications:establish-subscription":{` +
		`"ietf-yang-push:datastore":"ietf-datastores:operational",`
	for members, valid := range map[string]bool{
		`"ietf-yang-push:datastore-xpath-filter":"/","encoding":"encode-xml"`: true,
		`"weighting":1`: false, // by a feature
	} {
		if problem := d.lint("rpc", d.write("input.json", input+members+"}}")); (problem == "") != valid {
			t.Errorf("%s: got %q", members, problem)
		}
	}
	const removed = `{"ietf-netconf-notifications:netconf-confirmed-commit":{"confirm-event":"timeout"}}`
	if d.lint("notif", d.write("event.json", removed)) == "" {
		t.Error("a notification that a deviation removes is valid")
	}
}
