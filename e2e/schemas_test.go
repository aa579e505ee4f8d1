package e2e

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/linecast/linecast/internal/testenv"
)

const libraryPath = dataPath + "/ietf-yang-library:yang-library"

// A listedModule is an entry of the YANG library.
type listedModule struct {
	Name        string         `xml:"name"`
	Revision    string         `xml:"revision"`
	Location    string         `xml:"location"`
	Submodules  []listedModule `xml:"submodule"`
	Deviations  []string       `xml:"deviation"`
	AugmentedBy []string       `xml:"augmented-by"`
}

// A collectorsSchema is all that a collector has fetched from a node to validate its messages.
type collectorsSchema struct {
	t *testing.T
	// library is both its trees, in XML.
	library, dir string
	// operational is what notifications refer to, such as the content-id.
	operational string
	modules     []listedModule
	texts       map[string]string
}

func (n *node) fetchSchema() collectorsSchema {
	n.t.Helper()
	reader := n.with("Accept", yangXML)
	s := collectorsSchema{t: n.t, dir: n.t.TempDir(), texts: map[string]string{}}
	s.library = reader.get(libraryPath).want(http.StatusOK).body

	var sets struct {
		Implemented []listedModule `xml:"module-set>module"`
		Imported    []listedModule `xml:"module-set>import-only-module"`
	}
	if err := xml.Unmarshal([]byte(s.library), &sets); err != nil {
		n.t.Fatal(err)
	}
	s.library += reader.get(dataPath + "/ietf-yang-library:modules-state").want(http.StatusOK).body
	s.operational = unwrapData(reader.get(operationalPath).want(http.StatusOK).body)
	s.modules = slices.Concat(sets.Implemented, sets.Imported)

	for _, m := range s.modules {
		for _, file := range append(m.Submodules, m) {
			text := n.get(strings.TrimPrefix(file.Location, n.url)).want(http.StatusOK).body
			s.texts[m.Name] += text
			s.write(path.Base(file.Location), text)
		}
	}
	return s
}

func (s collectorsSchema) write(name, text string) string {
	file := filepath.Join(s.dir, name)
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		s.t.Fatal(err)
	}
	return file
}

// lint returns what yanglint finds wrong with documents of one type, or "".
func (s collectorsSchema) lint(kind string, documents ...string) string {
	args := []string{"-Q", "-D", "-p", s.dir, "-Y", s.write("library.xml", s.library), "-t", kind}
	if kind == "notif" {
		args = append(args, "-O", s.write("operational.xml", s.operational))
	}
	for i, document := range documents {
		extension := ".json"
		if strings.HasPrefix(document, "<") {
			extension = ".xml"
		}
		args = append(args, s.write(fmt.Sprint("document", i, extension), document))
	}

	output, err := exec.CommandContext(s.t.Context(), testenv.Program(s.t, "yanglint"), args...).CombinedOutput()
	if err != nil || strings.Contains(string(output), "YANGLINT[E]") {
		return fmt.Sprintf("%s: %v: %s", kind, err, output)
	}
	return ""
}

func (s collectorsSchema) wantValid(kind string, documents ...string) {
	s.t.Helper()
	if len(documents) == 0 {
		s.t.Fatalf("there is nothing of type %s", kind)
	}
	if problem := s.lint(kind, documents...); problem != "" {
		s.t.Errorf("%s\n%.4000s", problem, documents)
	}
}

var (
	xmlEnveloped = regexp.MustCompile(`<contents>(.*)</contents>`)
	xmlContents  = regexp.MustCompile(`<datastore-contents>(.+)</datastore-contents>`)
)

// wantValidMessages checks the envelopes, the events and the data in them, since yanglint does not look into anydata.
func (s collectorsSchema) wantValidMessages(messages []event) {
	s.t.Helper()
	var envelopes, events, contents []string
	for _, m := range messages {
		envelopes = append(envelopes, m.text)
		if match := xmlEnveloped.FindStringSubmatch(m.text); match != nil {
			events = append(events, match[1])
			if match := xmlContents.FindStringSubmatch(m.text); match != nil {
				contents = append(contents, match[1])
			}
			continue
		}

		var wrapped map[string]struct{ Contents json.RawMessage }
		var opened map[string]struct {
			Data json.RawMessage `json:"datastore-contents"`
		}
		_ = json.Unmarshal([]byte(m.text), &wrapped) // yanglint refuses what is missing then.
		inner := wrapped["ietf-yp-notification:envelope"].Contents
		events = append(events, string(inner))
		if json.Unmarshal(inner, &opened) == nil && m.kind == update {
			contents = append(contents, string(opened["ietf-yang-push:push-update"].Data))
		}
	}
	s.wantValid("notif", events...)
	s.wantValid("get", contents...)

	// yanglint takes no instance of a structure, but one of a container.
	file := must(filepath.Glob(filepath.Join(s.dir, "ietf-yp-notification@*")))[0]
	text := strings.Replace(s.texts["ietf-yp-notification"], "sx:structure envelope", "container envelope", 1)
	s.write(filepath.Base(file), text)
	s.wantValid("get", envelopes...)
}

// provokeMessages returns a message of each kind that a subscription brings, in an envelope.
func (n *netconfNode) provokeMessages(encoding string) []event {
	victim := n.session("olga")
	victim.edit(nacmGroups(xmlGroup("", "g", ""))).ok()
	n.session("olga").call(`<kill-session><session-id>` + victim.id + `</session-id></kill-session>`).ok()

	encoded := `, "encoding": "encode-` + encoding + `"`
	_, changes := n.subscribe(onChange(allInterfaces, "") + encoded)
	_, everything := n.subscribe(terms("/*", 100) + encoded)
	_, replay := n.subscribe(netconfStream + ", " + longAgo + encoded)
	messages := []event{
		changes.next(update), changes.next(change), everything.first(func(e event) bool { return e.isFrom(0) }),
		everything.first(func(e event) bool { return e.isFrom(1) }),
		replay.next(configChange), replay.next("netconf-session-start"), replay.next(configChange),
		replay.next("netconf-session-end"), replay.next(replayCompleted),
	}

	collector := n.addCollector(collectorOptions{encoding: encoding})
	n.configure(1, allInterfaces)
	messages = append(messages, collector.next(started), collector.nextFrom(1))
	collector.updateStatus.Store(http.StatusBadRequest)
	messages = append(messages, collector.next(suspended), replay.first(isAlarm("major")))
	collector.updateStatus.Store(0)
	messages = append(messages, collector.next(resumed), replay.first(isAlarm("cleared")))

	soon := `, "stop-time": "` + stamp(time.Now().Add(time.Second)) + `"`
	n.patch(subscriptionsPath, subscriptionConfig(2, "collector", terms(allInterfaces, 10)+soon)).
		want(http.StatusNoContent)
	messages = append(messages, collector.next(completed))
	n.configure(1, allInterfaces+"/name")
	messages = append(messages, collector.next(modified))
	n.delete(subscriptionPath(1)).want(http.StatusNoContent)
	return append(messages, collector.next(terminated))
}

func isAlarm(severity string) func(event) bool {
	return func(e event) bool { return e.kind == "alarm-notification" && strings.Contains(e.text, severity) }
}

// publishedFolder has the published file of every nth module that a bare node lists.
func publishedFolder(t *testing.T, nth int, dialect string) string {
	var paths []string
	for i, m := range newNode(t, 0, "--dialect", dialect).fetchSchema().modules {
		// yanglint demands a RIB in their obsolete routing-state. The tests of routes use the published files.
		if strings.HasSuffix(m.Name, "-routing") {
			continue
		}
		for _, file := range append(m.Submodules, m) {
			if path := testenv.Published(t, file.Name, file.Revision); path != "" && i%nth == 0 {
				paths = append(paths, path)
			}
		}
	}
	return testenv.Folder(t, paths...)
}

func TestEveryKindOfMessageFitsTheModulesThatTheNodeServes(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, dialect, encoding string
		nth                     int
	}{
		{"restated", "distributed-notif-17", "json", 0},
		{"restated", latest, "xml", 0},
		{"mixed", "distributed-notif-17", "xml", 2},
		{"published", latest, "json", 1},
	} {
		t.Run(c.name+" "+c.dialect, func(t *testing.T) {
			t.Parallel()
			args := []string{"--dialect", c.dialect}
			if c.nth > 0 {
				args = append(args, "--yang-dir", publishedFolder(t, c.nth, c.dialect))
			}
			n := newNETCONFNode(t, 0, args...)
			n.addCard(1, "--flap", "100ms")
			n.addHostAgent(3)
			n.switchEnvelope(true)
			n.addUDPCollector(false, "")
			n.patch(subscriptionsPath, overUDP(subscriptionConfig(3, "collector",
				terms(allInterfaces, 1000)+`, "source-interface": "lo", "dscp": 16`))).want(http.StatusNoContent)

			s := n.fetchSchema()
			reader := n.with("Accept", "application/yang-data+"+c.encoding)
			s.wantValid("config", unwrapData(reader.get(runningPath).want(http.StatusOK).body))
			s.wantValid("data", unwrapData(reader.get(operationalPath).want(http.StatusOK).body))
			n.delete(subscriptionPath(3)).want(http.StatusNoContent)

			reply := n.rpc("establish-subscription", terms(allInterfaces, 100)).want(http.StatusOK).body
			s.wantValid("reply", strings.Replace(reply, ":output", ":establish-subscription", 1))
			if s.lint("rpc", `{"ietf-subscribed-notifications:establish-subscription": {`+
				terms(allInterfaces, 100)+`, "weighting": 1}}`) == "" {
				t.Error("a leaf of a feature that is off is valid")
			}
			messages := n.provokeMessages(c.encoding)
			// A netconf-config-change refers to what has been configured since the schema was fetched.
			inXML := n.with("Accept", "application/yang-data+xml")
			s.operational = unwrapData(inXML.get(operationalPath).want(http.StatusOK).body)
			s.wantValidMessages(messages)
		})
	}
}

var dataWrapper = regexp.MustCompile(`(?s)^\s*(?:<data [^>]*>\s*(.*)</data>|\{\s*"ietf-restconf:data":\s*(.*)\})\s*$`)

func unwrapData(reply string) string { return dataWrapper.ReplaceAllString(reply, "$1$2") }

var importStatement = regexp.MustCompile(`(?m)^\s*import "?([\w.-]+)"? *\{`)

// NetGauze fetches no more than the modules of module-version, and what their imports and the library lead to.
func TestModuleVersionLeadsToAllThatAnUpdateNeeds(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	n.addHostAgent(2)
	collector := n.addCollector(collectorOptions{})
	n.configure(1, allInterfaces)
	s := n.fetchSchema()

	var reached []string
	versions := regexp.MustCompile(`\{"name":"([^"]+)","revision"`)
	for _, match := range versions.FindAllStringSubmatch(collector.next(started).text, -1) {
		reached = append(reached, match[1])
	}
	wantEqual(t, "module-version", reached, []string{"iana-if-type", "ietf-interfaces", "ietf-ip"})
	for i := 0; i < len(reached); i++ {
		m := s.modules[slices.IndexFunc(s.modules, func(m listedModule) bool { return m.Name == reached[i] })]
		further := slices.Concat(m.Deviations, m.AugmentedBy)
		for _, match := range importStatement.FindAllStringSubmatch(s.texts[m.Name], -1) {
			further = append(further, match[1])
		}
		for _, name := range further {
			if !slices.Contains(reached, name) {
				reached = append(reached, name)
			}
		}
	}

	var texts []string
	for _, name := range reached {
		_, text, _ := strings.Cut(s.texts[name], "module "+name) // Without the comment before it.
		texts = append(texts, "module "+name+text)
	}
	for _, publisher := range []uint32{1, 2} {
		_, contents, _ := strings.Cut(collector.nextFrom(publisher).text, `"datastore-contents":`)
		var data json.RawMessage
		if err := json.NewDecoder(strings.NewReader(contents)).Decode(&data); err != nil {
			t.Fatal(err)
		}
		if problem := testenv.Yanglint(t, "get", string(data), texts...); problem != "" {
			t.Error(problem)
		}
	}
}

func TestTheLibraryIsInTheOrderThatNetGauzeReads(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0, "--yang-dir", testenv.Shared(t, "device-yang"))
	s := n.fetchSchema()
	s.wantValid("get", s.library)

	var set struct {
		Entries []struct {
			XMLName  xml.Name
			Children []struct{ XMLName xml.Name } `xml:",any"`
		} `xml:",any"`
	}
	reply := n.with("Accept", yangXML).get(libraryPath + "/module-set=complete").want(http.StatusOK)
	if err := xml.Unmarshal([]byte(reply.body), &set); err != nil {
		t.Fatal(err)
	}

	entry := regexp.MustCompile(
		`^name (revision )?namespace location (submodule )*(feature )*(deviation )*(augmented-by )*$`)
	var kinds []string
	for _, e := range set.Entries[1:] {
		kinds = append(kinds, e.XMLName.Local)
		var order string
		for _, child := range e.Children {
			order += child.XMLName.Local + " "
		}
		if !entry.MatchString(order) {
			t.Errorf("an entry has %s", order)
		}
	}
	wantEqual(t, "the kinds of entry", slices.Compact(kinds), []string{"module", "import-only-module"})
	wantContains(t, reply.body, "<submodule>", "<feature>encode-json<", "<deviation>", "<augmented-by ")

	if strings.Index(s.operational, "<yang-library ") > strings.Index(s.operational, "<modules-state ") {
		t.Error("modules-state comes before yang-library")
	}
}
