package netconf

import (
	"bytes"
	"context"
	"encoding/xml"
	"io"

	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/parent/admission"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/fault"
)

// A message is one that the client has sent, with its share of the parent.
type message struct {
	// ticket is nil if the message was not admitted.
	ticket *admission.Ticket
	// attributes are those of the outermost element, as the reply repeats them.
	attributes []byte
	// root is that element, unless there is a refusal.
	root    *codec.Element
	refusal error
}

func (m *message) leave() {
	if m.ticket != nil {
		m.ticket.Leave()
	}
}

// receive reads the message that has begun. One that is refused is read to its end but not kept,
// so the session can go on. An error means that it cannot. Either way the caller must call leave.
func (s *session) receive(ctx context.Context) (*message, error) {
	m := new(message)
	m.ticket, m.refusal = s.Gate.Enter(s.record.User.Name, false)
	text, err := s.readText(m)
	if err != nil {
		return m, err
	}

	m.attributes = attributesOf(text[:min(len(text), admission.SmallBody)])
	if m.refusal == nil {
		m.root, m.refusal = s.parse(ctx, m.ticket, text)
	}
	return m, ctx.Err()
}

func (s *session) parse(ctx context.Context, ticket *admission.Ticket, text []byte) (*codec.Element, error) {
	if err := ticket.AwaitTurns(ctx, len(text)); err != nil {
		return nil, err
	}
	document, err := codec.Bounds{Bytes: s.Limits.Body, Depth: s.Limits.Depth, Nodes: s.Limits.Nodes}.ReadNETCONF(text)
	if err != nil {
		return nil, err
	}
	return document.Children[0], nil
}

func (s *session) readText(m *message) ([]byte, error) {
	defer deadline(s.stop, s.Limits.BodyTime, limit.BodyTime, "a message comes too slowly")()

	var text bytes.Buffer
	most := s.Limits.Body
	_, err := text.ReadFrom(io.LimitReader(s.in, int64(min(admission.SmallBody, most))+1))
	if err == nil && m.refusal == nil && text.Len() > admission.SmallBody {
		m.refusal = m.ticket.Reserve(most) // A message does not declare its size.
	}
	if err == nil && m.refusal == nil {
		_, err = text.ReadFrom(io.LimitReader(s.in, int64(most+1-text.Len())))
	}
	if err != nil {
		return nil, err
	}

	if text.Len() > most {
		m.refusal = fault.New(fault.TooBig, "", limit.Body.Exceeded("the message is too large", most, "bytes"))
	}
	_, err = io.Copy(io.Discard, s.in)
	return text.Bytes(), err
}

// attributesOf goes by the start of a text alone, so that even a message that cannot be parsed gets its
// message-id back. All attributes are returned (RFC 6241, 4.2), but the reply has its own default namespace.
func attributesOf(text []byte) (attributes []byte) {
	decoder := xml.NewDecoder(bytes.NewReader(text))
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	for {
		token, err := decoder.RawToken()
		if err != nil {
			return nil
		}
		start, found := token.(xml.StartElement)
		if !found {
			continue
		}

		for _, each := range start.Attr {
			name := each.Name.Local
			if each.Name.Space != "" {
				name = each.Name.Space + ":" + name
			}
			if name != "xmlns" {
				attributes = append(attributes, " "+name+`="`...)
				attributes = append(codec.AppendXMLText(attributes, each.Value), '"')
			}
		}
		return attributes
	}
}
