package cli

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
	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/flags"
	"github.com/linecast/linecast/internal/receiver/server"
	"github.com/linecast/linecast/internal/yang/codec"
)

var receiverAddCommand = command.Command{
	Name:     "receiver add",
	Operands: "NAME URL",
	Summary:  "tell a parent of a receiver at an https://, udp:// or dtls:// URL",
	Example:  "collector https://127.0.0.1:9443 --ca collector/ca.pem --dir node",
	Define:   defineReceiverAdd,
}

const (
	truststorePath    = "/restconf/data/ietf-truststore:truststore"
	subscriptionsPath = "/restconf/data/ietf-subscribed-notifications:subscriptions"
	receiverInstances = "ietf-subscribed-notif-receivers:receiver-instances"
	instanceReference = "ietf-subscribed-notif-receivers:receiver-instance-ref"
	udpReceiver       = "ietf-udp-notif-transport:udp-notif-receiver"
)

type patchRequest struct {
	path string
	body []byte
}

func defineReceiverAdd(f *command.Flags) command.Action {
	var parent flags.Client
	parent.Define(f)
	caFile := f.String("ca", "",
		"the PEM or DER `FILE` with the CA of the receiver's certificate, for https:// and dtls://")
	dryRun := f.Bool("dry-run", false, "print the PATCH bodies, and send nothing")

	return func(ctx context.Context) error {
		name := f.Operand(0)
		to, err := parseReceiverURL(f.Operand(1))
		if err != nil {
			return err
		}

		requests, err := receiverRequests(name, to, *caFile)
		if err != nil {
			return err
		}
		if *dryRun {
			printRequests(requests)
			return nil
		}

		c, err := parent.Connect(ctx)
		if err != nil {
			return flags.AdviseOnServer(err)
		}
		if err := addReceiver(ctx, c, name, to, requests); err != nil {
			return flags.AdviseOnServer(err)
		}

		fmt.Fprintf(os.Stderr, "A subscription reaches it with %q: %s.\n", instanceReference, quoted(name))
		return nil
	}
}

func printRequests(requests []patchRequest) {
	for _, request := range requests {
		fmt.Fprintln(os.Stderr, "PATCH", request.path)
		fmt.Printf("%s", request.body)
	}
}

func addReceiver(ctx context.Context, c *client.Client, name string, to *url.URL, requests []patchRequest) error {
	// A merge cannot take DTLS away, so the instance would not be what the URL says.
	if to.Scheme == "udp" && usesDTLS(ctx, c, name) {
		return fmt.Errorf("the receiver instance %q uses DTLS; delete it first, or choose another name", name)
	}

	for _, request := range requests {
		_, err := c.Do(ctx, http.MethodPatch, request.path, request.body)
		if ctx.Err() != nil {
			return errors.New("interrupted; the receiver may be only partly added")
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func usesDTLS(ctx context.Context, c *client.Client, name string) bool {
	key := strings.ReplaceAll(url.QueryEscape(name), "+", "%20")
	instance := subscriptionsPath + "/" + receiverInstances + "/receiver-instance=" + key

	_, err := c.Do(ctx, http.MethodGet, instance+"/"+udpReceiver+"/dtls", nil)
	return err == nil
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

func receiverRequests(name string, to *url.URL, caFile string) ([]patchRequest, error) {
	instance := patchRequest{subscriptionsPath, instanceBody(name, to)}
	switch {
	case to.Scheme == "udp" && caFile != "":
		return nil, command.UsageError("udp:// has no security, so --ca would do nothing; write dtls://")
	case to.Scheme == "udp":
		return []patchRequest{instance}, nil
	case caFile == "":
		return nil, command.Usagef("--ca is required for %s://", to.Scheme)
	}

	authorities, err := pki.ReadCertificates(caFile)
	if err != nil {
		return nil, fmt.Errorf("--ca: %w", err)
	}

	body, err := server.TruststoreBody(name, "ca", authorities...)
	return []patchRequest{{truststorePath, body}, instance}, err
}

func instanceBody(name string, to *url.URL) []byte {
	const body = `{"ietf-subscribed-notifications:subscriptions": {%q: {"receiver-instance": [
  {"name": %s, %s}
]}}}
`
	return fmt.Appendf(nil, body, receiverInstances, quoted(name), transportMember(name, to))
}

// transportMember refers to the truststore's bag of the same name.
func transportMember(name string, to *url.URL) string {
	address := fmt.Sprintf(`"remote-address": %s, "remote-port": %s`, quoted(to.Hostname()), to.Port())
	trust := fmt.Sprintf(`{"server-authentication": {"ca-certs": {"central-truststore-reference": %s}}}`, quoted(name))

	switch to.Scheme {
	case "udp":
		return fmt.Sprintf(`%q: {%s}`, udpReceiver, address)
	case "dtls":
		return fmt.Sprintf("%q: {%s,\n    \"dtls\": %s}", udpReceiver, address, trust)
	}

	path := cmp.Or(strings.TrimSuffix(to.Path, "/relay-notification"), "/")
	return fmt.Sprintf(`"ietf-https-notif-transport:https-receiver": {"tls": {
    "tcp-client-parameters": {%s},
    "tls-client-parameters": %s,
    "http-client-parameters": {"path": %s}}}`, address, trust, quoted(path))
}

func quoted(text string) []byte { return codec.AppendJSONString(nil, text) }
