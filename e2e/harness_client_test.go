package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
)

const (
	dataPath          = "/restconf/data"
	subscriptionsPath = dataPath + "/ietf-subscribed-notifications:subscriptions"
	truststorePath    = dataPath + "/ietf-truststore:truststore"
	nacmPath          = dataPath + "/ietf-netconf-acm:nacm"
	publishersPath    = dataPath + "/linecast:publishers"
	interfacesPath    = dataPath + "/ietf-interfaces:interfaces"
	operationsPath    = "/restconf/operations/ietf-subscribed-notifications:"

	yangJSON = "application/yang-data+json"
	yangXML  = "application/yang-data+xml"

	allInterfaces = "/ietf-interfaces:interfaces/interface"
)

// A client makes RESTCONF requests with a fixed set of headers.
type client struct {
	t      *testing.T
	url    string
	http   *http.Client
	header http.Header
}

type reply struct {
	t      *testing.T
	status int
	header http.Header
	body   string
}

// in returns the client for a subtest.
func (c client) in(t *testing.T) client {
	c.t = t
	return c
}

func (c client) with(name, value string) client {
	c.header = c.header.Clone()
	c.header.Set(name, value)
	return c
}

func (c client) open(method, url, body string) *http.Response {
	c.t.Helper()
	request := must(http.NewRequestWithContext(c.t.Context(), method, url, strings.NewReader(body)))
	request.Header = c.header.Clone()
	if _, given := request.Header["Content-Type"]; !given && body != "" {
		request.Header.Set("Content-Type", map[bool]string{true: yangXML, false: yangJSON}[body[0] == '<'])
	}
	response, err := c.http.Do(request)
	if err != nil {
		c.t.Fatal(err)
	}
	return response
}

func (c client) do(method, path, body string) reply {
	c.t.Helper()
	response := c.open(method, c.url+path, body)
	defer response.Body.Close()
	return reply{c.t, response.StatusCode, response.Header, string(must(io.ReadAll(response.Body)))}
}

// try returns the status 0 if no answer came, or the parent was stopping.
func (c client) try(method, path, body string) (status int, text string) {
	request := must(http.NewRequestWithContext(c.t.Context(), method, c.url+path, strings.NewReader(body)))
	request.Header = c.with("Content-Type", yangJSON).header
	response, err := c.http.Do(request)
	if err != nil {
		return 0, ""
	}
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	if err != nil || strings.Contains(string(content), "the parent is stopping") {
		return 0, ""
	}
	return response.StatusCode, string(content)
}

func (c client) get(path string) reply {
	c.t.Helper()
	return c.do(http.MethodGet, path, "")
}

func (c client) patch(path, body string) reply {
	c.t.Helper()
	return c.do(http.MethodPatch, path, body)
}

func (c client) delete(path string) reply {
	c.t.Helper()
	return c.do(http.MethodDelete, path, "")
}

// rpc takes the members of the input.
func (c client) rpc(name, members string) reply {
	c.t.Helper()
	return c.do(http.MethodPost, operationsPath+name, `{"ietf-subscribed-notifications:input": {`+members+`}}`)
}

// want stops the test unless the reply has the status, and checks that its body has each part.
func (r reply) want(status int, parts ...string) reply {
	r.t.Helper()
	if r.status != status {
		r.t.Fatalf("got status %d, want %d:\n%.3000s", r.status, status, r.body)
	}
	wantContains(r.t, r.body, parts...)
	return r
}

// decode returns the one top-level member of a JSON reply.
func decode[T any](r reply) T {
	r.t.Helper()
	var top map[string]T
	if err := json.Unmarshal([]byte(r.body), &top); err != nil || len(top) != 1 {
		r.t.Fatalf("cannot decode (%v):\n%s", err, r.body)
	}
	var member T
	for _, member = range top {
		break
	}
	return member
}

// terms returns the members that select the filter every period, in centiseconds.
func terms(filter string, period int) string {
	return fmt.Sprintf(`"ietf-yang-push:datastore": "ietf-datastores:operational",
		"ietf-yang-push:datastore-xpath-filter": %q, "ietf-yang-push:periodic": {"period": %d}`, filter, period)
}

type established struct {
	ID         uint32   `json:"id" xml:"id"`
	URI        string   `json:"ietf-restconf-subscribed-notifications:uri" xml:"uri"`
	Publishers []uint32 `json:"ietf-distributed-notif:message-publisher-id" xml:"message-publisher-id"`
}

func (e established) idMember() string { return `"id": ` + decimal(e.ID) }

func (c client) establish(filter string) established {
	c.t.Helper()
	return decode[established](c.rpc("establish-subscription", terms(filter, 10)).want(http.StatusOK))
}

type subscriptionState struct {
	State      string   `json:"configured-subscription-state"`
	Publishers []uint32 `json:"ietf-distributed-notif:message-publisher-id"`
	Receivers  struct {
		List []receiverState `json:"receiver"`
	} `json:"receivers"`
}

type receiverState struct {
	State    string `json:"state"`
	Sent     uint64 `json:"sent-event-records,string"`
	Delivery struct {
		Acknowledged uint64 `json:"acknowledged-event-records,string"`
		Retried      uint64 `json:"retried-event-records,string"`
		Rejected     uint64 `json:"rejected-event-records,string"`
		Dropped      uint64 `json:"dropped-event-records,string"`
		Queued       uint32 `json:"queued-event-records"`
		LastError    string `json:"last-error"`
	} `json:"linecast:delivery"`
}

func subscriptionPath(id uint32) string { return subscriptionsPath + "/subscription=" + decimal(id) }

func (c client) subscription(id uint32) subscriptionState {
	c.t.Helper()
	return decode[[]subscriptionState](c.get(subscriptionPath(id)).want(http.StatusOK))[0]
}

func (c client) receiver(id uint32) receiverState {
	c.t.Helper()
	return c.subscription(id).Receivers.List[0]
}
