package order

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/yang/codec"
)

// peer is what is known of the receiver itself: where it is, who it is, and what it takes.
type peer struct {
	// endpoint keeps its pointer while its content stays the same. It is nil for a relayed subscription.
	endpoint *notif.Endpoint
	// inquired is the endpoint that has answered an inquiry, and errorsInquired the count of errors at that time.
	inquired       *notif.Endpoint
	errorsInquired uint64
	// user is the name to which the receiver's certificate maps under the endpoint named.
	user     string
	named    *notif.Endpoint
	encoding codec.Encoding
}

// moveTo reports whether the endpoint is another.
func (p *peer) moveTo(endpoint *notif.Endpoint) bool {
	if endpoint == p.endpoint || reflect.DeepEqual(endpoint, p.endpoint) {
		return false
	}
	p.endpoint = endpoint
	return true
}

// needsInquiry reports whether to ask the receiver what it takes and who it is: before
// the first message, and after any publisher's error (draft-ietf-netconf-https-notif-15, 2).
func (p *peer) needsInquiry(d Delivery) bool {
	return p.endpoint != nil && (p.inquired != p.endpoint || d.Errors > p.errorsInquired)
}

// knowsUser is false while new settings may have made the receiver somebody else, with other rights.
func (p *peer) knowsUser() bool {
	return p.named == p.endpoint || p.endpoint.TLS == nil || (p.endpoint.TLS.Maps == nil && p.user == "")
}

// learn takes the answer to an inquiry. Another encoding is a change of terms, which the receiver is told.
func (s *State) learn(e Answered) error {
	candidates := []codec.Encoding{cmp.Or(s.peer.encoding, codec.JSON), codec.JSON, codec.XML, codec.CBOR}
	if s.goal.Terms.Encoding != "" {
		candidates = []codec.Encoding{s.goal.Terms.Encoding}
	}
	taken := e.Receiver.Encodings
	i := slices.IndexFunc(candidates, func(c codec.Encoding) bool { return taken == nil || slices.Contains(taken, c) })
	if i < 0 {
		return fmt.Errorf("the receiver takes the encodings %v and the subscription needs %v", taken, candidates[0])
	}

	if s.peer.encoding != "" && s.peer.encoding != candidates[i] {
		s.receiver.told = understanding{}
		s.receiver.cleared = understanding{}
	}
	s.peer.encoding = candidates[i]
	s.peer.user = e.Receiver.User
	s.peer.named = s.outbox.last.endpoint
	s.peer.inquired = s.outbox.last.endpoint
	s.peer.errorsInquired = e.Delivery.Errors
	return nil
}
