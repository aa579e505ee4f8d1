package e2e

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
)

// A collector is an HTTPS-notif receiver that shares no code with the product.
type collector struct {
	*feed
	server *httptest.Server
	// updateStatus, unless 0, is the answer to updates, which are then not recorded.
	updateStatus atomic.Int32
	asked        atomic.Bool
}

type collectorOptions struct {
	http1, closes bool
	encoding      string
}

func newCollector(t *testing.T, options collectorOptions) *collector {
	t.Helper()
	c := &collector{feed: &feed{t: t}}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /notif/capabilities", func(w http.ResponseWriter, _ *http.Request) {
		c.asked.Store(true)
		if options.encoding != "" {
			fmt.Fprintf(w,
				`{"receiver-capabilities": {"receiver-capability": `+
					`["urn:ietf:capability:https-notif-receiver:encoding:%s"]}}`, options.encoding)
		}
	})
	mux.HandleFunc("POST /notif/relay-notification", func(w http.ResponseWriter, r *http.Request) {
		if options.closes {
			w.Header().Set("Connection", "close")
		}
		w.WriteHeader(c.take(r))
	})
	c.server = httptest.NewUnstartedServer(mux)
	c.server.EnableHTTP2 = !options.http1
	c.server.Config.ErrorLog = log.New(io.Discard, "", 0)
	c.server.StartTLS()
	t.Cleanup(c.server.Close)
	return c
}

func (c *collector) take(r *http.Request) (status int) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return http.StatusRequestTimeout
	}
	if !c.asked.Load() {
		c.t.Error("a notification came before the request for capabilities")
	}
	encoding := strings.TrimPrefix(r.Header.Get("Content-Type"), "application/")
	if want := cmp.Or(map[byte]string{'<': "xml", '{': "json"}[body[0]], "cbor"); encoding != want {
		c.t.Errorf("the Content-Type is %q, want %s", r.Header.Get("Content-Type"), want)
	}
	body = []byte(asText(c.t, body, encoding))
	if e, _ := parseEvent(string(body)); e.kind == update || e.kind == change {
		if status := c.updateStatus.Load(); status != 0 {
			return int(status)
		}
	}
	c.add(string(body), netip.MustParseAddrPort(r.RemoteAddr).Port(), r.Proto)
	return http.StatusNoContent
}

func (c *collector) port() uint16 {
	return netip.MustParseAddrPort(c.server.Listener.Addr().String()).Port()
}

func (c *collector) certData() string {
	return base64.StdEncoding.EncodeToString(c.server.Certificate().Raw)
}

func truststore(certData string) string {
	return fmt.Sprintf(`{"ietf-truststore:truststore": {"certificate-bags": {"certificate-bag":
		[{"name": "collectors", "certificate": [{"name": "ca", "cert-data": %q}]}]}}}`, certData)
}

func instanceConfig(name string, port uint16) string {
	return fmt.Sprintf(`{"ietf-subscribed-notifications:subscriptions":
		{"ietf-subscribed-notif-receivers:receiver-instances":
		{"receiver-instance": [{"name": %q, "ietf-https-notif-transport:https-receiver": {"tls": {
			"tcp-client-parameters": {"remote-address": "127.0.0.1", "remote-port": %d},
			"tls-client-parameters": {"server-authentication":
				{"ca-certs": {"central-truststore-reference": "collectors"}}},
			"http-client-parameters": {"path": "/notif"}}}}]}}}`, name, port)
}

func subscriptionConfig(id uint32, instance, members string) string {
	return fmt.Sprintf(`{"ietf-subscribed-notifications:subscriptions": {"subscription": [{"id": %d, %s,
		"transport": "ietf-https-notif-transport:https",
		"receivers": {"receiver": [{"name": "primary",
			"ietf-subscribed-notif-receivers:receiver-instance-ref": %q}]}}]}}`, id, members, instance)
}

// addCollector starts a collector and makes it the receiver instance "collector".
func (n *node) addCollector(options collectorOptions) *collector {
	n.t.Helper()
	c := newCollector(n.t, options)
	n.patch(truststorePath, truststore(c.certData())).want(http.StatusNoContent)
	n.patch(subscriptionsPath, instanceConfig("collector", c.port())).want(http.StatusNoContent)
	return c
}

// configure writes a subscription toward the instance "collector".
func (c client) configure(id uint32, filter string) {
	c.t.Helper()
	c.patch(subscriptionsPath, subscriptionConfig(id, "collector", terms(filter, 10))).want(http.StatusNoContent)
}

// wantSourcePorts checks rule 5 on all that has arrived.
func (n *node) wantSourcePorts(f *feed) {
	n.t.Helper()
	for _, e := range f.all() {
		var sender uint32
		if e.kind == update || e.kind == change {
			sender = e.publishers[0]
		}
		if e.port != n.ports[sender] {
			n.t.Fatalf("a %s of publisher %d came from port %d, want %d", e.kind, sender, e.port, n.ports[sender])
		}
	}
}
