package link

import (
	"bufio"
	"encoding/json"
	"io"
	"net/http"
)

// The parent's routes for agents. All take POST.
const (
	// SessionRoute carries a session: the agent's messages in the request, the parent's in the response.
	SessionRoute = "/session"
	// RelayRoute is followed by <publisher id>/<subscription id>. The body is one update, and 204 acknowledges it.
	RelayRoute = "/relay/"
	// AnswerRoute is followed by the id of a Read. The body is the data, in the Read's encoding.
	AnswerRoute = "/answer/"
	// EventsRoute takes Events, and 204 says that they are in the event log.
	EventsRoute = "/events"
)

// MaxMessage bounds a line of a session, an update and an answer.
const MaxMessage = 256 << 20

// Protocols returns what both ends speak: HTTP/2, without TLS on the Unix socket.
func Protocols() *http.Protocols {
	protocols := new(http.Protocols)
	protocols.SetUnencryptedHTTP2(true)
	protocols.SetHTTP2(true)
	return protocols
}

type message interface {
	Hello | Assignment | Report | Events | Naming | Numbers
}

// Write sends a message.
func Write[M message](w io.Writer, m M) error { return json.NewEncoder(w).Encode(m) }

// A Reader reads one direction of a session.
type Reader struct{ lines *bufio.Scanner }

// NewReader returns a reader of r.
func NewReader(r io.Reader) Reader {
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, MaxMessage)
	return Reader{lines}
}

// Next reads a message.
func Next[M message](r Reader) (M, error) {
	var m M
	if r.lines.Scan() {
		err := json.Unmarshal(r.lines.Bytes(), &m)
		return m, err
	}
	if err := r.lines.Err(); err != nil {
		return m, err
	}
	return m, io.EOF
}
