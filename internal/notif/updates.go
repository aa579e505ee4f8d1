package notif

import (
	"fmt"
	"math"
	"time"

	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// An Occasion is why an update was made: the point-in-time of draft-ietf-netconf-notif-envelope-04, 3.3.1.
type Occasion int

// The occasions.
const (
	Periodic Occasion = iota
	Sync
	Change
)

var pointsInTime = [...]string{Periodic: "current-accounting", Sync: "initial-state", Change: "state-changed"}

// pointValues are the values of those enums in ietf-yp-observation, which CBOR writes.
var pointValues = [...]uint64{Periodic: 0, Sync: 1, Change: 2}

// An Update is the part of a push-update or push-change-update that differs each time.
type Update struct {
	Occasion Occasion
	// Made is the event time, and Observed the time of the data.
	Made, Observed time.Time
	// Body is the datastore contents, or for a Change the YANG Patch. It is not copied.
	Body       []byte
	Incomplete bool
}

// Updates makes the updates of one publisher for one subscription.
type Updates struct {
	format   Format
	frames   [len(pointsInTime)]frame
	overhead int
}

// A frame is all that is the same in each update of one occasion. An observation time goes between start and middle.
type frame struct{ start, middle, complete, incomplete []byte }

// A Publisher is the leaf that names the sender of an update, with its value.
type Publisher struct {
	Leaf *schema.Node
	ID   data.Value
}

// Updates renders the frames. A nil publisher is left out.
func (f Format) Updates(subscription uint32, publisher *Publisher) Updates {
	u := f.updates(subscription, publisher)
	widest := f.updates(math.MaxUint32, publisher)
	for occasion := range widest.frames {
		m := widest.Message(Update{Occasion: Occasion(occasion), Incomplete: true})
		u.overhead = max(u.overhead, m.StampedSize())
	}
	return u
}

// Overhead returns the most that a message adds to its body. It is the same whatever the subscription's id,
// so that subscriptions can share the pieces of a split update.
func (u Updates) Overhead() int { return u.overhead }

func (f Format) updates(subscription uint32, publisher *Publisher) Updates {
	u := Updates{format: f}
	for occasion := range u.frames {
		name, holder := "push-update", "datastore-contents"
		if Occasion(occasion) == Change {
			name, holder = "push-change-update", "datastore-changes"
		}
		switch f.Encoding {
		case codec.XML:
			u.frames[occasion] = f.xmlFrame(name, holder, pointsInTime[occasion], subscription, publisher)
		case codec.CBOR:
			u.frames[occasion] = f.cborFrame(name, holder, Occasion(occasion), subscription, publisher)
		default:
			u.frames[occasion] = f.jsonFrame(name, holder, pointsInTime[occasion], subscription, publisher)
		}
	}
	return u
}

func (f Format) jsonFrame(name, holder, point string, subscription uint32, publisher *Publisher) frame {
	start := fmt.Sprintf(`"ietf-yang-push:%s":{"id":%d`, name, subscription)
	middle := `,"` + holder + `":`
	end := "}" + f.close()
	if publisher != nil {
		start += "," + string(codec.AppendJSONValue(codec.AppendJSONName(nil, publisher.Leaf, nil), publisher.ID))
	}
	if f.Wrapper == Envelope {
		start += `,"ietf-yp-observation:timestamp":"`
		middle = `","ietf-yp-observation:point-in-time":"` + point + `"` + middle
	}
	return frame{[]byte(start), []byte(middle), []byte(end), []byte(`,"incomplete-update":[null]` + end)}
}

func (f Format) xmlFrame(name, holder, point string, subscription uint32, publisher *Publisher) frame {
	const in = ` xmlns="urn:ietf:params:xml:ns:yang:`
	start := fmt.Sprintf(`<%s%sietf-yang-push"><id>%d</id>`, name, in, subscription)
	middle := "<" + holder + ">"
	end := "</" + name + ">" + f.close()
	if publisher != nil {
		leaf := publisher.Leaf
		id := codec.AppendXMLStart(nil, leaf, nil)
		id = codec.AppendXMLValue(id, leaf.Set, publisher.ID)
		end = string(codec.AppendXMLEnd(id, leaf)) + end
	}

	if f.Wrapper == Envelope {
		start += "<timestamp" + in + `ietf-yp-observation">`
		middle = "</timestamp><point-in-time" + in + `ietf-yp-observation">` + point + "</point-in-time>" + middle
	}

	complete := "</" + holder + ">" + end
	incomplete := "</" + holder + "><incomplete-update/>" + end
	return frame{[]byte(start), []byte(middle), []byte(complete), []byte(incomplete)}
}

func (f Format) cborFrame(name, holder string, occasion Occasion, subscription uint32, publisher *Publisher) frame {
	start := append(codec.AppendCBORText(nil, "ietf-yang-push:"+name), codec.CBORMap)
	start = codec.AppendCBORUint(codec.AppendCBORText(start, "id"), uint64(subscription))
	if publisher != nil {
		start = codec.AppendCBORValue(codec.AppendCBORName(start, publisher.Leaf, nil), publisher.Leaf, publisher.ID)
	}

	var middle []byte
	if f.Wrapper == Envelope {
		start = codec.AppendCBORText(start, "ietf-yp-observation:timestamp")
		middle = codec.AppendCBORText(nil, "ietf-yp-observation:point-in-time")
		middle = codec.AppendCBORUint(middle, pointValues[occasion])
	}

	end := append([]byte{codec.CBOREnd}, f.close()...)
	flag := append(codec.AppendCBORText(nil, "incomplete-update"), codec.CBORNull)
	return frame{start, codec.AppendCBORText(middle, holder), end, append(flag, end...)}
}

// Message wraps an update.
func (u Updates) Message(update Update) Message {
	m := u.format.open(update.Made)
	f := &u.frames[update.Occasion]
	m.Head = append(m.Head, f.start...)
	if u.format.Wrapper == Envelope {
		m.Head = u.format.appendTimeValue(m.Head, update.Observed)
	}
	m.Head = append(m.Head, f.middle...)
	m.Body = update.Body
	m.Tail = f.complete
	if update.Incomplete {
		m.Tail = f.incomplete
	}
	return m
}
