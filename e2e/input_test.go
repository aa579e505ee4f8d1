package e2e

import (
	"encoding/pem"
	"net/http"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func TestABodyMeansTheSameHoweverItWasSaved(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	const (
		bag    = truststorePath + "/certificate-bags/certificate-bag=b"
		asJSON = "// Für später\r\n{\"ietf-truststore:truststore\": /* all */ {\"certificate-bags\":\r\n" +
			`{"certificate-bag": [{"name": "b", "description": "Zürich // Süd"}]}}}`
		asXML = "<!-- Für später -->\r\n<truststore xmlns='urn:ietf:params:xml:ns:yang:ietf-truststore'>" +
			"<certificate-bags><certificate-bag>" +
			"<name>b</name><description>\r\n  Zürich // Süd\r\n</description></certificate-bag>" +
			"</certificate-bags></truststore>"
	)
	utf16 := func(mark unicode.BOMPolicy, text string) string {
		return must(unicode.UTF16(unicode.LittleEndian, mark).NewEncoder().String(text))
	}
	for name, c := range map[string]struct{ mediaType, body string }{
		"a byte-order mark": {yangJSON, "\uFEFF" + asJSON},
		"PowerShell's file": {yangJSON, utf16(unicode.UseBOM, asJSON)},
		"unmarked UTF-16":   {yangXML, utf16(unicode.IgnoreBOM, asXML)},
		"declared Latin-1": {
			yangXML, must(charmap.ISO8859_1.NewEncoder().String(`<?xml version="1.0" encoding="ISO-8859-1"?>` + asXML)),
		},
	} {
		t.Run(name, func(t *testing.T) {
			n.in(t).with("Content-Type", c.mediaType).patch(truststorePath, c.body).want(http.StatusNoContent)
			n.in(t).get(bag).want(http.StatusOK, `"Zürich // Süd"`)
			n.in(t).delete(bag).want(http.StatusNoContent)
		})
	}
}

func TestANearMissIsToldWhatToType(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	const establish = operationsPath + "establish-subscription"
	good := terms(allInterfaces, 100)
	input := func(old, slip string) string {
		return strings.Replace(`{"ietf-subscribed-notifications:input": {`+good+`}}`, old, slip, 1)
	}
	pasted := string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: []byte("any")}))
	for name, c := range map[string]struct{ path, body, node, advice string }{
		"no wrapper": {establish, "{" + good + "}", "/input", `{"ietf-subscribed-notifications:input": …}`},
		"no module on a leaf": {
			establish, input("ietf-yang-push:periodic", "periodic"), "/input", "write ietf-yang-push:periodic",
		},
		"no module in a value": {
			establish, input("ietf-datastores:", ""), ":datastore", "write ietf-datastores:operational",
		},
		"a misspelt leaf":    {establish, input(`"period"`, `"peroid"`), ":periodic", "did you mean period?"},
		"a number in quotes": {establish, input("100", `"100"`), "/period", "write 100, without quotes"},
		"a trailing comma":   {establish, input("100", "100,"), "", "line 2, column"},
		"a PEM":              {truststorePath, truststore(pasted), "/cert-data", "openssl x509"},
	} {
		t.Run(name, func(t *testing.T) {
			method := map[bool]string{true: http.MethodPost, false: http.MethodPatch}[c.path == establish]
			e := n.in(t).do(method, c.path, c.body).want(http.StatusBadRequest).firstError()
			wantContains(t, e.Path, c.node)
			wantContains(t, e.Message, c.advice)
		})
	}
}

func TestTheConstraintsOfTheModulesAreEnforced(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.addCollector(collectorOptions{})
	n.configure(7, allInterfaces)
	const instance = subscriptionsPath +
		"/ietf-subscribed-notif-receivers:receiver-instances/receiver-instance=collector"

	inUse := n.delete(instance).want(http.StatusConflict).firstError()
	wantEqual(t, "the message", inUse.Message, `receiver-instance "collector" is in use by subscription 7`)

	const trust = "/ietf-https-notif-transport:https-receiver/tls/tls-client-parameters/server-authentication"
	unverified := n.delete(instance + trust).want(http.StatusPreconditionFailed).firstError()
	wantEqual(t, "the app tag", unverified.AppTag, "must-violation")
	wantContains(t, unverified.Message, "needs ca-certs or ee-certs")
}
