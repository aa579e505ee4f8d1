package e2e

import (
	"net/http"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

const markup = `<img src=x onerror="document.title='run'">`

// A tour is one browser on one node. Each step begins where the last one ended.
type tour struct {
	browser
	node      *node
	collector *collector
}

func TestTheWebUI(t *testing.T) {
	t.Parallel()
	n := newNode(t, 2)
	n.givePassword("correct horse battery\n", "add", "olga")
	takeTour(t, n, newCollector(t, collectorOptions{}), []tourStep{
		{"sign in", tour.signIn}, {"create a receiver", tour.createReceiver},
		{"create a subscription", tour.createSubscription},
		{"run its curl command", tour.runCurl}, {"edit after someone else", tour.editLate},
		{"kill a subscription", tour.killSubscription},
		{"show problems", tour.showProblems}, {"be restricted", tour.beRestricted},
		{"lose the server", tour.loseServer},
	})
}

type tourStep struct {
	name string
	run  func(tour)
}

func takeTour(t *testing.T, n *node, c *collector, steps []tourStep) {
	t.Helper()
	page := openBrowser(t, n)
	for _, step := range steps {
		if !t.Run(step.name, func(t *testing.T) {
			own := *n
			own.client = n.in(t)
			step.run(tour{browser{t, page.tab}, &own, c})
		}) {
			return
		}
	}
}

func (u tour) signIn() {
	wantContains(u.t, u.node.get("/").header.Get("Content-Security-Policy"), "default-src 'none'", "script-src 'self';")
	u.enter("token", "wrong")
	u.awaitIn("#token-error", "Not signed in")
	u.enter("token", u.node.token("admin"))
	u.await(`No problems(?s:.*)simulated · port.` + decimal(u.node.ports[2]) + `(?s:.*)Nothing is being published`)
	wantEqual(u.t, "what a script can read",
		evaluate[string](u.browser, `document.cookie + JSON.stringify([localStorage, sessionStorage])`), "[{},{}]")
}

func (u tour) createReceiver() {
	u.press("Receivers")
	u.press("New receiver")
	u.fill("name", markup)
	u.fill("host", "127.0.0.1")
	u.fill("port", decimal(u.collector.port()))
	u.fill("path", "/notif")
	u.fill("pem", chainAsPEM([]byte("no certificate")))
	u.press("Save")
	u.awaitIn("#pem-error", "X.509")
	u.fill("pem", chainAsPEM(u.collector.server.Certificate().Raw))
	u.press("Save")
	wantContains(u.t, u.await(`idle\s+HTTPS-notif`), markup)
	wantEqual(u.t, "the images on the page",
		evaluate[int](u.browser, `document.querySelectorAll("main img").length`), 0)
}

func (u tour) createSubscription() {
	u.visit("/subscriptions/new")
	u.fill("purpose", "it's "+markup)
	u.fill("period", "0.1")
	u.fill("filter", "/ietf-interfaces:interfaces/nothing")
	u.press("Save")
	u.awaitIn("#filter-error", "nothing")
	u.press("Pick a path from the schema")
	u.press("Children of ietf-interfaces:interfaces")
	u.press("interface")
	u.awaitIn("#decomposition", `^Publisher 1(?s:.*)xe-1/0/1(?s:.*)Publisher 2(?s:.*)xe-2/0/0`)
	u.press("Save")
	u.press("Start preview")
	u.awaitIn("#live", `\(simulated\)(?s:.*)in-octets(?s:.*)xe-2/0/1(?s:.*)\d.[kMG]/s(?s:.*)4 found`)
	u.press("JSON")
	u.await(`Latest from publisher 2(?s:.*)xe-2/0/0`)
	wantContains(u.t, u.await(`Publisher 2\s+simulated · port \d+\s+[1-9]\d*\s+[1-9](?s:.*)History(?s:.*)created`),
		"it's "+markup)
	u.collector.wantFlowing()
}

func (u tour) runCurl() {
	testenv.Program(u.t, "curl")
	command := u.awaitIn("#curl", "curl")
	before := u.node.get(subscriptionPath(1) + "?content=config").body
	u.press("Delete")
	u.await(`Delete subscription 1\?`)
	u.node.get(subscriptionPath(1)).want(http.StatusOK)
	u.press("Delete")
	u.await(`0 subscriptions, and 1 that ended`) // That was the preview.
	u.node.get(subscriptionPath(1)).want(http.StatusNotFound)

	shell := exec.Command("sh", "-c", "TOKEN=$(cat admin.token); "+command)
	shell.Dir = u.node.dir
	run(u.t, shell)
	wantEqual(u.t, "what the command made", u.node.get(subscriptionPath(1)+"?content=config").body, before)
}

func (u tour) editLate() {
	u.visit("/subscriptions/1/edit")
	u.fill("purpose", "mine")
	u.node.patch(subscriptionPath(1),
		`{"ietf-subscribed-notifications:subscription": [{"id": 1, "purpose": "theirs"}]}`).want(http.StatusNoContent)
	u.press("Save")
	u.awaitIn("#form-error", "Someone has changed this")
	u.node.get(subscriptionPath(1)).want(http.StatusOK, "theirs")
}

func (u tour) killSubscription() {
	id := decimal(u.node.as("olga").establish(allInterfaces).ID)
	u.press("Subscriptions")
	u.await("theirs")
	u.fill("search", "olga")
	wantLacks(u.t, u.await("1 found"), "theirs")
	u.press(id)
	u.press("Kill")
	u.await(`Kill subscription \d+\?`)
	u.press("Kill")
	u.await(`Reason\s+killed by an operator`)
}

func (u tour) showProblems() {
	u.press("Overview")
	u.await(`No problems(?s:.*)3 of 3`)
	u.node.agents[2].stop(syscall.SIGKILL)
	u.collector.updateStatus.Store(http.StatusServiceUnavailable)
	u.await(`Publisher 2 is missing(?s:.*)Publisher 1 cannot reach <img.*503(?s:.*)2 of 3`)
	u.collector.updateStatus.Store(0)

	u.press("Publishers")
	u.await(`Missing since(?s:.*)without a goodbye(?s:.*)xe-2/0/0`)
	u.press("Forget")
	u.await(`Forget publisher 2\?`)
	u.press("Forget")
	u.node.awaitAbsence(missingPath(2))
	u.press("Overview")
	u.await(`Publishers up\s+2 of 2`)
}

func (u tour) beRestricted() {
	u.press("Sign out")
	u.fill("name", "olga")
	evaluate[bool](u.browser, "performance.clearResourceTimings(), true")
	u.enter("password", "correct horse battery")
	pages := u.await("ids are hidden from you")
	for _, page := range [][2]string{
		{"/subscriptions", "Publisher ids are hidden"},
		{"/subscriptions/1", `Publishers\s+hidden from you(?s:.*)created`},
		{"/receivers", "HTTPS-notif"}, {"/publishers", "each owns\\s+Publishers and their ids are hidden"},
	} {
		u.visit(page[0])
		pages += u.await(page[1])
	}
	wantLacks(u.t, pages, "Publisher 1", "Publisher 2", "publishers 1", "simulated")

	olga := u.node.as("olga")
	denials := 0
	for _, url := range evaluate[[]string](u.browser,
		`performance.getEntriesByType("resource").map(entry => entry.name)`) {
		if path := strings.TrimPrefix(url, u.node.url); strings.HasPrefix(path, publishersPath) {
			denials++
		} else if strings.HasPrefix(path, dataPath) {
			wantLacks(u.t, olga.get(path).body, "publisher-id", `"publisher"`)
		}
	}
	wantEqual(u.t, "how often the page asked for the publishers", denials, 1)
}

func (u tour) loseServer() {
	u.node.parent.stop(syscall.SIGKILL)
	u.awaitIn("#trouble", "does not answer")
}
