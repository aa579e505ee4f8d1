package client

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"time"
)

const (
	operations   = "/restconf/operations/ietf-subscribed-notifications:"
	longestEvent = 256 << 20
	centisecond  = 10 * time.Millisecond
)

// Terms are those of a datastore subscription. One without a period is on-change.
type Terms struct {
	Datastore, XPath  string
	Period, Dampening time.Duration
}

// A Subscription is a dynamic one (RFC 8650).
type Subscription struct {
	client *Client
	ID     uint32 `json:"id"`
	URI    string `json:"ietf-restconf-subscribed-notifications:uri"`
}

// Members returns the terms in JSON, as both kinds of subscription have them.
func (t Terms) Members() string {
	trigger := fmt.Sprintf(`periodic": {"period": %d}`, t.Period/centisecond)
	if t.Period == 0 {
		trigger = fmt.Sprintf(`on-change": {"dampening-period": %d}`, t.Dampening/centisecond)
	}

	filter, _ := json.Marshal(t.XPath) // A string always has a form.
	return fmt.Sprintf(`"ietf-yang-push:datastore": "ietf-datastores:%s",
		"ietf-yang-push:datastore-xpath-filter": %s,
		"ietf-yang-push:%s`, t.Datastore, filter, trigger)
}

// Establish calls establish-subscription.
func (c *Client) Establish(ctx context.Context, terms Terms) (*Subscription, error) {
	reply, err := c.Do(ctx, http.MethodPost, operations+"establish-subscription",
		fmt.Appendf(nil, `{"ietf-subscribed-notifications:input": {%s}}`, terms.Members()))
	if err != nil {
		return nil, err
	}
	var body struct {
		Output Subscription `json:"ietf-subscribed-notifications:output"`
	}
	if json.Unmarshal(reply, &body) != nil || body.Output.URI == "" {
		return nil, fmt.Errorf("the reply has no uri: %.200s", reply)
	}
	body.Output.client = c
	return &body.Output, nil
}

// Read passes on each notification until take fails or the stream ends. It never returns nil.
func (s *Subscription) Read(ctx context.Context, take func(notification []byte) error) error {
	uri, err := url.Parse(s.URI)
	if err != nil {
		return err
	}
	// The credentials go to no host but the one that the user named.
	stream, err := s.client.open(ctx, http.MethodGet, uri.RequestURI(), "text/event-stream", nil)
	if err != nil {
		return err
	}
	defer stream.Close()
	return readEvents(stream, take)
}

// readEvents reads server-sent events. One that is cut short is not passed on.
func readEvents(stream io.Reader, take func([]byte) error) error {
	var event []byte
	ending := "the parent ended the stream"
	lines := bufio.NewScanner(stream)
	for lines.Buffer(nil, longestEvent); lines.Scan(); {
		switch field, value, _ := bytes.Cut(lines.Bytes(), []byte(":")); {
		case string(field) == "data":
			event = append(append(event, bytes.TrimPrefix(value, []byte(" "))...), '\n')
			if len(event) > longestEvent {
				return fmt.Errorf("an event is larger than %d MiB", longestEvent>>20)
			}
		case len(lines.Bytes()) == 0 && len(event) > 0:
			if err := take(event[:len(event)-1]); err != nil {
				return err
			}
			event = event[:0]
		case len(field) == 0 && len(value) > 0 && string(value) != " keep-alive":
			ending = fmt.Sprintf("the parent ended the stream:%.200s", value)
		}
	}
	if err := lines.Err(); err != nil {
		return fmt.Errorf("the stream broke: %w", err)
	}
	return errors.New(ending)
}

// Delete calls delete-subscription.
func (s *Subscription) Delete(ctx context.Context) error {
	return s.client.end(ctx, "delete-subscription", s.ID)
}

// EndDynamic deletes a dynamic subscription of the user's, and kills anybody else's.
func (c *Client) EndDynamic(ctx context.Context, id uint32) error {
	err := c.end(ctx, "delete-subscription", id)
	if Answered(err, http.StatusNotFound) {
		return c.end(ctx, "kill-subscription", id)
	}
	return err
}

func (c *Client) end(ctx context.Context, operation string, id uint32) error {
	_, err := c.Do(ctx, http.MethodPost, operations+operation,
		fmt.Appendf(nil, `{"ietf-subscribed-notifications:input": {"id": %d}}`, id))
	return err
}
