package e2e

import (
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
