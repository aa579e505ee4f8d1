package library_test

import (
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/codec"
	devices "github.com/linecast/linecast/internal/yang/device"
	"github.com/linecast/linecast/internal/yang/dialect"
	"github.com/linecast/linecast/internal/yang/library"
	"github.com/linecast/linecast/internal/yang/schema"
)

const restated = `description "linecast's restatement`

var includeStatement = regexp.MustCompile(`(?m)^  include ([\w-]+)`)

// A download is the files of a library, as a client has them.
type download struct {
	t   *testing.T
	dir string
	// library is the path of the library itself.
	library string
}

func downloadAll(t *testing.T, set *schema.Set) download {
	t.Helper()
	d := download{t: t, dir: t.TempDir()}
	for _, f := range library.New(set).Files() {
		d.write(f.FileName(), f.Text)
	}
	d.library = d.write("library.xml", render(set, schemaURL, codec.XML))
	return d
}

func (d download) write(name, text string) string {
	path := filepath.Join(d.dir, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		d.t.Fatal(err)
	}
	return path
}

// lint compiles the modules with the library's features and deviations. It returns what is wrong with a file, or "".
func (d download) lint(kind, path string) string {
	arguments := []string{"-D", "-p", d.dir, "-Y", d.library, "-t", kind, path}
	out, err := exec.CommandContext(d.t.Context(), testenv.Program(d.t, "yanglint"), arguments...).CombinedOutput()
	if err != nil {
		return err.Error() + ": " + string(out)
	}
	return ""
}

func (d download) wantCompiled() {
	d.t.Helper()
	if problem := d.lint("get", d.library); problem != "" {
		d.t.Error(problem)
	}
}

// publishedFiles returns the paths of the published files that a schema has restatements of.
func publishedFiles(t *testing.T, set *schema.Set) (paths []string) {
	t.Helper()
	for _, f := range library.New(set).Files() {
		if strings.HasPrefix(f.Name, "linecast") {
			continue
		}
		if !strings.Contains(f.Text, restated) {
			t.Errorf("%s does not say that it is a restatement", f.Name)
		}
		path := testenv.Published(t, f.Name, f.Revision)
		if path == "" {
			t.Fatalf("%s is not published", f.FileName())
		}
		paths = append(paths, path)
		// A restatement has no submodules. Those that are published have their module's revision.
		for _, include := range includeStatement.FindAllStringSubmatch(testenv.Read(t, path), -1) {
			paths = append(paths, testenv.Published(t, include[1], f.Revision))
		}
	}
	return paths
}

func load(t *testing.T, d dialect.Dialect, dirs ...string) *schema.Set {
	t.Helper()
	set, _, err := devices.Load(d, devices.Modules{Dirs: dirs})
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func TestTheRestatementsOfEachDialectCompile(t *testing.T) {
	t.Parallel()
	for _, d := range dialect.All {
		t.Run(d.Name, func(t *testing.T) { downloadAll(t, load(t, d)).wantCompiled() })
	}
}

func TestANodeWithAllThePublishedFilesServesThem(t *testing.T) {
	t.Parallel()
	for _, d := range dialect.All[:2] { // The earlier ones are published only in their drafts.
		set := load(t, d, testenv.Folder(t, publishedFiles(t, load(t, d))...))
		for _, f := range library.New(set).Files() {
			if path := testenv.Published(t, f.Name, f.Revision); path != "" && f.Text != testenv.Read(t, path) {
				t.Errorf("%s: %s is not the published file", d.Name, f.Name)
			}
		}
		downloadAll(t, set).wantCompiled()
	}
}

func TestEveryMixOfPublishedFilesAndRestatementsCompiles(t *testing.T) {
	t.Parallel()
	all := publishedFiles(t, builtin.Schema())
	mixes := map[string][]string{}
	for _, path := range all {
		mixes["only "+filepath.Base(path)] = []string{path}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for lacking := 2; lacking < len(all); lacking += 3 {
		shuffled := slices.Clone(all)
		random.Shuffle(len(all), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
		mixes["without "+filepath.Base(shuffled[0])+strings.Repeat("+", lacking-1)] = shuffled[lacking:]
	}

	for name, paths := range mixes {
		t.Run(name, func(t *testing.T) {
			set, _, err := devices.Load(dialect.Default, devices.Modules{Dirs: []string{testenv.Folder(t, paths...)}})
			if err != nil {
				// A file that replaces a built-in module is the device's, and needs what it refers to.
				t.Skipf("no parent starts with these files: %.200v", err)
			}
			downloadAll(t, set).wantCompiled()
		})
	}
}

func TestAPublishedFileGivesWayOnlyIfItsImportsLackWhatItUses(t *testing.T) {
	t.Parallel()
	set := load(t, dialect.Default, testenv.Folder(t,
		testenv.Published(t, "ietf-interfaces", "2018-02-20"),
		testenv.Published(t, "ietf-subscribed-notifications", "2019-09-09"),
		testenv.Published(t, "ietf-udp-notif-transport", "2025-06-04")))
	modules := library.New(set)
	for name, want := range map[string]bool{
		"ietf-interfaces": false, "ietf-subscribed-notifications": false, "ietf-udp-notif-transport": true,
	} {
		if got := strings.Contains(modules.Named(name)[0].Text, restated); got != want {
			t.Errorf("%s: restated is %v", name, got)
		}
	}
}

func TestARestatementHasTheDefinitionsOfACopyOfAnotherRevision(t *testing.T) {
	t.Parallel()
	copies := download{t: t, dir: t.TempDir()}
	copies.write("iana-if-type.yang", `module iana-if-type {
		namespace "urn:ietf:params:xml:ns:yang:iana-if-type"; prefix ianaift;
		import ietf-interfaces { prefix if; } import ietf-yang-types { prefix yang; } import absent { prefix a; }
		revision 2014-05-08;
		identity iana-interface-type { base if:interface-type; }
		identity gpon { base iana-interface-type; }
		typedef orphan { type a:parent; }
		typedef grandchild { type orphan; }
		typedef slot { type yang:hex-string { pattern '\d\d:"?\d\d'; } } }`)
	copies.write("olt.yang", `module olt {
		namespace urn:olt; prefix o; import iana-if-type { prefix t; } leaf slot { type t:slot; } }`)
	d := downloadAll(t, load(t, dialect.Default, copies.dir))

	document := func(kind, slot string) string {
		return d.write("data.json", `{"olt:slot": "`+slot+`",
			"ietf-interfaces:interfaces": {"interface": [{"name": "a", "type": "iana-if-type:`+kind+`"}]}}`)
	}
	if problem := d.lint("get", document("gpon", "01:02")); problem != "" {
		t.Error(problem)
	}
	if d.lint("get", document("epon", "01:02")) == "" || d.lint("get", document("gpon", "0a:02")) == "" {
		t.Error("what the copy does not allow is valid")
	}
}

func TestAugmentedByNamesTheModulesThatAugmentDirectly(t *testing.T) {
	t.Parallel()
	got := render(builtin.Schema(), "", codec.JSON)
	const member = `"ietf-yang-library-augmentedby:augmented-by":`
	for module, by := range map[string]string{
		"ietf-yang-library":               `["ietf-yang-library-augmentedby"]`,
		"ietf-subscribed-notif-receivers": `["ietf-https-notif-transport","ietf-udp-notif-transport","linecast"]`,
		"ietf-yang-push":                  `["ietf-distributed-notif","ietf-yp-observation"]`,
	} {
		entries := 0
		for entry := range strings.SplitSeq(got, `{"name":"`) {
			if strings.HasPrefix(entry, module+`"`) && strings.Contains(entry, member+by) {
				entries++
			}
		}
		if entries != 1 {
			t.Errorf("%s is augmented by %s in %d entries", module, by, entries)
		}
	}
}
