package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

// An earlierForm is a dialect other than the default, as its draft has it.
type earlierForm struct{ name, extension, module, namespace, revision, node string }

var earlierForms = []earlierForm{
	{
		name:      "distributed-notif-05",
		extension: ".xml",
		module:    "ietf-distributed-notif",
		namespace: "ietf-distributed-notif",
		revision:  "2021-05-07",
		node:      "message-observation-domain-id",
	},
	{
		name:      "distributed-notif-02",
		extension: ".txt",
		module:    "ietf-distributed-notif",
		namespace: "ietf-distributed-notifications",
		revision:  "2020-05-09",
		node:      "message-observation-domain-id",
	},
	{
		name:      "multi-stream-originators-00",
		extension: ".txt",
		module:    "ietf-multiple-stream-originators",
		namespace: "ietf-multiple-stream-originators",
		revision:  "2020-02-26",
		node:      "message-generator-id",
	},
}

var (
	moduleInDraft = regexp.MustCompile(`(?s)<CODE BEGINS>[^\n]*\n(.*)<CODE ENDS>`)
	pageBreak     = regexp.MustCompile("(?m)^.*(\\[Page \\d+\\]|Internet-Draft  |```|\f).*$")
)

// lint checks a document against the module in the draft. The extension gives its encoding.
func (f earlierForm) lint(t *testing.T, kind, extension, document string) {
	t.Helper()
	draft := testenv.Read(t, testenv.Shared(t, "specs/"+f.name+f.extension))
	dir := t.TempDir()
	published := testenv.Shared(t, "yang")
	args := []string{"-Q", "-D", "-p", published, "-t", kind}
	for _, name := range []string{
		"ietf-datastores",
		"ietf-subscribed-notifications",
		"ietf-yang-push",
		"ietf-restconf-subscribed-notifications",
		"ietf-interfaces",
		"ietf-yang-push-revision",
	} {
		args = append(args, must(filepath.Glob(filepath.Join(published, name+"@*")))...)
	}
	for _, file := range [][2]string{
		{f.module + ".yang", pageBreak.ReplaceAllString(moduleInDraft.FindStringSubmatch(draft)[1], "")},
		{"document" + extension, document},
	} {
		args = append(args, filepath.Join(dir, file[0]))
		if err := os.WriteFile(args[len(args)-1], []byte(file[1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	yanglint := exec.CommandContext(t.Context(), testenv.Program(t, "yanglint"), args...)
	if output, err := yanglint.CombinedOutput(); err != nil {
		t.Errorf("%v: %s\n%s", err, output, document)
	}
}

func TestEarlierFormsOfTheDraft(t *testing.T) {
	t.Parallel()
	for _, form := range earlierForms {
		t.Run(form.name, func(t *testing.T) {
			t.Parallel()
			// The directory has the default dialect's module too.
			n := newNode(t, 2, "--dialect", form.name, "--yang-dir", testenv.Shared(t, "yang"))
			member := form.module + ":" + form.node
			output := n.rpc("establish-subscription",
				terms(allInterfaces, 10)+`, "encoding": "encode-xml"`).want(http.StatusOK)
			wantEqual(t, "the publishers",
				string(must(json.Marshal(decode[map[string]json.RawMessage](output)[member]))), `["1","2"]`)
			form.lint(t, "reply", ".json", strings.Replace(output.body, ":output", ":establish-subscription", 1))

			sub := decode[established](output)
			stream := n.stream(sub.URI)
			wantLacks(t, stream.next(update).text, "message-")
			n.addCard(3)
			change := stream.next(modified).text
			wantContains(t, change, fmt.Sprintf(`<%s xmlns="urn:ietf:params:xml:ns:yang:%s">3<`,
				form.node, form.namespace))
			form.lint(t, "nc-notif", ".xml", change)
			n.get(subscriptionPath(sub.ID)+"/"+member).want(http.StatusOK, `"3"`)
			n.get(dataPath+"/ietf-yang-library:modules-state/module="+form.module+","+form.revision).
				want(http.StatusOK, `yang:`+form.namespace+`"`, `"implement"`, "linecast-"+form.name+"-deviations")

			user := n.as("gail", "--group", "g")
			hidden := user.rpc("establish-subscription", terms(allInterfaces, 10)).want(http.StatusOK)
			own := decode[established](hidden)
			events := user.stream(own.URI)
			user.rpc("modify-subscription", own.idMember()+","+terms(allInterfaces, 20)).want(http.StatusNoContent)
			wantLacks(t,
				hidden.body+events.next(modified).text+user.get(subscriptionPath(own.ID)).want(http.StatusOK).body,
				form.node)
			n.patch(nacmPath,
				rulesFor("g", `{"name": "ids", "module-name": "`+form.module+`", "action": "permit"}`)).
				want(http.StatusNoContent)
			user.rpc("establish-subscription", terms(allInterfaces, 10)).want(http.StatusOK, member)
		})
	}
}

func TestStoredRulesPermitNoMoreUnderAnotherDialect(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.addCollector(collectorOptions{})
	n.configure(1, allInterfaces)
	const ids = "/subscriptions/subscription/ietf-distributed-notif:" + publisherID
	const rest = `, {"name": "rest", "action": "permit"}`
	for group, rules := range map[string]string{
		"path":   `{"name": "ids", "path": "` + ids + ` | /nacm", "action": "deny"}` + rest,
		"module": `{"name": "ids", "module-name": "ietf-distributed-notif", "action": "deny"}` + rest,
		"permit": `{"name": "ids", "path": "` + ids + ` | /publishers", "action": "permit"}`,
	} {
		n.patch(nacmPath, rulesFor(group, rules)).want(http.StatusNoContent)
	}
	original := n.args
	for _, form := range earlierForms {
		n.parent.stop(syscall.SIGTERM)
		n.args = slices.Concat(original, []string{"--dialect", form.name})
		n.startParent()
		eventually(t, "the subscription has its publisher", func() bool {
			return strings.Contains(n.get(subscriptionPath(1)).body, form.node)
		})
		for group, status := range map[string]int{
			"path":   http.StatusNotFound,
			"module": http.StatusOK,
			"permit": http.StatusNotFound,
		} {
			user := n.as("gail", "--group", group)
			wantLacks(t, user.get(subscriptionPath(1)).want(http.StatusOK).body, form.node)
			user.get(nacmPath).want(status)
			user.get(publishersPath).want(http.StatusOK)
		}
		n.patch(nacmPath, rulesFor(form.name, `{"name": "new", "action": "deny"}`)).want(http.StatusNoContent)
		n.with("Accept", yangXML).get(nacmPath).want(http.StatusOK, publisherID)
	}
}

func TestAnUnknownDialectIsRefusedWithTheList(t *testing.T) {
	t.Parallel()
	p, status := run(t,
		linecast("parent", "--dir", tempDir(t), "--listen", "127.0.0.1:0", "--dialect", "distributed-notif-99"))
	wantEqual(t, "the status", status, 2)
	wantContains(t, p.stderr.String(), `"distributed-notif-99"`, "distributed-notif-17", earlierForms[0].name,
		earlierForms[1].name, earlierForms[2].name)
}
