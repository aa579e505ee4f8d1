package parenttest

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/flow"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/roster"
)

// patience only keeps a test that fails from hanging.
const patience = 30 * time.Second

// Next returns the next value of a channel.
func Next[T any](t testing.TB, values <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-values:
	case <-time.After(patience):
		t.Fatal("nothing came")
	}
	return value
}

// Hello describes a publisher whose shortest period is 10 centiseconds.
func Hello(id uint32) link.Hello {
	return link.Hello{
		Version:        link.Version,
		CombinesRights: true,
		BindsDevices:   true,
		ID:             id,
		SourcePort:     uint16(id),
		Instance:       fmt.Sprint("process ", id),
		Capability:     link.Capability{MinPeriod: 10 * model.Centisecond},
	}
}

// Join registers an agent with its claims.
func Join(t testing.TB, publishers *roster.Roster, id uint32, claims ...string) *roster.Publisher {
	t.Helper()
	agent, err := publishers.Register(t.Context(), Hello(id))
	Check(t, err)
	publishers.Claim(agent, claims)
	return agent
}

// An Agent stands in for a publisher's engine. It acknowledges each component at once, and sends no update.
type Agent struct {
	mu         sync.Mutex
	components map[link.Key]link.Component
}

// Obey starts an Agent for a publisher.
func Obey(t testing.TB, publisher *roster.Publisher, flows *flow.Flows) *Agent {
	a := &Agent{components: map[link.Key]link.Component{}}
	Go(t, func() {
		for assignment := range publisher.Assignments(t.Context()) {
			flows.Note(publisher, a.apply(assignment))
		}
	})
	return a
}

func (a *Agent) apply(assignment link.Assignment) (statuses []link.Status) {
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, key := range assignment.Remove {
		delete(a.components, key)
	}
	for _, component := range assignment.Put {
		a.components[component.Key] = component
		statuses = append(statuses, link.Status{Key: component.Key, Generation: component.Generation})
	}
	return statuses
}

// Period returns how often the agent would publish a component now, or 0 if it would not.
func (a *Agent) Period(key link.Key) time.Duration {
	a.mu.Lock()
	defer a.mu.Unlock()
	if component := a.components[key]; !component.Paused {
		return component.Period
	}
	return 0
}

// Running returns the components that the agent would publish now.
func (a *Agent) Running() []link.Component {
	a.mu.Lock()
	defer a.mu.Unlock()
	return slices.DeleteFunc(slices.Collect(maps.Values(a.components)), func(c link.Component) bool { return c.Paused })
}

// Messages are what a receiver or a stream's reader gets. Each is acknowledged only when the test takes it.
type Messages chan string

// Expect takes the next message, which must have all the parts.
func (m Messages) Expect(t testing.TB, parts ...string) string {
	t.Helper()
	message := Next(t, m)
	for _, part := range parts {
		if !strings.Contains(message, part) {
			t.Fatalf("no %s in %q", part, message)
		}
	}
	return message
}

func (m Messages) put(ctx context.Context, message []byte) error {
	select {
	case m <- string(message):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Read serves a stream. The channel is closed when that ends.
func Read(t testing.TB, source door.Stream) Messages {
	messages := make(Messages)
	Go(t, func() {
		defer close(messages)
		source.Serve(t.Context(), func(message []byte) error {
			if message == nil {
				return nil
			}
			return messages.put(t.Context(), message)
		})
	})
	return messages
}

// A Receiver is a notif.Sender without a socket.
type Receiver struct {
	Messages
	sequence notif.Sequence
}

// NewReceiver returns a receiver that takes any encoding.
func NewReceiver() *Receiver { return &Receiver{Messages: make(Messages)} }

// Send is that of notif.Sender.
func (r *Receiver) Send(ctx context.Context, m *notif.Message) error {
	m.Stamp(&r.sequence)
	return r.put(ctx, m.Bytes())
}

// Inquire is that of notif.Sender.
func (*Receiver) Inquire(context.Context) (notif.Receiver, error) { return notif.Receiver{}, nil }

// Sequence is that of notif.Sender.
func (r *Receiver) Sequence() *notif.Sequence { return &r.sequence }
