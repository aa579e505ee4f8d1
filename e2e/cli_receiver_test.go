package e2e

import (
	"crypto/x509"
	"crypto/x509/pkix"
	"net/http"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

const collectorsTest = subscriptionsPath +
	"/ietf-subscribed-notif-receivers:receiver-instances/receiver-instance=collector/linecast:test"

func TestEachPublisherTriesAReceiverFromItsOwnPort(t *testing.T) {
	t.Parallel()
	n := newOperator(t, 2)
	n.addCard(3, "--no-export")
	s := n.addStation()

	stdout := n.command("receiver", "test", "collector")
	wantRows(t, stdout, "0|parent|reached|-", "1|sim, simulated|reached|-", "2|sim, simulated|reached|-")
	wantLacks(t, stdout, "\n3 ")
	for id := range uint32(3) {
		wantEqual(t, "the requests of publisher "+decimal(id), len(s.visitsFrom(n.ports[id])), 2)
	}
	wantEqual(t, "the notifications", len(s.all()), 0)

	answer := func(port uint16, status int) {
		s.follow(func(w http.ResponseWriter, v visit) bool {
			if v.from.Port() == port {
				http.Error(w, "go away", status)
			}
			return v.from.Port() == port
		})
	}
	answer(n.ports[2], http.StatusForbidden)
	stdout, stderr := n.operate(1, "receiver", "test", "collector")
	wantRows(t, stdout, "1|sim, simulated|reached|-", "2|sim, simulated|failed|the receiver answered 403")
	wantContains(t, stderr, `publisher 2: the receiver answered 403 Forbidden: "go away"`)

	// It takes a right, and gives none: neither the ids, nor their number, nor the receiver's words.
	n.as("olga").do(http.MethodPost, collectorsTest, "").want(http.StatusForbidden)
	n.patch(nacmPath, rulesFor("noc", `{"name": "test", "access-operations": "exec", "action": "permit",
		"path": "/subscriptions/receiver-instances/receiver-instance/linecast:test"}`)).want(http.StatusNoContent)
	stdout, _ = n.operate(1, "receiver", "test", "collector", "--format", "json",
		"--token", n.token("olga", "--group", "noc"))
	wantEqual(t, "what olga learns", compact(stdout), `[{"outcome":"reached"},`+
		`{"outcome":"failed","cause":"the receiver answered 403 Forbidden: (not shown to you)"}]`)

	answer(n.ports[1], http.StatusNotFound)
	wantRows(t, n.command("receiver", "test", "collector"), "1|sim, simulated|unconfirmed|the receiver answered 404")

	s.halt()
	eventually(t, "the test finds the receiver gone", func() bool {
		stdout, _ = n.operate(1, "receiver", "test", "collector", "--format", "json")
		return regexp.MustCompile(`(?s)(connection refused.*){3}`).MatchString(stdout)
	})
	wantContains(t, n.failure(0, "subscription", "add", "/interfaces"), "gets nothing yet", "connection refused")
	wantContains(t, n.failure(1, "receiver", "test", "other"), `no receiver "other"`)
}

func TestReceiverAddPinsAndLogsIn(t *testing.T) {
	t.Parallel()
	n := newOperator(t, 1)
	s := newStation(t)
	s.clientCA = certifyCA("clients", nil)
	s.follow(func(w http.ResponseWriter, v visit) bool {
		user, password, _ := v.BasicAuth()
		refused := user != "node" || password != `se"cret`
		if refused {
			w.WriteHeader(http.StatusUnauthorized)
		}
		return refused
	})
	s.listen()
	add := func(args ...string) string {
		return n.failure(0, append([]string{"receiver", "add", "collector", s.url()}, args...)...)
	}

	wantContains(t, add("--ca", n.file("ca.pem")), "Warning: the test failed", "unknown authority")

	identity := certify(x509.Certificate{Subject: pkix.Name{CommonName: "node"}}, certifyCA("middle", s.clientCA))
	wantContains(t, add("--ca", s.caFile(), "--client-cert", writeTemp(t, chainAsPEM(identity.Certificate...)),
		"--client-key", writeTemp(t, keyAsPEM(identity))), "Warning: the test failed", "401 Unauthorized")

	// The pin takes the place of the CA, which would have let the receiver pass.
	wantContains(t, add("--pin", writeTemp(t, chainAsPEM(s.certificateFor("other").Certificate...))),
		"not among those that are trusted")
	wantContains(t, add("--pin", writeTemp(t, chainAsPEM(s.certificate.Certificate...)), "--max-message-size", "1024",
		"--basic-user", "node", "--basic-password-file", writeTemp(t, `se"cret`+"\r\n")),
		"Every publisher has reached it")

	wantRows(t, n.command("receiver", "list"), "collector|"+s.url()+"|pinned|certificate, password|unused|-")
	listed := n.command("receiver", "list", "--format", "json")
	wantContains(t, listed, `"max-message-size": 1024`)
	wantLacks(t, listed, "cret")

	n.command("subscription", "add", "/interfaces", "--period", "100ms")
	wantEqual(t, "the interfaces in a split update", strings.Count(s.nextFrom(1).text, `"oper-status"`), 1)

	add("--ca", s.caFile())
	wantRows(t, n.command("receiver", "list"), "collector|"+s.url()+"|ca|certificate, password|")

	for want, args := range map[string][]string{
		"needs --client-cert":         {s.url(), "--client-key", "k"},
		"needs --basic-password-file": {s.url(), "--ca", s.caFile(), "--basic-user", "u"},
		"has no security":             {"udp://127.0.0.1:1", "--pin", "p"},
		"has no passwords":            {"dtls://127.0.0.1:1", "--basic-user", "u"},
		"--ca is required":            {"https://collector.example.net"},
		"one or two arguments":        {s.url(), "surplus"},
	} {
		wantContains(t, n.failure(2, append([]string{"receiver", "add", "bad", "--dry-run"}, args...)...), want)
	}
}

func TestATestOverUDPSaysWhatItCannotKnow(t *testing.T) {
	t.Parallel()
	n := newOperator(t, 1)
	dir := tempDir(t)
	address := "127.0.0.1:" + decimal(testenv.Port(t))
	receive := start(t, linecast("receive", "--dir", dir, "--dtls", address))
	receive.await("msg=ready")

	n.command("receiver", "add", "secure", "dtls://"+address, "--ca", filepath.Join(dir, "ca.pem"), "--no-test")
	wantRows(t, n.command("receiver", "test", "secure"), "0|parent|reached|-", "1|sim, simulated|reached|-")

	// The session that is still open must not pass for the receiver.
	receive.signal(syscall.SIGSTOP)
	wantContains(t, n.failure(1, "receiver", "test", "secure"), "publishers 0, 1", "did not answer")
	receive.signal(syscall.SIGCONT)

	plain := "udp://127.0.0.1:" + decimal(testenv.Port(t))
	wantContains(t, n.failure(0, "receiver", "add", "plain", plain), "UDP-notif has no answers")
	wantRows(t, n.command("receiver", "test", "plain"), "1|sim, simulated|unconfirmed|")
	wantContains(t, n.failure(2, "subscription", "add", "/interfaces"), "--receiver is required")
	n.command("subscription", "add", "/interfaces", "--receiver", "plain", "--encoding", "cbor")
	wantRows(t, n.command("subscription", "show", "1"), "encoding|cbor")
}

func TestReceiverResetStartsItsConfiguredSubscriptionsAgain(t *testing.T) {
	t.Parallel()
	n := newOperator(t, 1)
	s := n.addStation()
	wantContains(t, n.failure(1, "receiver", "reset", "collector"), "no configured subscription is running")
	wantContains(t, n.failure(1, "receiver", "reset", "other"), `no receiver "other"`)

	n.command("subscription", "add", "/interfaces")
	n.command("subscription", "add", "/interfaces/interface/oper-status")
	n.command("receiver", "add", "other", "udp://127.0.0.1:"+decimal(testenv.Port(t)))
	n.command("subscription", "add", "/interfaces", "--receiver", "other")
	awaitStarts := func(count int) {
		eventually(t, "the subscriptions have started", func() bool {
			starts := slices.DeleteFunc(s.all(), func(e event) bool { return e.kind != started })
			return len(starts) == count
		})
	}
	awaitStarts(2)

	report := n.failure(0, "receiver", "reset", "collector")
	wantContains(t, report, "Subscription 1 starts again", "Subscription 2 starts again")
	wantLacks(t, report, "Subscription 3")
	awaitStarts(4)
}

func TestTheEnvelopeCommandShowsAndSwitchesIt(t *testing.T) {
	t.Parallel()
	n := newOperator(t, 0)
	state := func() string { return strings.TrimSpace(n.command("envelope")) }
	wantEqual(t, "the state of a new node", state(), "off")

	for _, wanted := range []string{"on", "off"} {
		n.command("envelope", wanted)
		wantEqual(t, "the state", state(), wanted)
		wantContains(t, n.failure(0, "envelope", wanted), "nothing was changed")
	}
	wantContains(t, n.failure(2, "envelope", "yes"), `on or off, not "yes"`)
}
