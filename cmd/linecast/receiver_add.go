package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/cli/client"
)

const (
	truststorePath    = "/restconf/data/ietf-truststore:truststore"
	subscriptionsPath = "/restconf/data/ietf-subscribed-notifications:subscriptions"
	receiverInstances = "ietf-subscribed-notif-receivers:receiver-instances"
	udpReceiver       = "ietf-udp-notif-transport:udp-notif-receiver"
)

type patchRequest struct {
	path string
	body []byte
}

func runReceiverAdd(ctx context.Context, f *flags) error {
	var parent clientOptions
	parent.define(f)
	caFile := f.String("ca", "", "the PEM or DER `FILE` with the CA of the receiver's certificate, for https:// and dtls://")
	dryRun := f.Bool("dry-run", false, "print the PATCH bodies, and send nothing")
	if err := f.parse(); err != nil {
		return err
	}
	name := f.operand
	to, err := parseReceiverURL(f.secondOperand)
	if err != nil {
		return err
	}
	requests, err := receiverRequests(name, to, *caFile)
	if err != nil {
		return err
	}
	if *dryRun {
		for _, request := range requests {
			fmt.Fprintln(os.Stderr, "PATCH", request.path)
			fmt.Printf("%s", request.body)
		}
		return nil
	}
	c, err := parent.connect()
	if err == nil {
		err = addReceiver(ctx, c, name, to, requests)
	}
	if err != nil {
		return printableError(err)
	}
	fmt.Fprintf(os.Stderr, "A subscription reaches it with \"ietf-subscribed-notif-receivers:receiver-instance-ref\": %s.\n", quoted(name))
	return nil
}

func addReceiver(ctx context.Context, c *client.Client, name string, to *url.URL, requests []patchRequest) error {
	// A merge cannot take DTLS away, so the instance would not be what the URL says.
	instance := subscriptionsPath + "/" + receiverInstances + "/receiver-instance=" + url.QueryEscape(name)
	if to.Scheme == "udp" {
		if _, err := c.Do(ctx, http.MethodGet, strings.ReplaceAll(instance, "+", "%20")+"/"+udpReceiver+"/dtls", nil); err == nil {
			return fmt.Errorf("the receiver instance %q uses DTLS; delete it first, or choose another name", name)
		}
	}
	for _, request := range requests {
		if _, err := c.Do(ctx, http.MethodPatch, request.path, request.body); ctx.Err() != nil {
			return errors.New("interrupted; the receiver may be only partly added")
		} else if err != nil {
			return err
		}
	}
	return nil
}

func parseReceiverURL(text string) (*url.URL, error) {
	to, err := url.Parse(text)
	if err != nil || to.Hostname() == "" || !slices.Contains([]string{"https", "udp", "dtls"}, to.Scheme) {
		return nil, usageError("the URL must be https://HOST[:PORT][/PATH], udp://HOST:PORT or dtls://HOST:PORT")
	}
	port, err := strconv.ParseUint(cmp.Or(to.Port(), "443"), 10, 16)
	switch {
	case to.User != nil || to.RawQuery != "" || to.Fragment != "":
		return nil, usageError("the URL can have no user, query or fragment")
	case err != nil || port == 0:
		return nil, usageError("the URL's port must be from 1 to 65535")
	case to.Scheme != "https" && (to.Port() == "" || len(to.Path) > 1):
		return nil, usageError("UDP-notif has no default port and no path; write " + to.Scheme + "://HOST:PORT")
	}
	to.Host = net.JoinHostPort(to.Hostname(), strconv.FormatUint(port, 10))
	return to, nil
}

func receiverRequests(name string, to *url.URL, caFile string) ([]patchRequest, error) {
	instance := patchRequest{subscriptionsPath, instanceBody(name, to)}
	switch {
	case to.Scheme == "udp" && caFile != "":
		return nil, usageError("udp:// has no security, so --ca would do nothing; write dtls://")
	case to.Scheme == "udp":
		return []patchRequest{instance}, nil
	case caFile == "":
		return nil, usageError("--ca is required for " + to.Scheme + "://")
	}
	authorities, err := pki.ReadCertificates(caFile)
	if err != nil {
		return nil, fmt.Errorf("--ca: %w", err)
	}
	body, err := truststoreBody(name, "ca", authorities...)
	return []patchRequest{{truststorePath, body}, instance}, err
}

// instanceBody refers to the truststore's bag of the same name.
func instanceBody(name string, to *url.URL) []byte {
	address := fmt.Sprintf(`"remote-address": %s, "remote-port": %s`, quoted(to.Hostname()), to.Port())
	trust := fmt.Sprintf(`{"server-authentication": {"ca-certs": {"central-truststore-reference": %s}}}`, quoted(name))
	transport := fmt.Sprintf(`%q: {%s}`, udpReceiver, address)
	switch to.Scheme {
	case "dtls":
		transport = fmt.Sprintf("%q: {%s,\n    \"dtls\": %s}", udpReceiver, address, trust)
	case "https":
		transport = fmt.Sprintf(`"ietf-https-notif-transport:https-receiver": {"tls": {
    "tcp-client-parameters": {%s},
    "tls-client-parameters": %s,
    "http-client-parameters": {"path": %s}}}`, address, trust, quoted(cmp.Or(strings.TrimSuffix(to.Path, "/relay-notification"), "/")))
	}
	return fmt.Appendf(nil, `{"ietf-subscribed-notifications:subscriptions": {%q: {"receiver-instance": [
  {"name": %s, %s}
]}}}
`, receiverInstances, quoted(name), transport)
}
