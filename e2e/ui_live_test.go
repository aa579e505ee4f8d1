package e2e

import (
	"crypto/x509"
	"crypto/x509/pkix"
	"fmt"
	"net/http"
	"strings"
	"syscall"
	"testing"
	"time"
)

// crateModule has a list without keys, and one whose leaf has the name of the outer list's key.
const crateModule = `module crate { yang-version 1.1; namespace "urn:example:crate"; prefix r;
  container crate { config false;
    list card { key name; leaf name { type string; }
      list port { key id; leaf id { type uint8; } leaf name { type string; } }
      list fault { leaf code { type uint8; } }
    }
  }
}`

func TestTheWebUIInDailyUse(t *testing.T) {
	t.Parallel()
	n := newNode(t, 2, "--yang-dir", yangDir(t, shelfModule, crateModule))
	n.addFeed(3, "--owns", "/shelf/fan[id=2]", "--owns", "/shelf/fan[id=10]", "--owns", "/shelf/fan[id=7]")
	c := n.addCollector(collectorOptions{})
	n.configure(1, allInterfaces)
	takeTour(t, n, c, []tourStep{
		{"follow changes", tour.followChanges}, {"see rates", tour.seeRates},
		{"see inner lists", tour.seeInnerLists},
		{"open a chart", tour.openChart}, {"read envelopes and events", tour.readEnvelopesAndEvents},
		{"give a receiver credentials", tour.giveCredentials},
		{"add a DTLS receiver", tour.addDTLSReceiver}, {"see one problem", tour.seeOneProblem},
		{"see alarms", tour.seeAlarms}, {"see only what is allowed", tour.seeOnlyWhatIsAllowed},
		{"be read-only", tour.beReadOnly}, {"be told of old values", tour.beToldOfOldValues},
	})
}

func (u tour) shelf() feeder { return feeder{u.t, u.node.file("feed-3")} }

// preview configures a subscription and starts its live data.
func (u tour) preview(id uint32, terms string) {
	u.node.patch(subscriptionsPath, subscriptionConfig(id, "collector", terms)).want(http.StatusNoContent)
	u.visit("/subscriptions/" + decimal(id))
	u.await("Subscription " + decimal(id))
	u.press("Start preview")
}

func (u tour) awaitRows(pattern string) {
	u.t.Helper()
	u.awaitIn("#live tbody", `^\s*`+pattern+`\s*$`)
}

func (u tour) followChanges() {
	shelf := u.shelf()
	shelf.send(fans(`{"id": 10, "rpm": 900}, {"id": 2, "rpm": 1000}`))
	u.node.addFeed(4, "--owns", "/shelf/fan[id=30]").send(fans(`{"id": 30, "rpm": 950}`))
	u.enter("token", u.node.token("admin"))
	u.await("No problems")
	u.preview(2, onChange("/shelf/fan", ""))
	u.awaitRows(`2\s+1000\s+3\s+10\s+900\s+3\s+30\s+950\s+4`)
	u.press("rpm")
	u.awaitRows(`10\s+900\s+3\s+30\s+950\s+4\s+2\s+1000\s+3`)

	shelf.send(patchOf(`"operation": "replace", "target": "/shelf:shelf/fan=2/rpm", "value": {"shelf:rpm": 5}`,
		`"operation": "delete", "target": "/shelf:shelf/fan=10"`,
		`"operation": "create", "target": "/shelf:shelf/fan=7", "value": {"shelf:fan": [{"id": 7, "rpm": 70}]}`))
	u.awaitRows(`2changed\s+5\s+3\s+7new\s+70\s+3\s+10gone\s+900\s+3\s+30\s+950\s+4`)
	u.until(`!!document.querySelector("#live mark[title='was 1000']")`)
	u.fill("search", "950")
	u.awaitRows(`30\s+950\s+4`)

	u.node.agents[4].stop(syscall.SIGTERM)
	u.awaitRows(`30gone\s+950\s+4`)
	u.fill("search", "70")
	u.awaitRows(`7(new)?\s+70\s+3`)
}

func (u tour) seeRates() {
	shelf := u.shelf()
	turns := func(n uint64) { shelf.send(fans(fmt.Sprintf(`{"id": 2, "totals": {"turns": "%d"}}`, n))) }
	const beyondFloats = 1 << 63
	turns(beyondFloats)
	u.preview(3, terms("/shelf/fan/totals", 100))
	u.awaitRows(`2\s+0/s\s+3`)

	// Samples are a second apart, unless a busy machine has skipped some.
	turns(beyondFloats + 60)
	u.until(`/^peak ([1-9](\.\d)?|[1-6]\d)\/s/.test(document.querySelector("#live svg").ariaLabel)`)
	u.press("Totals")
	u.awaitRows(`2\s+9,223,372,036,854,775,868\s+3`)

	shelf.send(patchOf(`"operation": "delete", "target": "/shelf:shelf/fan=2"`))
	u.awaitRows(`2gone\s.*`)
}

func (u tour) seeInnerLists() {
	crate := u.node.addFeed(5, "--owns", "/crate")
	faults := func(entries string) {
		crate.send(`{"crate:crate": {"card": [{"name": "a", "port": [{"id": 1, "name": "up"}],
			"fault": [` + entries + `]}]}}`)
	}
	const faultRows = `fault\s+name · fault/entry\s+code\s+publisher\s+`

	faults(`{"code": 7}, {"code": 7}`)
	u.preview(7, onChange("/crate", ""))
	u.awaitIn("#live", faultRows+`a · 1\s+7\s+5\s+a · 2\s+7\s+5(?s:.*)a · 1\s+up\s+5`)
	faults(`{"code": 9}`)
	u.awaitIn("#live", faultRows+`a · 1changed\s+9\s+5\s+a · 2gone\s+7\s+5`)

	u.preview(8, terms("/crate", 100))
	u.awaitIn("#live", faultRows+`a · 1\s+9\s+5\s+1 found`)
	faults(`{"code": 8}`)
	u.awaitIn("#live", faultRows+`a · 1changed\s+8\s+5\s+1 found`)

	u.node.delete(subscriptionPath(7)).want(http.StatusNoContent)
	u.node.delete(subscriptionPath(8)).want(http.StatusNoContent)
}

func (u tour) openChart() {
	u.visit("/subscriptions/1")
	u.await(`Subscription 1(?s:.*)Publisher 2\s+simulated`)
	// The steps before have taken longer than this, and the page has been open for less.
	const seconds = 4
	labels := evaluate[[]string](u.browser, `[...document.querySelectorAll("main .chart svg")].map(s => s.ariaLabel)`)
	wantEqual(u.t, "the number of charts", len(labels), 6)
	for _, label := range labels {
		var span int
		_, tail, _ := strings.Cut(label, " in ")
		if _, err := fmt.Sscan(tail, &span); err != nil || span < seconds || strings.HasPrefix(label, "peak 0") {
			u.t.Errorf("a chart begins with %q, want at least %d s of updates", label, seconds)
		}
	}
}

func (u tour) readEnvelopesAndEvents() {
	u.node.numberMessages()
	u.press("Start preview")
	u.fill("search", "xe-2/0/1")
	u.awaitRows(`xe-2/0/1(?s:.*)\d.[kMG]/s(?s:.*)2 \(simulated\)`)

	u.preview(6, netconfStream)
	u.await("No data yet")
	u.node.configure(3, allInterfaces)
	u.awaitRows(`.*netconf-config-change\s.*"username":"admin".*`)
	u.node.delete(subscriptionPath(6)).want(http.StatusNoContent)
}

func (u tour) giveCredentials() {
	s := newStation(u.t)
	s.clientCA = certifyCA("clients", nil)
	s.listen()
	identity := certify(x509.Certificate{Subject: pkix.Name{CommonName: "pasted"}}, s.clientCA)

	u.visit("/receivers/new")
	u.fill("name", "guarded")
	u.fill("host", "127.0.0.1")
	u.fill("port", decimal(s.port))
	u.fill("pem", chainAsPEM(s.ca.Leaf.Raw))
	u.choose("identity", "pasted")
	u.fill("client-certificate", chainAsPEM(identity.Leaf.Raw))
	u.fill("client-key", keyAsPEM(s.certificate))
	u.fill("basic-user", "node")
	u.press("Save")
	u.awaitIn("#basic-password-error", "Give the password")
	u.fill("basic-password", hunter)
	u.press("Save")
	u.awaitIn("#client-certificate-error", "does not match the private key")
	u.fill("client-key", keyAsPEM(identity))
	u.press("Save")
	u.await(`guarded\s+idle`)

	u.visit("/receivers/guarded/edit")
	u.fill("path", "/moved")
	u.press("Save")
	u.await(`guarded\s+idle`)

	u.node.patch(subscriptionsPath, subscriptionConfig(4, "guarded", terms(allInterfaces, 10))).
		want(http.StatusNoContent)
	s.nextFrom(1)
	got := s.visitsFrom(0)[0]
	user, password, _ := got.BasicAuth()
	wantEqual(u.t, "what the receiver saw",
		[]string{got.TLS.PeerCertificates[0].Subject.CommonName, user, password, got.URL.Path},
		[]string{"pasted", "node", hunter, "/moved/capabilities"})
	u.node.delete(subscriptionPath(4)).want(http.StatusNoContent)

	u.press("Test")
	u.awaitIn("dialog", `Test of receiver guarded(?s:.*)1\s+reached(?s:.*)2\s+reached`)
	u.press("Close")
	s.halt()
	u.press("Test")
	u.awaitIn("dialog", `1\s+failed\s+.*connection refused`)
	u.press("Close")
}

func (u tour) addDTLSReceiver() {
	c := newUDPCollector(u.t, true)
	u.press("New receiver")
	u.fill("name", "datagrams")
	u.choose("transport", "dtls")
	u.fill("host", "127.0.0.1")
	u.fill("port", decimal(c.port))
	u.choose("trust", "ee-certs")
	u.fill("pem", chainAsPEM(c.certificate.Certificate[0]))
	u.press("Save")
	u.await(`datagrams\s+idle\s+UDP-notif over DTLS`)

	u.node.patch(subscriptionsPath, overUDP(subscriptionConfig(5, "datagrams", terms(allInterfaces, 10)))).
		want(http.StatusNoContent)
	c.nextFrom(1)
	u.node.delete(subscriptionPath(5)).want(http.StatusNoContent)
}

func (u tour) seeOneProblem() {
	u.collector.updateStatus.Store(http.StatusServiceUnavailable)
	defer u.collector.updateStatus.Store(0)
	u.press("Overview")
	u.await(`1 problem\s+Publishers 1 and 2 cannot reach collector.*503.*\s+2 subscriptions`)
}

func (u tour) seeAlarms() {
	soon := time.Now().Add(time.Hour)
	expiring := certify(x509.Certificate{Subject: pkix.Name{CommonName: "noc"}, NotAfter: soon}, nil)
	u.node.patch(truststorePath,
		strings.Replace(truststore(inBase64(expiring.Leaf.Raw)), "collectors", "spare", 1)).want(http.StatusNoContent)
	u.node.agents[2].stop(syscall.SIGKILL)
	u.await(`2 problems\s+Publisher 2 is missing.*\s+Forget\s+Alarm certificate-expiring \(warning\).*CN=noc` +
		`(?s:.*)Alarms raised\s+2`)
	u.press("Alarms")
	u.await(`2 raised(?s:.*)major\s+publisher-missing(?s:.*)warning\s+certificate-expiring`)
}

func (u tour) seeOnlyWhatIsAllowed() {
	u.node.patch(nacmPath, rulesFor("tuners", `
		{"name": "see", "path": "/linecast:publishers", "access-operations": "read", "action": "permit"},
		{"name": "tune", "path": "`+subscriptionRule+`[id='1']", "access-operations": "update", "action": "permit"}`)).
		want(http.StatusNoContent)
	u.press("Sign out")
	u.enter("token", u.node.token("tina", "--group", "tuners"))
	u.await("alarms are hidden from you")

	u.wantControls([]pageControls{
		{"/", "Publisher 2 is missing", ""},
		{"/publishers", "Missing since", ""},
		{"/receivers", "HTTPS-notif", ""},
		{"/receivers/new", "You may not do this", ""},
		{"/subscriptions", "found", ""},
		{"/subscriptions/1", `Subscription 1(?s:.*)All publishers`, "Edit, Reset, Start preview, Copy"},
		{"/subscriptions/2", `Subscription 2(?s:.*)All publishers`, "Start preview, Copy"},
		{"/subscriptions/2/edit", "You may not do this", ""},
	})
}

func (u tour) beReadOnly() {
	u.node.givePassword("correct horse battery\n", "add", "rita", "--read-only")
	u.press("Sign out")
	u.fill("name", "rita")
	u.enter("password", "correct horse battery")
	u.await("You may not do this")

	u.wantControls([]pageControls{
		{"/", `Publisher 2 is missing(?s:.*)Alarms raised\s+\d`, ""},
		{"/receivers", "HTTPS-notif", ""},
		{"/subscriptions/1", `Subscription 1(?s:.*)Publisher 1\s+simulated`, "Start preview, Copy"},
	})
	u.press("Start preview")
	u.awaitRows(`xe-1/0/0(?s:.*)`)
}

func (u tour) beToldOfOldValues() {
	u.node.addFeed(6, "--owns", "/shelf/fan[id=60]", "--expire", "10ms")
	u.preview(9, terms("/shelf/fan", 100))
	u.awaitIn("#live", "Publisher 6 says that some values are old or missing")
}

// pageControls are the buttons that a page has once it shows a text.
type pageControls struct{ route, text, controls string }

func (u tour) wantControls(pages []pageControls) {
	u.t.Helper()
	for _, page := range pages {
		u.visit(page.route)
		u.await(page.text)
		wantEqual(u.t, "the controls of "+page.route, strings.Join(u.controls(), ", "), page.controls)
	}
}
