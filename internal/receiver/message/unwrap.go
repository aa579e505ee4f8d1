package message

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	longestHostname = 253
	// MostPublishers bounds the publishers of one subscription.
	MostPublishers = 1024
)

var (
	errNoEvent = errors.New("expected one notification or envelope with an event in it")

	subscriptionKinds = []string{
		Update, Change, Started, Modified, Suspended, Resumed, Completed, Terminated, ReplayCompleted,
	}
	// publisherNames are those of the draft's revisions, and the plural that routers write.
	publisherNames = []string{"message-publisher-id", "message-observation-domain-id", "message-generator-id"}
)

// unwrap goes by names without their modules, since routers and drafts disagree on those.
func (m *Message) unwrap(o *outline) error {
	count := 0
	for name, value := range o.members(m.JSON) {
		count++
		var err error
		switch local := localName(name); {
		case count > 1:
			err = errNoEvent
		case local == "notification" || local == "envelope":
			err = m.readWrapper(o, value)
		case local != name: // sysrepo sends the event alone.
			m.Bare = true
			err = m.readEvent(o, name, value)
		}
		if err != nil {
			return err
		}
	}

	if m.Kind == "" {
		return errNoEvent
	}
	return nil
}

func (m *Message) readWrapper(o *outline, wrapper json.RawMessage) (err error) {
	for name, value := range o.members(wrapper) {
		switch localName(name) {
		case "eventTime", "event-time":
			m.Time, err = readTime(name, value)
		case "sequence-number", "sequenceNumber":
			m.Number, err = readID(name, value)
		case "hostname", "sysName":
			if host := Text(value); len(host) > longestHostname {
				err = fmt.Errorf("the hostname is longer than %d bytes", longestHostname)
			} else if host != "" {
				m.Node = host
			}
		case "contents", "notification-contents":
			for name, event := range o.members(value) {
				err = errors.Join(err, m.readEvent(o, name, event))
			}
		default:
			err = m.readEvent(o, name, value)
		}

		if err != nil {
			return err
		}
	}
	return nil
}

func (m *Message) readEvent(o *outline, name string, event json.RawMessage) error {
	// XML gives an empty string for an event that has no content and no schema.
	if m.Kind != "" || strings.HasPrefix(name, "@") || (!IsObject(event) && string(event) != `""`) {
		return nil
	}

	m.Kind = localName(name)
	m.eventName = name
	m.event = event
	if !slices.Contains(subscriptionKinds, m.Kind) {
		return nil
	}

	for name, value := range o.members(event) {
		if err := m.readField(localName(name), value); err != nil {
			return err
		}
	}
	return nil
}

func (m *Message) readField(name string, value json.RawMessage) (err error) {
	switch name {
	case "id", "subscription-id":
		m.Subscription, err = readID(name, value)
	case "timestamp", "observation-time":
		m.Observed, err = readTime(name, value)
	case "datastore-contents", "datastore-changes":
		m.Contents = value
	case "incomplete-update":
		m.Incomplete = true
	case "reason":
		m.Reason = localName(Text(value))
	case "periodic":
		err = m.Terms.readPeriodic(value)
	default:
		if slices.Contains(publisherNames, strings.TrimSuffix(name, "s")) {
			err = m.readPublishers(name, value)
		}
	}
	return err
}

func (m *Message) readPublishers(name string, value json.RawMessage) error {
	for item := range Items(value) {
		id, err := readID(name, item)
		switch {
		case err != nil && !strings.HasPrefix(name, publisherNames[0]):
			// The older dialects allow any string, which nothing in an update could be matched with.
			m.Terms.Publishers = nil
			return nil
		case err != nil:
			return err
		case m.IsUpdate():
			m.Publisher = id
		case len(m.Terms.Publishers) == MostPublishers:
			return fmt.Errorf("%s lists more than %d publishers", name, MostPublishers)
		case !slices.Contains(m.Terms.Publishers, id.Value):
			m.Terms.Publishers = append(m.Terms.Publishers, id.Value)
		}
	}
	return nil
}

func (t *Terms) readPeriodic(periodic json.RawMessage) error {
	const centisecond = 10 * time.Millisecond
	period, err := readID("period", Member(periodic, "period"))
	t.Period = time.Duration(period.Value) * centisecond
	if anchor := Member(periodic, "anchor-time"); anchor != nil && err == nil {
		t.Anchor, err = readTime("anchor-time", anchor)
	}
	return err
}

func readID(name string, value json.RawMessage) (ID, error) {
	n, err := strconv.ParseUint(Text(value), 10, 32)
	if err != nil {
		return ID{}, fmt.Errorf("%s is %.40q; expected a number from 0 to 4294967295", localName(name), Text(value))
	}
	return Some(uint32(n)), nil
}

func readTime(name string, value json.RawMessage) (time.Time, error) {
	at, err := time.Parse(time.RFC3339, Text(value))
	if err != nil {
		return at, fmt.Errorf("%s is %.40q; expected a time as in RFC 3339", localName(name), Text(value))
	}
	return at, nil
}
