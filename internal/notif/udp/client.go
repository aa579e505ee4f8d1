package udp

import (
	"context"
	"errors"
	"fmt"
	"net"
	"syscall"

	"golang.org/x/time/rate"

	"github.com/linecast/linecast/internal/notif"
)

// burst is how many bytes may leave at once. It is well within a receiver's usual socket buffer.
const burst = 64 << 10

// A Client is a notif.Sender for one receiver.
type Client struct {
	peer     *peer
	endpoint *notif.Endpoint
	sequence *notif.Sequence
}

// Sequence returns what numbers the messages. The Message ID follows from a message's number.
func (c *Client) Sequence() *notif.Sequence { return c.sequence }

// Inquire opens the way to the receiver. Only with DTLS does that tell whether it is there.
func (c *Client) Inquire(ctx context.Context) (notif.Receiver, error) {
	return notif.Receiver{}, c.peer.use(ctx, c.endpoint, func() error { return nil })
}

// Try is Inquire with a new DTLS session, because an open one may have outlived the receiver.
func (c *Client) Try(ctx context.Context) notif.Verdict {
	if c.endpoint.TLS != nil {
		c.peer.hangUp(ctx)
	}

	_, err := c.Inquire(ctx)
	if err == nil && c.endpoint.TLS == nil {
		return notif.Verdict{Outcome: notif.Unconfirmed, Cause: "there is a route, but UDP-notif has no answers"}
	}
	return notif.VerdictOf(err)
}

// Send sends a message's segments. Messages take turns, so that their ids rise on the wire.
func (c *Client) Send(ctx context.Context, m *notif.Message) error {
	return c.peer.use(ctx, c.endpoint, func() error {
		h := header{m.Encoding, c.peer.pool.publisher, m.Stamp(c.sequence)}
		if c.endpoint.UDP.Draft26 {
			h.message += c.peer.pool.idOffset
		}
		room, count, err := c.layout(m.Size())
		if err != nil {
			return err
		}
		p := c.peer
		rest := net.Buffers{m.Head, m.Body, m.Tail}
		for segment, left := 0, m.Size(); segment < count; {
			p.buffer = p.buffer[:0]
			p.batch = p.batch[:0]
			for ; segment < count && len(p.buffer)+HeaderLength+OptionLength+min(room, left) <= burst; segment++ {
				start := len(p.buffer)
				payload := min(room, left)
				p.buffer = h.appendTo(p.buffer, segment, count, payload)
				read, _ := rest.Read(p.buffer[len(p.buffer) : len(p.buffer)+payload])
				p.buffer = p.buffer[:len(p.buffer)+read]
				left -= read
				p.batch = append(p.batch, p.buffer[start:])
			}
			if err := c.pace(ctx, len(p.buffer)); err != nil {
				return err
			}
			if err := p.channel.write(p.batch); errors.Is(err, syscall.EMSGSIZE) {
				return &notif.Rejection{
					Cause: errors.New("a segment does not fit the path to the receiver; lower max-segment-size"),
				}
			} else if err != nil {
				return err
			}
		}
		return nil
	})
}

// layout returns the payload that a segment has room for, and how many a message needs.
func (c *Client) layout(size int) (room, count int, err error) {
	room = Room(c.endpoint)
	if size <= room {
		return room, 1, nil
	}

	room -= OptionLength
	count = (size + room - 1) / room
	switch {
	case !c.endpoint.UDP.Segmentation:
		cause := fmt.Errorf("a message of %d bytes does not fit one segment, and enable-segmentation is false", size)
		return 0, 0, &notif.Rejection{Cause: cause}
	case count > MaxSegments:
		cause := fmt.Errorf("a message of %d bytes would need more than %d segments", size, MaxSegments)
		return 0, 0, &notif.Rejection{Cause: cause}
	}
	return room, count, nil
}

// Room returns the length of the longest message that needs no segmentation.
func Room(e *notif.Endpoint) int {
	if e.TLS != nil {
		return e.UDP.MaxSegment - HeaderLength - dtlsOverhead
	}
	return e.UDP.MaxSegment - HeaderLength
}

// Capacity returns the length of the longest message that so many segments hold.
func Capacity(e *notif.Endpoint, segments int) int { return segments * (Room(e) - OptionLength) }

// pace stands in for the congestion control that UDP lacks (section 5.1).
func (c *Client) pace(ctx context.Context, bytes int) error {
	if c.endpoint.UDP.BytesPerSecond == 0 {
		return nil
	}
	c.peer.limiter.SetLimit(rate.Limit(c.endpoint.UDP.BytesPerSecond))
	return c.peer.limiter.WaitN(ctx, bytes)
}
