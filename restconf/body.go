package restconf

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"

	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/parent/admission"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/fault"
)

var errNoBody = fault.New(fault.MalformedMessage, "", "the body is empty")

func (s *server) readDocument(w http.ResponseWriter, r request) (*codec.Element, error) {
	body, err := s.receive(r)
	if err != nil {
		return nil, err
	}

	encoding := bodyEncoding(r.Request)
	switch {
	case len(body) == 0:
		return nil, errNoBody
	case encoding == "":
		if r.Method == http.MethodPatch {
			w.Header().Set("Accept-Patch", acceptPatch) // RFC 5789, 2.2.
		}
		return nil, withStatus(http.StatusUnsupportedMediaType, fault.InvalidValue, fmt.Sprintf(
			"Content-Type is %q; send -H 'Content-Type: application/yang-data+json', or +xml",
			r.Header.Get("Content-Type")))
	}

	if err := r.ticket.AwaitTurns(r.Context(), len(body)); err != nil {
		return nil, err
	}
	_, charset := contentType(r.Request)
	return codec.Bounds{
		Bytes: s.limits.Body,
		Depth: s.limits.Depth,
		Nodes: s.limits.Nodes,
	}.Read(body, encoding, charset)
}

// receive reads a body. One that declares too great a length is refused unread.
func (s *server) receive(r request) ([]byte, error) {
	most := s.limits.Body
	tooLarge := func() error {
		return fault.New(fault.TooBig, "", limit.Body.Exceeded("the body is too large", most, "bytes"))
	}
	if r.ContentLength > int64(most) {
		return nil, tooLarge()
	}

	var body bytes.Buffer
	expected := int(r.ContentLength)
	if expected < 0 {
		if err := s.readUpTo(&body, r.Body, min(admission.SmallBody, most)+1); err != nil {
			return nil, err
		}
		expected = body.Len()
		if expected > admission.SmallBody {
			expected = most
		}
	}

	if err := r.ticket.Reserve(expected); err != nil {
		return nil, err
	}
	body.Grow(max(expected-body.Len(), 0) + bytes.MinRead)
	if err := s.readUpTo(&body, r.Body, most+1); err != nil {
		return nil, err
	}
	if body.Len() > most {
		return nil, tooLarge()
	}
	return body.Bytes(), nil
}

func (s *server) readUpTo(body *bytes.Buffer, from io.Reader, size int) error {
	switch _, err := body.ReadFrom(io.LimitReader(from, int64(size-body.Len()))); {
	case errors.Is(err, os.ErrDeadlineExceeded):
		// RFC 9110, 15.5.9.
		return withStatus(http.StatusRequestTimeout, fault.ResourceDenied,
			limit.BodyTime.Expired("the body comes too slowly", s.limits.BodyTime))
	case err != nil:
		return fault.New(fault.MalformedMessage, "", "cannot read the body: "+err.Error())
	}
	return nil
}
