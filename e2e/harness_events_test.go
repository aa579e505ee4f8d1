package e2e

import (
	"bufio"
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

const (
	started    = "subscription-started"
	modified   = "subscription-modified"
	suspended  = "subscription-suspended"
	resumed    = "subscription-resumed"
	terminated = "subscription-terminated"
	update     = "push-update"
)

// An event is a notification, read without any of the product's code.
type event struct {
	kind, text string
	time       time.Time
	id         uint32
	// publishers is an update's one id, or a state change's list.
	publishers []uint32
	interfaces []string
	// hostname, sequence and observed are for the envelope.
	hostname string
	sequence uint32
	observed time.Time
	// address, port and protocol are those of an HTTPS-notif request.
	address  string
	port     uint16
	protocol string
}

type named struct {
	Name string `json:"name" xml:"name"`
}

func parseEvent(text string) (event, error) {
	if strings.HasPrefix(text, "<") {
		return parseXMLEvent(text)
	}
	var top map[string]map[string]json.RawMessage
	if err := json.Unmarshal([]byte(text), &top); err != nil {
		return event{}, err
	}
	e := event{text: text}
	var body struct {
		ID         uint32          `json:"id"`
		Observed   time.Time       `json:"ietf-yp-observation:timestamp"`
		Publishers json.RawMessage `json:"ietf-distributed-notif:message-publisher-id"`
		Contents   struct {
			Interfaces struct {
				List []named `json:"interface"`
			} `json:"ietf-interfaces:interfaces"`
		} `json:"datastore-contents"`
	}
	for _, members := range top {
		members, err := e.unwrap(members)
		if err != nil {
			return e, err
		}
		for name, content := range members {
			_, e.kind, _ = strings.Cut(name, ":")
			if err := json.Unmarshal(content, &body); err != nil {
				return e, err
			}
		}
	}
	e.id = body.ID
	e.observed = body.Observed
	e.interfaces = names(body.Contents.Interfaces.List)
	return e, json.Unmarshal([]byte("["+strings.Trim(string(body.Publishers), "[]")+"]"), &e.publishers)
}

// unwrap takes the header of a wrapper, and returns the rest.
func (e *event) unwrap(members map[string]json.RawMessage) (contents map[string]json.RawMessage, err error) {
	if members["contents"] == nil {
		err = json.Unmarshal(members["eventTime"], &e.time)
		delete(members, "eventTime")
		return members, err
	}
	err = errors.Join(json.Unmarshal(members["event-time"], &e.time), json.Unmarshal(members["hostname"], &e.hostname),
		json.Unmarshal(members["sequence-number"], &e.sequence), json.Unmarshal(members["contents"], &contents))
	return contents, err
}

type xmlEvent struct {
	XMLName    xml.Name
	ID         uint32    `xml:"id"`
	Observed   time.Time `xml:"timestamp"`
	Publishers []uint32  `xml:"message-publisher-id"`
	Interfaces []named   `xml:"datastore-contents>interfaces>interface"`
}

func parseXMLEvent(text string) (event, error) {
	var top struct {
		Time         time.Time `xml:"eventTime"`
		EnvelopeTime time.Time `xml:"event-time"`
		Hostname     string    `xml:"hostname"`
		Sequence     uint32    `xml:"sequence-number"`
		Contents     struct {
			Event xmlEvent `xml:",any"`
		} `xml:"contents"`
		Event xmlEvent `xml:",any"`
	}
	err := xml.Unmarshal([]byte(text), &top)
	body := top.Event
	if top.Time.IsZero() {
		body = top.Contents.Event
		top.Time = top.EnvelopeTime
	}
	return event{
		kind:       body.XMLName.Local,
		text:       text,
		time:       top.Time,
		id:         body.ID,
		publishers: body.Publishers,
		interfaces: names(body.Interfaces),
		hostname:   top.Hostname,
		sequence:   top.Sequence,
		observed:   body.Observed,
	}, err
}

func names(entries []named) []string {
	var all []string
	for _, entry := range entries {
		all = append(all, entry.Name)
	}
	return all
}

func (e event) isFrom(publisher uint32) bool {
	return e.kind == update && slices.Equal(e.publishers, []uint32{publisher})
}

// A feed holds events in the order of their arrival, for a test that reads through them once.
type feed struct {
	t      *testing.T
	mu     sync.Mutex
	events []event
	read   int
	ended  chan struct{}
	stop   func()
}

func (f *feed) add(text string, port uint16, protocol string) {
	e, err := parseEvent(text)
	if err != nil {
		f.t.Errorf("%v in %s", err, text)
	}
	e.port = port
	e.protocol = protocol
	f.mu.Lock()
	defer f.mu.Unlock()
	f.events = append(f.events, e)
}

func (f *feed) all() []event {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Clone(f.events)
}

// skip passes over all that has arrived.
func (f *feed) skip() { f.read = len(f.all()) }

// until returns the next event that matches.
func (f *feed) until(what string, matches func(event) bool) (found event) {
	f.t.Helper()
	eventually(f.t, what+" arrives", func() bool {
		for _, found = range f.all()[f.read:] {
			f.read++
			if matches(found) {
				return true
			}
		}
		return false
	})
	return found
}

func (f *feed) next(kind string) event {
	f.t.Helper()
	return f.until(kind, func(e event) bool { return e.kind == kind })
}

func (f *feed) nextFrom(publisher uint32) event {
	f.t.Helper()
	return f.until("an update of publisher "+decimal(publisher), func(e event) bool { return e.isFrom(publisher) })
}

// wantList reads on to the next state change of a kind, and checks its publishers.
func (f *feed) wantList(kind string, publishers ...uint32) event {
	f.t.Helper()
	e := f.next(kind)
	wantEqual(f.t, "the publishers in "+kind, e.publishers, publishers)
	return e
}

func (f *feed) awaitEnd() {
	f.t.Helper()
	eventually(f.t, "the stream ends", func() bool { return isClosed(f.ended) })
}

// wantOrder checks rules 3 and 4 on all that has arrived: each update is from a publisher in the last list.
func (f *feed) wantOrder(id uint32, listed ...uint32) {
	f.t.Helper()
	for i, e := range f.all() {
		switch {
		case e.id != id:
		case e.kind == started || e.kind == modified:
			listed = e.publishers
		case e.kind == terminated:
			listed = nil
		case (e.kind == update || e.kind == change) &&
			(len(e.publishers) != 1 || !slices.Contains(listed, e.publishers[0])):
			f.t.Fatalf("message %d is an update of %v, but the list then was %v", i, e.publishers, listed)
		}
	}
}

func (c client) stream(uri string) *feed {
	c.t.Helper()
	//nolint:bodyclose // stop closes it.
	response := c.with("Accept", "text/event-stream").open(http.MethodGet, uri, "")
	if response.StatusCode != http.StatusOK || response.Header.Get("Content-Type") != "text/event-stream" {
		c.t.Fatalf("%s: %s", response.Status, must(io.ReadAll(response.Body)))
	}
	f := &feed{t: c.t, ended: make(chan struct{})}
	f.stop = func() {
		_ = response.Body.Close()
		<-f.ended
	}
	c.t.Cleanup(f.stop)
	go func() {
		defer close(f.ended)
		lines := bufio.NewReader(response.Body)
		for line, err := lines.ReadString('\n'); err == nil; line, err = lines.ReadString('\n') {
			if text, ok := strings.CutPrefix(line, "data: "); ok {
				f.add(strings.TrimSpace(text), 0, "")
			}
		}
	}()
	return f
}

func wantEqual[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if difference := cmp.Diff(want, got, cmpopts.EquateEmpty()); difference != "" {
		t.Errorf("%s (-want +got):\n%s", what, difference)
	}
}
