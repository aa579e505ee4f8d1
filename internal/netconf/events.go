package netconf

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
)

// managementNamespace is that of RFC 5277, 3.4, which no YANG module describes.
const managementNamespace = "urn:ietf:params:xml:ns:netmod:notification"

// parameterOf has the names of RFC 5277 for those of a door.TermError.
var parameterOf = map[string]string{"filter": "filter", "start-time": "startTime", "stop-time": "stopTime"}

// createSubscription is of RFC 5277, 2.1.1.
func (r *request) createSubscription(ctx context.Context) (codec.Text, error) {
	call := r.call()
	call.Input = nil
	if _, err := r.Parent.Admit(call); err != nil {
		return nil, err
	}
	switch created, established := r.streams.kinds(); {
	case created:
		return nil, fault.New(fault.OperationFailed, "", "the session has a subscription already") // RFC 5277, 6.5.
	case established:
		return nil, errMixed
	}

	opening, err := r.eventTerms()
	if err != nil {
		return nil, err
	}
	return nil, r.follow(ctx, opening)
}

func (r *request) follow(ctx context.Context, opening door.Opening) error {
	s := r.session
	completed := false
	opening.Events.Replayed = func() error { return s.notify(milestone("replayComplete")) }
	opening.Events.Completed = func() error {
		completed = true
		s.streams.take(eventStream) // The client may subscribe again as soon as it has this.
		return s.notify(milestone("notificationComplete"))
	}

	events, err := r.Parent.Open(opening)
	if bad, ok := errors.AsType[*door.TermError](err); ok {
		return badElement(fault.BadElement, parameterOf[bad.Term], bad.Problem)
	} else if err != nil {
		return err
	}
	ticket, err := r.Gate.Enter(r.record.User.Name, true)
	if err != nil {
		return err
	}

	r.streamAfterReply(ctx, eventStream, events, func(ctx context.Context) {
		ticket.Leave()
		if !completed && ctx.Err() == nil {
			// RFC 5277 has no other way to tell of a loss.
			s.stop(ending{door.OtherEnding, "events have left the log before the client read them"})
		}
	})
	return nil
}

func milestone(name string) []byte {
	return fmt.Appendf(nil, `<notification xmlns=%q><eventTime>%s</eventTime><%s xmlns=%q/></notification>`,
		notif.Namespace, data.Time(time.Now()), name, managementNamespace)
}

func badElement(tag fault.Tag, name, problem string) error {
	return &fault.Error{Tag: tag, Message: name + ": " + problem, Element: name}
}

// eventTerms goes by the parameters' names alone, as clients differ on the namespace of filter.
func (r *request) eventTerms() (door.Opening, error) {
	wanted := &door.Events{Encoding: codec.XML}
	opening := door.Opening{User: r.record.User, Name: "NETCONF", Events: wanted}
	for _, parameter := range r.element.Children {
		var err error
		switch parameter.Name {
		case "stream":
			opening.Name = parameter.Value.Text
		case "filter":
			wanted.Filter, err = r.eventFilter(parameter)
		case "startTime":
			wanted.Start, err = readTime(parameter)
		case "stopTime":
			wanted.Stop, err = readTime(parameter)
		default:
			const problem = "create-subscription takes only stream, filter, startTime and stopTime"
			err = badElement(fault.UnknownElement, parameter.Name, problem)
		}
		if err != nil {
			return opening, err
		}
	}

	if wanted.Start.IsZero() && !wanted.Stop.IsZero() {
		return opening, badElement(fault.MissingElement, "startTime", "stopTime needs it")
	}
	return opening, nil
}

// eventFilter decodes the element as the filter of a get, which has the same form.
func (r *request) eventFilter(e *codec.Element) (string, error) {
	set := r.Parent.Schema()
	dropNamespace(e.Children, e.Space)
	e.Space = baseNamespace
	input := r.element.With(e)
	input.Name = "input"
	input.Space = baseNamespace

	decoded, err := codec.Decoder{Set: set}.Input(input.With(input), data.PathOf(set.Root.At("ietf-netconf:get/input")))
	if err != nil {
		return "", badElement(fault.BadElement, "filter", fault.From(err).Message)
	}
	return readFilter(set, set.Events(), e, decoded.Get("filter"))
}

func readTime(e *codec.Element) (time.Time, error) {
	t, err := time.Parse(time.RFC3339, e.Value.Text)
	if err != nil {
		problem := fmt.Sprintf("%.60q is not a date and time with a zone, such as 2026-01-01T00:00:00Z", e.Value.Text)
		return t, badElement(fault.BadElement, e.Name, problem)
	}
	if t.IsZero() {
		t = t.Add(time.Nanosecond) // The zero time would mean "not given".
	}
	return t, nil
}

// streamList answers a get whose filter asks for the streams as RFC 5277, 3.2.5.1 has them.
// It has what the user may read of those of RFC 8639.
func (r *request) streamList(ctx context.Context) ([]byte, error) {
	asks := func(e *codec.Element) bool { return e.Name == "netconf" && e.Space == managementNamespace }
	if given := childNamed(r.element, "filter"); given == nil || !slices.ContainsFunc(given.Children, asks) {
		return nil, nil
	}

	const streams = "ietf-subscribed-notifications:streams"
	answer, err := r.Parent.Read(ctx, door.Query{User: r.record.User, Filter: "/" + streams, Encoding: codec.JSON})
	if err != nil {
		return nil, err
	}
	tree, err := codec.UnmarshalOwn(r.Parent.Schema(), slices.Concat(answer.Text...))
	if err != nil {
		return nil, err
	}

	text := append(startTag("netconf", managementNamespace), "<streams>"...)
	for _, stream := range tree.List(streams + "/stream") {
		text = append(text, "<stream>"...)
		text = appendLeaf(text, "name", stream.Get("name").String())
		text = appendLeaf(text, "description", stream.Get("description").String())
		text = appendLeaf(text, "replaySupport", fmt.Sprint(stream.Get("replay-support").Exists()))
		text = appendLeaf(text, "replayLogCreationTime", stream.Get("replay-log-creation-time").String())
		text = appendLeaf(text, "replayLogAgedTime", stream.Get("replay-log-aged-time").String())
		text = append(text, "</stream>"...)
	}
	return append(text, "</streams></netconf>"...), nil
}
