package e2e

import (
	"encoding/xml"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

// validate checks documents of one kind against the published modules.
func validate(t *testing.T, kind string, documents ...string) {
	t.Helper()
	validateWith(t, nil, kind, documents...)
}

// validateWith also takes the files of further modules.
func validateWith(t *testing.T, modules []string, kind string, documents ...string) {
	t.Helper()
	testenv.Program(t, "yanglint")
	args := []string{
		testenv.Shared(t, "validate"),
		"--with", "../internal/yang/builtin/own/linecast.yang",
		"--with", testenv.Shared(t, "more-yang/ietf-yang-library-augmentedby@2026-08-26.yang"),
	}
	for _, module := range modules {
		args = append(args, "--with", module)
	}
	args = append(args, kind)
	for _, document := range documents {
		path := filepath.Join(t.TempDir(), "document")
		if err := os.WriteFile(path, []byte(document), 0o600); err != nil {
			t.Fatal(err)
		}
		args = append(args, path)
	}
	python := exec.CommandContext(t.Context(), testenv.Program(t, "python3"), args...)
	if output, err := python.CombinedOutput(); err != nil {
		t.Errorf("%s\n%.6000s", output, strings.Join(documents, "\n"))
	}
}

func example(t *testing.T, name string) string {
	t.Helper()
	return testenv.Read(t, testenv.Shared(t, "examples/"+name))
}

func (n *node) addHostAgent(id uint32) {
	n.t.Helper()
	if runtime.GOOS != "linux" {
		testenv.Missing(n.t, "Linux")
	}
	n.addAgent(id, "--source", "linux")
}

func TestTheReferenceExamplesWork(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	n.addHostAgent(2)
	output := n.do(http.MethodPost, operationsPath+"establish-subscription",
		example(t, "establish.input.json")).want(http.StatusOK)
	validate(t, "output:establish-subscription", output.body)
	wantEqual(t, "the publishers", decode[established](output).Publishers, []uint32{1, 2})

	var sub established
	output = n.do(http.MethodPost, operationsPath+"establish-subscription",
		example(t, "establish.input.xml")).want(http.StatusOK)
	if err := xml.Unmarshal([]byte(output.body), &sub); err != nil {
		t.Fatal(err)
	}
	wantEqual(t, "the publishers of lo", sub.Publishers, []uint32{2})
	e := n.stream(sub.URI).nextFrom(2)
	wantContains(t, e.text, "<name>lo</name>")

	collector := newCollector(t, collectorOptions{})
	n.patch(truststorePath,
		regexp.MustCompile(`MII[^"]+`).ReplaceAllLiteralString(example(t, "truststore.config.json"),
			collector.certData())).want(http.StatusNoContent)
	n.patch(subscriptionsPath,
		strings.Replace(example(t, "https.config.json"), "9443", decimal(collector.port()), 1)).
		want(http.StatusNoContent)
	collector.wantList(started, 1, 2)
	collector.nextFrom(2)

	n.patch(nacmPath, example(t, "nacm.config.json")).want(http.StatusNoContent)
	wantEqual(t, "what audit sees", n.as("audit").establish(allInterfaces).Publishers, []uint32{1, 2})
	n.patch(truststorePath, example(t, "truststore.config.json")).want(http.StatusNoContent)
}

func TestEveryKindOfMessageFitsThePublishedModules(t *testing.T) {
	t.Parallel()
	for _, encoding := range []string{"json", "xml"} {
		t.Run(encoding, func(t *testing.T) {
			t.Parallel()
			n := newNode(t, 0)
			n.addCard(1, "--queue-bytes", "1")
			n.addHostAgent(2)
			n.patch(nacmPath, auditorRules).want(http.StatusNoContent)
			collector := n.addCollector(collectorOptions{encoding: encoding})
			n.configure(1, allInterfaces)
			messages := []string{collector.next(started).text, collector.nextFrom(1).text, collector.nextFrom(2).text}

			encoded := `, "encoding": "encode-` + encoding + `"`
			sub := decode[established](n.rpc("establish-subscription",
				terms("/subscriptions | /nacm | /truststore | /publishers", 50)+encoded).want(http.StatusOK))
			stream := n.stream(sub.URI)
			messages = append(messages, stream.nextFrom(0).text)
			n.rpc("modify-subscription",
				sub.idMember()+","+terms(allInterfaces+"[name='none'][type='ianaift:other']", 10)).
				want(http.StatusNoContent)
			messages = append(messages, stream.next(modified).text, stream.nextFrom(0).text)

			reader := n.with("Accept", "application/yang-data+"+encoding)
			var replies []string
			for _, path := range []string{subscriptionsPath, truststorePath, nacmPath, publishersPath, interfacesPath} {
				replies = append(replies, reader.get(path).want(http.StatusOK).body)
			}

			n.rpc("kill-subscription", sub.idMember()).want(http.StatusNoContent)
			collector.updateStatus.Store(http.StatusServiceUnavailable)
			messages = append(messages, stream.next(terminated).text, collector.next(suspended).text)
			collector.updateStatus.Store(0)
			messages = append(messages, collector.next(resumed).text)
			n.configure(1, allInterfaces+"/name")
			messages = append(messages, collector.next(modified).text)
			n.delete(subscriptionPath(1)).want(http.StatusNoContent)
			validate(t, "notification", append(messages, collector.next(terminated).text)...)
			validate(t, "data", replies...)
		})
	}
}
