package flow

import (
	"context"
	"sync"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/parent/flow/order"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/terms"
	"github.com/linecast/linecast/internal/yang/data"
)

// A courier makes one attempt at a time. It runs beside the runner, so that a dead receiver holds up no edit.
type courier struct {
	attempts sync.WaitGroup
	// message is that of the last attempt. While outcome is set, it is the attempt's alone.
	message *notif.Message
	outcome chan *outcome
	// cancel, unless nil, ends the attempt whose outcome is awaited.
	cancel context.CancelFunc
}

func (c *courier) stop() {
	if c.cancel != nil {
		c.cancel()
	}
	c.attempts.Wait()
}

type outcome struct {
	of       order.Send
	receiver notif.Receiver
	err      error
}

func (r *runner) send(ctx context.Context, a order.Send) {
	c := &r.courier
	if !a.Again {
		c.message = new(r.compose(a.Message))
	}
	endpoint := r.round.Endpoint
	if a.Message.Kind == order.Inquiry {
		endpoint = r.state.Endpoint() // It is not held to the user that the receiver was before.
	}

	message := c.message
	result := &outcome{of: a}
	done := make(chan *outcome, 1)
	c.outcome = done
	ctx, cancel := context.WithCancel(ctx)
	c.cancel = cancel
	c.attempts.Go(func() {
		defer cancel()
		if r.relay == nil {
			leave := r.flows.lanes.enter(ctx, endpoint.Destination())
			defer leave()
		}
		r.attempt(ctx, endpoint, message, result)
		done <- result
		r.unpark()
	})
}

func (r *runner) attempt(ctx context.Context, endpoint *notif.Endpoint, message *notif.Message, result *outcome) {
	var sender notif.Sender = r.relay
	if r.relay == nil {
		sender = r.flows.config.Sender(endpoint)
	}

	if result.of.Message.Kind == order.Inquiry {
		result.receiver, result.err = sender.Inquire(ctx)
	} else {
		result.err = sender.Send(ctx, message)
	}
}

// answered counts an attempt, and makes its outcome an event.
func (r *runner) answered(o *outcome) order.Event {
	rejected := notif.IsRejection(o.err)
	switch isEvent := o.of.Message.Kind == order.EventRecord; {
	case isEvent && o.err == nil:
		r.count(link.Counts{Sent: 1, Acknowledged: 1})
	case isEvent && rejected:
		r.count(link.Counts{Sent: 1, Rejected: 1})
	case isEvent:
		r.count(link.Counts{Retried: 1})
	case rejected:
		r.updateStatus(func(s *Status) { s.RejectedNotices++ })
	}

	event := order.Answered{
		Now:      time.Now(),
		Err:      o.err,
		Backoff:  notif.Backoff(o.err, o.of.Failures),
		Left:     r.courier.message.Stamped(),
		Receiver: o.receiver,
		Delivery: r.delivery(),
	}
	r.courier.outcome = nil
	r.courier.cancel = nil
	if o.err == nil {
		r.courier.message = nil
	}
	return event
}

func (r *runner) compose(m order.Message) notif.Message {
	format := notif.Format{Wrapper: r.round.wrapper(), Encoding: m.Encoding, Hostname: r.flows.config.Hostname}
	switch m.Kind {
	case order.Inquiry:
		return notif.Message{}
	case order.EventRecord:
		r.backlog.sent = r.backlog.upcoming
		return format.Record(r.backlog.sent.Time, r.backlog.sent.Tree)
	default:
		return format.Event(time.Now(), r.stateChange(m))
	}
}

func (r *runner) stateChange(m order.Message) *data.Node {
	entry := m.Terms.EntryFor(r.round.rights)
	event := entry.Recast(r.flows.config.Schema.Root.At(model.SN + string(m.Kind)))
	if m.Reason != "" {
		event.Set("reason", data.Identity(m.Reason))
	}
	if !m.Kind.StatesTerms() {
		return event
	}

	event.Set("encoding", terms.EncodingIdentity(m.Encoding))
	r.round.rights.ListPublishers(event, m.Publishers)
	r.listModules(event, m.Terms)
	if m.Kind == order.SubscriptionStarted && m.Terms.Events != nil && m.Terms.Events.ConfiguredReplay {
		r.flows.config.Events.DescribeReplay(event)
	}
	return event
}

// listModules says which schema the messages will follow.
func (r *runner) listModules(event *data.Node, t *terms.Terms) {
	for _, module := range t.Modules() {
		if module.Revision != "" { // The list has no place for a module without one.
			entry := event.Add(model.Revisions+"module-version", data.Text(module.Name))
			entry.Set("revision", data.Text(module.Revision))
		}
	}
	// The content-id is a leafref, so with it a message is valid only beside the YANG library.
	// Collectors that take the envelope have that. The others get messages that stand alone.
	if r.round.enveloped {
		event.Set(model.Revisions+"yang-library-content-id", data.Text(r.flows.config.ContentID))
	}
}
