package https

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"regexp"
	"slices"
	"sync/atomic"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/yang/codec"
)

// Receivers use two spellings of the URN, in several kinds of document. The URN alone is enough to go by.
var encodingURN = regexp.MustCompile(
	`urn:ietf:(?:capability:https-notif-receiver|params:yang-notif:https-capability):encoding:(\w+)`)

// A receiver is what all clients of one receiver know of it, so that one of them asks for all.
type receiver struct {
	// doubts counts the errors and inquiries. Each calls for a reading that begins after it.
	doubts  atomic.Uint64
	reading turn
	last    atomic.Pointer[reading]
	// peer, unless nil, is where the receiver's host last led.
	peer atomic.Pointer[peer]
	// approached, unless nil, is the peer for which a client last waited.
	approached atomic.Pointer[peer]
	size       notif.SizeLimit
}

type receiverKey struct {
	url    string
	source netip.Addr
	device notif.Device
}

// A reading is the outcome of a request for capabilities.
type reading struct {
	// settles is the number of doubts when it began.
	settles   uint64
	encodings []codec.Encoding
	conn      *connection
}

func (p *Pool) receiver(key receiverKey) *receiver {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.receivers[key] == nil {
		p.receivers[key] = &receiver{reading: newTurn()}
	}
	return p.receivers[key]
}

// capabilities returns a reading that settles so many doubts (draft-ietf-netconf-https-notif-15, 2).
func (c *Client) capabilities(ctx context.Context, doubts uint64) (*reading, error) {
	r := c.receiver
	if last := r.last.Load(); last != nil && last.settles >= doubts {
		return last, nil
	}
	waiting, cancel := untilStalled(ctx, r)
	defer cancel()
	if err := r.reading.take(waiting); err != nil {
		return nil, err
	}
	defer r.reading.release()
	if last := r.last.Load(); last != nil && last.settles >= doubts {
		return last, nil
	}

	fresh := &reading{settles: r.doubts.Load()}
	a, conn, err := c.exchange(ctx, capabilitiesRequest(c.endpoint))
	if err != nil {
		return nil, err
	}
	// A receiver without the resource still gets messages. One that takes only POST answers 501.
	if err = a.err(c.endpoint.HTTPS.Basic); err == nil {
		for _, match := range encodingURN.FindAllSubmatch(a.body, -1) {
			fresh.encodings = append(fresh.encodings, codec.Encoding(match[1]))
		}
	} else if _, later := errors.AsType[*notif.Deferral](err); later && a.status != http.StatusNotImplemented {
		return nil, err
	}
	fresh.conn = conn
	r.last.Store(fresh)
	return fresh, nil
}

// withoutResource has the answers of a receiver that may take messages, though it has no capabilities to show.
var withoutResource = []int{http.StatusNotFound, http.StatusMethodNotAllowed, http.StatusNotImplemented}

// Try asks for the capabilities. Unlike Inquire it fails at a refusal, such as that of a wrong password.
func (c *Client) Try(ctx context.Context) notif.Verdict {
	a, _, err := c.exchange(ctx, capabilitiesRequest(c.endpoint))
	if err != nil {
		return notif.VerdictOf(err)
	}

	if slices.Contains(withoutResource, a.status) {
		const cause = "the receiver answered %d %s for its capabilities, so the path may be wrong"
		return notif.Verdict{Outcome: notif.Unconfirmed, Cause: fmt.Sprintf(cause, a.status, http.StatusText(a.status))}
	}
	return notif.VerdictOf(a.err(c.endpoint.HTTPS.Basic))
}
