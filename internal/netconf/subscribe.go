package netconf

import (
	"context"

	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
)

// errMixed is of RFC 8640, 3.
var errMixed = fault.New(fault.NotSupported, "",
	"a session cannot have both create-subscription and establish-subscription; open another")

// establishSubscription sends the subscription's messages on the session, after the reply (RFC 8640, 6).
func (r *request) establishSubscription(ctx context.Context) (codec.Text, error) {
	if created, _ := r.streams.kinds(); created {
		return nil, errMixed
	}
	ticket, err := r.Gate.Enter(r.record.User.Name, true)
	if err != nil {
		return nil, err
	}
	output, err := r.Parent.Call(ctx, r.call())
	if err != nil {
		ticket.Leave()
		return nil, err
	}

	id := uint32(output.Get("id").Uint())
	messages, err := r.Parent.Open(door.Opening{User: r.record.User, Session: r.record, Subscription: id})
	if err != nil {
		ticket.Leave() // It is pushed to a receiver instance, or has ended already.
	} else {
		r.streamAfterReply(ctx, id, messages, func(context.Context) { ticket.Leave() })
	}
	return textOf(output), nil
}

// streamAfterReply calls ended when the stream has no more messages, or is stopped.
func (r *request) streamAfterReply(ctx context.Context, id uint32, messages door.Stream, ended func(context.Context)) {
	s := r.session // The stream must not keep the request in memory.
	r.afterReply = func() {
		s.streams.start(ctx, id, func(ctx context.Context) {
			defer ended(ctx)
			defer s.marker.Hold(door.DSCPOf(messages))()
			messages.Serve(ctx, s.notify)
		})
	}
}

// notify sends nothing on an idle stream, since TCP's keep-alives watch the connection.
func (s *session) notify(notification []byte) error {
	if notification == nil {
		return nil
	}
	s.record.Notifications.Add(1)
	return s.send(notification)
}

// deleteSubscription lets no message of the subscription follow the reply (RFC 8639, 2.4.4).
func (r *request) deleteSubscription(ctx context.Context) (codec.Text, error) {
	var input *data.Node
	call := r.call()
	call.Input = func(path data.Path) (_ *data.Node, err error) {
		input, err = r.decodeInput(path)
		return input, err
	}
	if _, err := r.Parent.Call(ctx, call); err != nil {
		return nil, err
	}
	r.streams.stop(uint32(input.Get("id").Uint()))
	return nil, nil
}
