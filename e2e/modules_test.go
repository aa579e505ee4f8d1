package e2e

import (
	"fmt"
	"net/http"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

func TestAParentWithAllThePublishedModulesWorksAsWithout(t *testing.T) {
	t.Parallel()
	device := testenv.Shared(t, "device-yang")
	n := newNode(t, 1, "--yang-dir", testenv.Shared(t, "yang"), "--yang-dir", device)
	wantEqual(t, "the ports", n.stream(n.establish(allInterfaces).URI).nextFrom(1).interfaces,
		[]string{"xe-1/0/0", "xe-1/0/1"})
	n.patch(nacmPath, `{"ietf-netconf-acm:nacm": {"read-default": "deny"}}`).want(http.StatusNoContent)
	wantLacks(t,
		n.get("/restconf/ds/ietf-datastores:running?with-defaults=report-all").want(http.StatusOK, "read-default").body,
		"openconfig")

	library := n.get(dataPath + "/ietf-yang-library:yang-library").want(http.StatusOK).body
	for _, name := range []string{"openconfig-interfaces", "openconfig-aft-common", "ietf-interfaces"} {
		location := regexp.MustCompile(`https://[^"]*/` + name + `@[^"]*`).FindString(library)
		if location == "" {
			t.Fatalf("the library has no location for %s", name)
		}
		served := n.get(location[len(n.url):]).want(http.StatusOK).body
		if served != testenv.Read(t, filepath.Join(device, name+".yang")) {
			t.Errorf("%s is not the directory's file", location)
		}
	}
}

func TestADevicesModulesShapeWhatTheBuiltInSourcesPublish(t *testing.T) {
	t.Parallel()
	const vendor = `module vendor {
	  namespace "urn:example:vendor"; prefix v;
	  import ietf-interfaces { prefix if; }
	  feature optics; feature fans;
	  container chassis {
	    leaf serial { type string; mandatory true; }
	    leaf lasers { if-feature optics; type uint8; }
	    leaf fans { if-feature fans; type uint8; }
	  }
	  deviation /if:interfaces/if:interface/if:speed { deviate not-supported; }
	  deviation /if:interfaces/if:interface/if:statistics/if:in-errors { deviate not-supported; }
	}`
	n := newNode(t, 1, "--yang-dir", yangDir(t, vendor), "--feature", "vendor:optics")
	wantLacks(t, n.get(interfacesPath).want(http.StatusOK, "out-errors").body, "speed", "in-errors")
	refused := n.addFeed(2, "--owns", "/chassis").write(asLines(`{"vendor:chassis": {"lasers": 2}}`,
		`{"vendor:chassis": {"fans": 2}}`))
	wantEqual(t, "the refusals", refused, []refusedLine{
		{2, "/vendor:chassis: fans is not supported here: it needs the feature fans"},
	})

	// What a device's configuration must have is no concern of the parent's.
	n.patch(nacmPath, `{"ietf-netconf-acm:nacm": {"read-default": "deny"}}`).want(http.StatusNoContent)
	n.do(http.MethodPut, dataPath+"/vendor:chassis", `{"vendor:chassis": {"serial": "1"}}`).
		want(http.StatusMethodNotAllowed)

	p, status := run(t,
		linecast("parent", "--dir", tempDir(t), "--yang-dir",
			yangDir(t, "module bad {\n namespace b; prefix b;\n leaf x { type none; }\n}")))
	wantEqual(t, "the exit status", status, 1)
	wantContains(t, p.stderr.String(), `bad.yang:3:11: type "none"`)
}

func TestAVendorsWholeSetLoadsAndItsDataIsPushed(t *testing.T) {
	t.Parallel()
	for set, c := range map[string]struct{ owns, data string }{
		"openconfig": {
			"/openconfig-interfaces:interfaces",
			`{"openconfig-interfaces:interfaces":{"interface":[{"name":"port-7"}]}}`,
		},
		"huawei-ne8000": {
			"/huawei-ifm:ifm",
			`{"huawei-ifm:ifm":{"interfaces":{"interface":[{"name":"port-7"}]}}}`,
		},
		"broadband-forum": {
			"/ietf-hardware:hardware",
			`{"ietf-hardware:hardware":{"component":[{"name":"port-7"}]}}`,
		},
	} {
		t.Run(set, func(t *testing.T) {
			n := newNode(t, 0, "--yang-dir", testenv.VendorModules(t, set))
			n.addFeed(1, "--owns", c.owns).send(c.data)
			for _, filter := range []string{c.owns, "//name", "//name[.='port-7']"} {
				wantContains(t, n.stream(n.establish(filter).URI).nextFrom(1).text, c.data)
			}
			n.rpc("establish-subscription", `"stream": "NETCONF", "stream-xpath-filter": "//name"`).want(http.StatusOK)
		})
	}
}

func TestADescendantFilterIsTakenOnASchemaOfARoutersSize(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0, "--yang-dir", testenv.Shared(t, "cases/large-schema"))
	const deep = `"c1":{"c2":{"c3":{"c4":{"c5":{"a":1}}}}}`
	n.addFeed(1, "--owns", "/wide:top").send(`{"wide:top":{"hits":5,` + deep + `}}`)

	wantContains(t, n.stream(n.establish("//hits").URI).nextFrom(1).text, `{"wide:top":{"hits":5}}`)
	wantContains(t, n.stream(n.establish("//a").URI).nextFrom(1).text, `{"wide:top":{`+deep+`}}`)
}

func TestModulesCheckListsErrorsAndWarnings(t *testing.T) {
	t.Parallel()
	const head = " { namespace urn:%[1]s; prefix p;\n"
	dir := yangDir(t,
		fmt.Sprintf("module %[1]s"+head+"leaf a { type nothing; }\nleaf b { type nowhere; } }", "bad"),
		fmt.Sprintf("module %[1]s"+head+"leaf a { type int8; when '('; } }", "odd"))

	p, status := run(t, linecast("modules", "check", dir))
	wantEqual(t, "the status", status, 1)
	wantContains(t, p.stdout.String(), "bad.yang:2:10: error: ", "bad.yang:3:10: error: ", "odd.yang:2:21: warning: ")
	wantContains(t, p.stderr.String(), "errors: 2, warnings: 1")

	p, status = run(t, linecast("modules", "check", dir, "--yang-exclude", "ba?"))
	wantEqual(t, "the status without the bad module", status, 0)
	wantContains(t, p.stderr.String(), "modules: 1, errors: 0, warnings: 1")

	n := newNode(t, 0, "--yang-dir", dir, "--yang-exclude", "bad.yang")
	n.parent.await(`WARN.*ignoring when, must.* count=1 .*odd.yang:2:21`)
}

func TestAFeedOwnsTheDeprecatedStateTreeBesideACard(t *testing.T) {
	t.Parallel()
	const augmenting = `module optics {
	  yang-version 1.1; namespace "urn:example:optics"; prefix o;
	  import ietf-interfaces { prefix if; }
	  import ietf-yang-metadata { prefix md; }
	  md:annotation note { type string; }
	  augment /if:interfaces-state/if:interface { leaf rx-power { type int32; } }
	}`
	const state = `{"ietf-interfaces:interfaces-state": {"interface": [
	  {"name": "pon0", "ietf-ip:ipv4": {"mtu": 1500}, "optics:rx-power": -7}]}}`

	n := newNode(t, 1, "--yang-dir", yangDir(t, augmenting))
	n.addFeed(2, "--owns", "/ietf-interfaces:interfaces-state").send(state)
	n.wantData(statePath, state)

	for _, filter := range []string{"/interfaces/interface", "//interface[oper-status]", "/*/interface/statistics"} {
		wantEqual(t, filter, n.stream(n.establish(filter).URI).nextFrom(1).interfaces, []string{"xe-1/0/0", "xe-1/0/1"})
	}
}

func TestADevicesOwnStateTreeKeepsItsNameWithoutAPrefix(t *testing.T) {
	t.Parallel()
	const vendor = `module vendor {
	  namespace "urn:example:vendor"; prefix v;
	  container interfaces-state { config false; list interface { key name; leaf name { type string; } } }
	}`
	const state = `{"vendor:interfaces-state":{"interface":[{"name":"a"}]}}`

	n := newNode(t, 0, "--yang-dir", yangDir(t, vendor))
	n.addFeed(1, "--owns", "/interfaces-state").send(state)
	for _, predicate := range []string{"", "[string-length(name)=1]"} {
		filter := "/interfaces-state/interface" + predicate
		wantContains(t, n.stream(n.establish(filter).URI).nextFrom(1).text, state)
	}
}
