package agents

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
)

// A parentClient makes the link's requests.
type parentClient struct {
	transport *http.Transport
	url       string
}

// A refusal is the parent's reason not to register the agent. Trying again would not help.
type refusal string

func (r refusal) Error() string { return "the parent refused this agent: " + string(r) }

// A rejection says that the parent cannot read a request, and so never will.
type rejection string

func (r rejection) Error() string { return "the parent rejected the request: " + string(r) }

var errNoRoute = errors.New("the parent answered 404 Not Found")

func newParentClient(config Config) (*parentClient, error) {
	dialer := &net.Dialer{Timeout: link.Patience}
	p := &parentClient{url: "http://parent", transport: &http.Transport{
		Protocols: link.Protocols(),
		// The ping finds a parent that hangs, which starts the hold time.
		HTTP2:               &http.HTTP2Config{SendPingTimeout: link.Patience, PingTimeout: link.Patience},
		TLSHandshakeTimeout: link.Patience,
		DialContext:         dialer.DialContext,
	}}
	if !strings.Contains(config.Parent, "://") {
		if config.Credentials != "" {
			return nil, errors.New("credentials are for a parent at https://HOST:PORT; its socket needs none")
		}
		p.transport.DialContext = func(ctx context.Context, _, _ string) (net.Conn, error) {
			return dialer.DialContext(ctx, "unix", config.Parent)
		}
		return p, nil
	}

	address, err := url.Parse(config.Parent)
	if err != nil || address.Hostname() == "" || address.Port() == "" ||
		strings.TrimSuffix(config.Parent, "/") != "https://"+strings.ReplaceAll(address.Host, "%", "%25") {
		return nil, errors.New("the parent's URL is https://HOST:PORT, with the port of its --agent-listen")
	}
	if config.Credentials == "" {
		return nil, errors.New(
			`a parent on another host needs the credentials that "linecast credentials issue" makes there`)
	}

	p.url = strings.TrimSuffix(config.Parent, "/")
	p.transport.TLSClientConfig, err = pki.AgentConfig(config.Credentials)
	return p, err
}

func (p *parentClient) close() { p.transport.CloseIdleConnections() }

// post returns the body of a 2xx response.
func (p *parentClient) post(ctx context.Context, route string, body io.Reader) (io.ReadCloser, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, p.url+route, body)
	if err != nil {
		return nil, err
	}

	response, err := p.transport.RoundTrip(request)
	if _, stranger := errors.AsType[*tls.CertificateVerificationError](err); stranger {
		return nil, fmt.Errorf("%s is not the --agent-listen of the parent that issued these credentials: %w",
			p.url, err)
	} else if err != nil {
		return nil, err
	}
	if response.StatusCode/100 == 2 {
		return response.Body, nil
	}
	defer response.Body.Close()

	const longestReason = 1024
	reason, _ := io.ReadAll(io.LimitReader(response.Body, longestReason)) // The status is the answer.
	reason = bytes.TrimSpace(reason)
	switch response.StatusCode {
	case http.StatusConflict:
		return nil, refusal(reason)
	case http.StatusBadRequest:
		return nil, rejection(reason)
	case http.StatusNotFound:
		return nil, errNoRoute
	}
	return nil, fmt.Errorf("the parent answered %s: %s", response.Status, reason)
}

func (p *parentClient) deliver(ctx context.Context, route string, body io.Reader) error {
	reply, err := p.post(ctx, route, body)
	if err != nil {
		return err
	}
	return reply.Close()
}

func (p *parentClient) openSession(ctx context.Context, messages io.Reader) (io.ReadCloser, error) {
	return p.post(ctx, link.SessionRoute, messages)
}

// schemaOtherThan returns nil if the parent's schema has the digest.
func (p *parentClient) schemaOtherThan(ctx context.Context, digest string) (*link.Schema, error) {
	reply, err := p.post(ctx, link.SchemaRoute+digest+"?"+link.ImageQuery, nil)
	if err != nil {
		return nil, err
	}
	defer reply.Close()
	return link.ReadSchema(reply)
}

func (p *parentClient) raise(ctx context.Context, events link.Events) error {
	var body bytes.Buffer
	if err := link.Write(&body, events); err != nil {
		return rejection(err.Error())
	}
	return p.deliver(ctx, link.EventsRoute, &body)
}

func (p *parentClient) answer(ctx context.Context, readID string, document []byte) error {
	return p.deliver(ctx, link.AnswerRoute+readID, bytes.NewReader(document))
}

func (p *parentClient) relays(publisher uint32) func(subscription uint32) notif.Sender {
	return func(subscription uint32) notif.Sender {
		return &relay{parent: p, route: fmt.Sprintf("%s%d/%d", link.RelayRoute, publisher, subscription)}
	}
}

// A relay sends updates through the parent to an event stream.
type relay struct {
	parent   *parentClient
	route    string
	sequence notif.Sequence
}

func (r *relay) Sequence() *notif.Sequence { return &r.sequence }

func (*relay) Inquire(context.Context) (notif.Receiver, error) { return notif.Receiver{}, nil }

func (r *relay) Send(ctx context.Context, m *notif.Message) error {
	m.Stamp(&r.sequence)
	body := m.Reader()
	defer body.Close()
	return r.parent.deliver(ctx, r.route, body)
}
