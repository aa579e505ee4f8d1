package kafka

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/linecast/linecast/internal/receiver/message"
)

// A Format is the form of a record's value.
type Format string

// The formats.
const (
	// Notification is the message as it came, in JSON.
	Notification Format = "notification"
	// TelemetryMessage has that as the payload of draft-ietf-nmop-message-broker-telemetry-message-05.
	TelemetryMessage Format = "telemetry-message"
)

const (
	// These bound the terms that are remembered. A record without them has only its subscription's id.
	mostSubscriptions, longestTerms = 16384, 64 << 10
)

// metadata is the container telemetry-message-metadata.
type metadata struct {
	Exported     time.Time       `json:"node-export-timestamp,omitzero"`
	Collected    time.Time       `json:"collection-timestamp"`
	Event        string          `json:"notification-event"`
	Protocol     string          `json:"session-protocol"`
	Address      string          `json:"export-address"`
	Port         uint16          `json:"export-port,omitempty"`
	Subscription json.RawMessage `json:"ietf-yang-push-telemetry-message:yang-push-subscription,omitempty"`
}

// terms is the container yang-push-subscription.
type terms struct {
	ID        uint32          `json:"id"`
	Subtree   json.RawMessage `json:"subtree-filter,omitempty"`
	XPath     string          `json:"xpath-filter,omitempty"`
	Stream    string          `json:"stream,omitempty"`
	Datastore string          `json:"datastore,omitempty"`
	Transport string          `json:"transport,omitempty"`
	Encoding  string          `json:"encoding,omitempty"`
	Purpose   string          `json:"purpose,omitempty"`
	Periodic  *periodic       `json:"periodic,omitempty"`
	OnChange  *onChange       `json:"on-change,omitempty"`
	Modules   []module        `json:"module,omitempty"`
	ContentID string          `json:"yang-library-content-id,omitempty"`
}

type periodic struct {
	Period int64     `json:"period"`
	Anchor time.Time `json:"anchor-time,omitzero"`
}

type onChange struct {
	Dampening *uint32 `json:"dampening-period,omitempty"`
	Sync      *bool   `json:"sync-on-start,omitempty"`
}

type module struct {
	Name     string `json:"name"`
	Revision string `json:"revision,omitempty"`
	Version  string `json:"version,omitempty"`
}

type subscriptionKey struct {
	node string
	id   uint32
}

// A wrapper remembers each subscription's terms, which only its state changes carry. It is safe for concurrent use.
type wrapper struct {
	known *lru.Cache[subscriptionKey, json.RawMessage]
}

func newWrapper() *wrapper {
	known, _ := lru.New[subscriptionKey, json.RawMessage](mostSubscriptions) // The size is positive.
	return &wrapper{known}
}

// wrap returns a copy of the message whose JSON is a telemetry message.
func (w *wrapper) wrap(m *message.Message) *message.Message {
	about := metadata{
		Collected:    m.Received.UTC(),
		Event:        "log",
		Protocol:     "ietf-telemetry-message:yang-push",
		Address:      m.Source.Addr().Unmap().WithZone("").String(),
		Port:         m.Source.Port(),
		Subscription: w.subscriptionOf(m),
	}
	if !m.Bare {
		about.Exported = m.Time
	}
	head, _ := json.Marshal(about) // Its times were read in the same form, or are the clock's.

	wrapped := *m
	wrapped.JSON = slices.Concat([]byte(`{"ietf-telemetry-message:message":{"telemetry-message-metadata":`), head,
		[]byte(`,"payload":`), m.JSON, []byte(`}}`))
	return &wrapped
}

func (w *wrapper) subscriptionOf(m *message.Message) json.RawMessage {
	if !m.Subscription.Known {
		return nil
	}
	key := subscriptionKey{m.Node, m.Subscription.Value}

	if m.Kind == message.Started || m.Kind == message.Modified {
		w.known.Remove(key)
		if text, err := json.Marshal(termsIn(m)); err == nil && len(text) <= longestTerms {
			w.known.Add(key, text)
		}
	}

	if text, found := w.known.Get(key); found {
		return text
	}
	return json.RawMessage(`{"id":` + m.Subscription.String() + `}`)
}

func termsIn(m *message.Message) terms {
	const notifications = "ietf-subscribed-notifications"
	text := func(name string) string { return message.Text(m.Field(name)) }

	t := terms{
		ID:        m.Subscription.Value,
		XPath:     cmp.Or(text("datastore-xpath-filter"), text("stream-xpath-filter")),
		Stream:    text("stream"),
		Datastore: qualify(text("datastore"), "ietf-datastores"),
		Transport: qualify(text("transport"), notifications),
		Encoding:  qualify(text("encoding"), notifications),
		Purpose:   text("purpose"),
		Modules:   modulesIn(m.Field("module-version")),
		ContentID: text("yang-library-content-id"),
	}
	for _, name := range []string{"datastore-subtree-filter", "stream-subtree-filter"} {
		if filter := m.Field(name); message.IsObject(filter) && t.XPath == "" {
			t.Subtree = filter
		}
	}

	const centisecond = 10 * time.Millisecond
	if m.Terms.Period > 0 {
		t.Periodic = &periodic{int64(m.Terms.Period / centisecond), m.Terms.Anchor}
	} else if trigger := m.Field("on-change"); trigger != nil {
		t.OnChange = new(onChange)
		if json.Unmarshal(trigger, t.OnChange) != nil {
			*t.OnChange = onChange{} // The payload has what the node wrote.
		}
	}
	return t
}

// qualify gives an identity the module that it could leave out where it came from (RFC 7951, 6.8).
func qualify(identity, module string) string {
	if identity == "" || strings.Contains(identity, ":") {
		return identity
	}
	return module + ":" + identity
}

// modulesIn also takes the names that earlier drafts gave to the leaves.
func modulesIn(list json.RawMessage) (modules []module) {
	listed := map[string]bool{}
	for entry := range message.Items(list) {
		text := func(name string) string { return message.Text(message.Member(entry, name)) }
		name := cmp.Or(text("name"), text("module-name"))
		if name != "" && !listed[name] {
			listed[name] = true
			modules = append(modules, module{name, text("revision"), cmp.Or(text("version"), text("revision-label"))})
		}
	}
	return modules
}
