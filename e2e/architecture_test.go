package e2e

import (
	"io/fs"
	"maps"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

const module = "github.com/linecast/linecast/"

func TestImportsPointDownTheTableOfPackages(t *testing.T) {
	t.Parallel()
	_, table, _ := strings.Cut(testenv.Read(t, "../docs/reference/architecture.md"), "## Packages")
	table, _, _ = strings.Cut(table, "\n## ")
	rows := regexp.MustCompile(`(?m)^\| ([^|]+)`).FindAllString(table, -1)
	rowOf := func(path string) int {
		for ; path != ""; path = path[:max(strings.LastIndex(path, "/"), 0)] {
			for i, row := range rows {
				if strings.Contains(row, "`"+strings.TrimPrefix(path, module)+"`") {
					return i
				}
			}
		}
		return -1
	}
	parentRow := rowOf(module + "internal/parent")
	const format = `{{.ImportPath}} {{join .Imports " "}}`
	list := must(exec.Command("go", "list", "-deps", "-f", format, "../cmd/...").Output())
	for line := range strings.Lines(string(list)) {
		paths := strings.Fields(line)
		// A new package of the parent must not pass on the row of the parent itself.
		inherits := strings.HasPrefix(paths[0], module+"internal/parent/") && rowOf(paths[0]) == parentRow
		if strings.HasPrefix(paths[0], module) && (rowOf(paths[0]) < 0 || inherits) {
			t.Errorf("the table lacks %s", paths[0])
		}
		for _, imported := range paths[1:] {
			if strings.HasPrefix(imported, module) && rowOf(imported) < rowOf(paths[0]) {
				t.Errorf("%s imports %s, which is above it", paths[0], imported)
			}
		}
	}
}

// sourcesBelow returns the text of each Go file in a folder of the repository, less the tests.
func sourcesBelow(t *testing.T, folder string) map[string]string {
	t.Helper()
	sources := map[string]string{}
	err := filepath.WalkDir("../"+folder, func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go") {
			sources[strings.TrimPrefix(path, "../")] = testenv.Read(t, path)
		}
		return err
	})
	if err != nil || len(sources) == 0 {
		t.Fatalf("%s has %d files: %v", folder, len(sources), err)
	}
	return sources
}

func TestOnlyOnePackageOfTheParentDecidesOnRights(t *testing.T) {
	t.Parallel()
	decision := regexp.MustCompile(module + `nacm"|filter\.(Mask|Rights|Policy|Rule)\b|\.Bind\(`)
	deciding := 0
	for path, text := range sourcesBelow(t, "internal/parent") {
		switch found := decision.FindString(text); {
		case found == "":
		case filepath.Dir(path) == "internal/parent/rights":
			deciding++
		default:
			t.Errorf("%s has %s", path, found)
		}
	}
	if deciding == 0 {
		t.Error("the pattern finds no decision even in the package that makes them")
	}
}

func TestAProtocolReachesTheParentOnlyThroughTheDoor(t *testing.T) {
	t.Parallel()
	imported := regexp.MustCompile(module + `internal/parent([^"]*)"`)
	protocols := sourcesBelow(t, "restconf")
	maps.Copy(protocols, sourcesBelow(t, "internal/netconf"))
	for path, text := range protocols {
		for _, match := range imported.FindAllStringSubmatch(text, -1) {
			if match[1] != "/door" && match[1] != "/admission" {
				t.Errorf("%s imports internal/parent%s", path, match[1])
			}
		}
	}
}

func TestOnlyTheLinkServerOfTheParentKnowsHTTP(t *testing.T) {
	t.Parallel()
	for path, text := range sourcesBelow(t, "internal/parent") {
		handsOutTheServer := path == "internal/parent/parent.go"
		if strings.Contains(text, `"net/http"`) && !strings.Contains(path, "/linkserver/") && !handsOutTheServer {
			t.Errorf("%s imports net/http", path)
		}
	}
}
