package operate

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/linecast/linecast/internal/cli/client"
	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/flags"
	"github.com/linecast/linecast/internal/cli/state"
)

// ReceiverAdd is "linecast receiver add".
var ReceiverAdd = command.Command{
	Name:     "receiver add",
	Operands: "NAME [URL]",
	Summary:  "add a receiver at an https://, udp:// or dtls:// URL, or the one on this host",
	Example:  "collector https://127.0.0.1:9443 --ca collector/ca.pem --dir node",
	Define:   defineReceiverAdd,
}

const (
	truststorePath    = client.Data + "/ietf-truststore:truststore"
	receiverInstances = "ietf-subscribed-notif-receivers:receiver-instances"
	instanceReference = "ietf-subscribed-notif-receivers:receiver-instance-ref"
	udpReceiver       = "ietf-udp-notif-transport:udp-notif-receiver"
	httpsReceiver     = "ietf-https-notif-transport:https-receiver"

	leastMessageSize = 1024
)

// An instance is the receiver that the flags describe.
type instance struct {
	name        string
	to          *url.URL
	guessedURL  bool
	security    security
	messageSize int
}

type patchRequest struct {
	path string
	body []byte
}

func defineReceiverAdd(f *command.Flags) command.Action {
	var parent flags.Client
	var i instance
	parent.Define(f)
	i.security.define(f)
	f.Var(command.Number(&i.messageSize, leastMessageSize, math.MaxInt32), "max-message-size",
		"split an update that has more than `BYTES`")
	dryRun := f.Bool("dry-run", false, "print the PATCH bodies, and send nothing")
	noTest := f.Bool("no-test", false, "do not have the publishers try the receiver")

	return func(ctx context.Context) (err error) {
		i.name = f.Operand(0)
		i.guessedURL = f.Operand(1) == ""
		i.to, err = parseReceiverURL(cmp.Or(f.Operand(1), "https://"+flags.ReceiverAddress))
		if err != nil {
			return err
		}
		requests, err := i.requests(ctx)
		if err != nil {
			return err
		}
		if *dryRun {
			printRequests(requests)
			return nil
		}

		return run(ctx, &parent, func(ctx context.Context, c *client.Client) error {
			if err := i.add(ctx, c, requests); err != nil {
				return err
			}

			note(`Added receiver %s at %s; "linecast subscription add" sends data to it.`, i.name, i.to)
			if i.security.guessedCA {
				note("It is trusted by the CA in %s.", i.security.caFile)
			}
			if !*noTest {
				warnUnlessReached(ctx, c, i.name)
			}
			return nil
		})
	}
}

func printRequests(requests []patchRequest) {
	for _, request := range requests {
		note("PATCH %s", request.path)
		fmt.Printf("%s", request.body)
	}
}

func (i *instance) add(ctx context.Context, c *client.Client, requests []patchRequest) error {
	dtls := client.Instance(i.name) + "/" + udpReceiver + "/dtls"

	// A merge cannot take DTLS away, so the instance would not be what the URL says.
	if i.to.Scheme == "udp" && exists(ctx, c, dtls) {
		return fmt.Errorf("the receiver instance %q uses DTLS; remove it first, or choose another name", i.name)
	}

	if err := i.checkGuesses(ctx, c, requests); err != nil {
		return err
	}

	for _, request := range requests {
		if _, err := c.Do(ctx, http.MethodPatch, request.path, request.body); err != nil {
			return err
		}
	}

	switch i.to.Scheme {
	case "dtls":
		return i.security.dropOtherTrust(ctx, c, dtls)
	case "https":
		return i.security.dropOtherTrust(ctx, c, client.Instance(i.name)+"/"+httpsReceiver+"/tls/tls-client-parameters")
	}
	return nil
}

// checkGuesses keeps a default from replacing the address or the trust of a receiver that exists.
func (i *instance) checkGuesses(ctx context.Context, c *client.Client, requests []patchRequest) error {
	if (!i.guessedURL && !i.security.guessedCA) || !exists(ctx, c, client.Instance(i.name)) {
		return nil
	}
	old, err := receiverCalled(ctx, c, i.name)
	if err != nil {
		return err
	}

	if i.guessedURL && old.URL != i.to.String() {
		return fmt.Errorf("the receiver %q exists, at %s; to change it, give a URL", i.name, old.URL)
	}
	if i.security.guessedCA && !trustsOnly(ctx, c, old, requests[0].body) {
		return fmt.Errorf("the receiver %q exists, with other trust; to change it, give --ca or --pin", i.name)
	}
	return nil
}

// trustsOnly reports whether a receiver's trust is what a PATCH of the truststore would make it.
func trustsOnly(ctx context.Context, c *client.Client, r state.Receiver, truststore []byte) bool {
	reading, err := c.Get(ctx, bagPath(r.Name)+"/certificate=ca/cert-data")
	if err != nil || r.Bag != r.Name || len(r.Trust) > 1 {
		return false
	}
	certData, err := client.Unwrap[string](reading.JSON)
	return err == nil && bytes.Contains(truststore, quoted(certData))
}

// warnUnlessReached only warns, since a receiver may well be added before it runs.
func warnUnlessReached(ctx context.Context, c *client.Client, name string) {
	trials, err := state.TestReceiver(ctx, c, name)
	if err != nil {
		note("Warning: it was not tested: %v", err)
		return
	}
	if err := failureIn(trials); err != nil {
		note("Warning: %v", err)
		return
	}

	var doubts []string
	for _, trial := range trials {
		if trial.Cause != "" && !slices.Contains(doubts, trial.Cause) {
			doubts = append(doubts, trial.Cause)
		}
	}
	if doubts == nil {
		note("Every publisher has reached it.")
	} else {
		note("The test leaves a doubt: %s.", strings.Join(doubts, "; "))
	}
}

func parseReceiverURL(text string) (*url.URL, error) {
	to, err := url.Parse(text)
	if err != nil || to.Hostname() == "" || !slices.Contains([]string{"https", "udp", "dtls"}, to.Scheme) {
		return nil, command.UsageError(
			"the URL must be https://HOST[:PORT][/PATH], udp://HOST:PORT or dtls://HOST:PORT")
	}

	port, err := strconv.ParseUint(cmp.Or(to.Port(), "443"), 10, 16)
	switch {
	case to.User != nil || to.RawQuery != "" || to.Fragment != "":
		return nil, command.UsageError("the URL can have no user, query or fragment")
	case err != nil || port == 0:
		return nil, command.UsageError("the URL's port must be from 1 to 65535")
	case to.Scheme != "https" && (to.Port() == "" || len(to.Path) > 1):
		return nil, command.Usagef("UDP-notif has no default port and no path; write %s://HOST:PORT", to.Scheme)
	}

	to.Host = net.JoinHostPort(to.Hostname(), strconv.FormatUint(port, 10))
	return to, nil
}

func (i *instance) requests(ctx context.Context) ([]patchRequest, error) {
	const body = `{"ietf-subscribed-notifications:subscriptions": {%q: {"receiver-instance": [
  %s
]}}}
`
	if err := i.security.complete(i.to); err != nil {
		return nil, err
	}
	requests, err := i.security.truststoreRequests(i.name)
	if err != nil {
		return nil, err
	}

	var entry members
	entry.addText("name", i.name)
	if i.messageSize > 0 {
		entry.add("linecast:max-message-size", strconv.Itoa(i.messageSize))
	}
	if err := i.addTransport(ctx, &entry); err != nil {
		return nil, err
	}
	return append(requests, patchRequest{client.Subscriptions, fmt.Appendf(nil, body, receiverInstances, entry)}), nil
}

func (i *instance) addTransport(ctx context.Context, entry *members) error {
	var address members
	address.addText("remote-address", i.to.Hostname())
	address.add("remote-port", i.to.Port())

	tls, err := i.security.tlsParameters(i.name)
	if err != nil {
		return err
	}
	if i.to.Scheme != "https" {
		address.add("dtls", tls.String())
		entry.add(udpReceiver, address.String())
		return nil
	}

	web, err := i.security.httpParameters(ctx)
	if err != nil {
		return err
	}
	web.addText("path", cmp.Or(strings.TrimSuffix(i.to.Path, "/relay-notification"), "/"))

	entry.add(httpsReceiver, fmt.Sprintf(`{"tls": {
    "tcp-client-parameters": %s,
    "tls-client-parameters": %s,
    "http-client-parameters": %s}}`, address, tls, web))
	return nil
}
