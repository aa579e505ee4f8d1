package h2

import (
	"errors"
	"net/http"
	"strconv"

	"golang.org/x/net/http2"
)

const frameHeaderSize = 9

var errMalformed = errors.New("the receiver's answer is malformed")

// A headerBlock is a HEADERS frame and its CONTINUATION frames.
type headerBlock struct {
	size       int
	endsStream bool
}

// onFragment decodes even for a stream that has ended, to keep the table in step (RFC 9113, 4.3).
func (r *reader) onFragment(s *stream, fragment []byte, last bool) error {
	// Counting the frame's header puts an end to empty fragments too.
	r.block.size += frameHeaderSize + len(fragment)
	if r.block.size > maxHeaderBlock {
		return violation{http2.ErrCodeEnhanceYourCalm, errors.New("a header block is too large")}
	}

	if err := r.decoder.write(fragment, last); err != nil {
		return violation{http2.ErrCodeCompression, err}
	}
	if last && s != nil {
		r.onHeaders(s)
	}
	return nil
}

// onHeaders takes any number of interim answers, the final one, and then trailers (RFC 9113, 8.1).
func (r *reader) onHeaders(s *stream) {
	block := &r.decoder.fields
	if s.answer.Status == 0 {
		status, err := strconv.Atoi(block.status)
		interim := status < http.StatusOK
		if err != nil || len(block.status) != 3 || status < http.StatusContinue || (interim && r.block.endsStream) {
			r.reset(s, http2.ErrCodeProtocol, errMalformed)
			return
		}
		if !interim {
			s.answer = Answer{Status: status, RetryAfter: block.retryAfter, Location: block.location}
		}
	}

	if r.block.endsStream {
		r.onEnd(s)
	}
}

func (r *reader) onData(s *stream, frame *http2.DataFrame) {
	// Padding counts, and so does data for a stream that has ended (RFC 9113, 6.9).
	r.consumed += frame.Length
	if r.consumed >= receiveWindow/2 {
		_ = r.framer.WriteWindowUpdate(0, r.consumed)
		r.consumed = 0
		r.writable.Raise()
	}
	if s == nil {
		return
	}

	if s.answer.Status == 0 {
		r.reset(s, http2.ErrCodeProtocol, errMalformed)
		return
	}

	data := frame.Data()
	s.answer.Body = append(s.answer.Body, data[:min(len(data), MaxBody-len(s.answer.Body))]...)
	s.received += int(frame.Length)
	if frame.StreamEnded() {
		r.onEnd(s)
	} else if s.received >= MaxBody && (s.left == 0 || !s.succeeded()) {
		r.reset(s, http2.ErrCodeCancel, ErrCutShort)
	}
}

// onEnd drops what is left of a request that has failed. One that has succeeded goes on,
// since the server may answer first and read later (RFC 9113, 8.1).
func (r *reader) onEnd(s *stream) {
	switch {
	case s.left == 0 && !s.early:
		r.finish(s, nil)
	case s.succeeded():
		s.early = true
	default:
		r.reset(s, http2.ErrCodeCancel, nil)
	}
}
