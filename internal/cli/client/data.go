package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
)

// The resources that several commands use.
const (
	Data          = "/restconf/data"
	Subscriptions = Data + "/ietf-subscribed-notifications:subscriptions"
	Instances     = Subscriptions + "/ietf-subscribed-notif-receivers:receiver-instances"
)

const longestData = 1 << 30

// Escape prepares a key or the value of a query parameter (RFC 8040, 3.5.3).
func Escape(text string) string { return strings.ReplaceAll(url.QueryEscape(text), "+", "%20") }

// Instance returns the resource of a receiver instance.
func Instance(name string) string { return Instances + "/receiver-instance=" + Escape(name) }

// Answered reports whether an error is the parent's answer with that status.
func Answered(err error, status int) bool {
	refusal, ok := errors.AsType[*Refusal](err)
	return ok && refusal.Status == status
}

// A Reading is the reply to a GET.
type Reading struct {
	JSON []byte
	// Gap, unless nil, says whose data is not in it.
	Gap error
}

// Get reads a resource, which may be large.
func (c *Client) Get(ctx context.Context, path string) (Reading, error) {
	response, err := c.send(ctx, http.MethodGet, path, yangJSON, nil)
	if err != nil {
		return Reading{}, err
	}
	defer response.Body.Close()

	text, err := io.ReadAll(io.LimitReader(response.Body, longestData+1))
	switch {
	case err != nil:
		return Reading{}, fmt.Errorf("the reply was cut short: %w", err)
	case len(text) > longestData:
		return Reading{}, fmt.Errorf("the reply is larger than %d MiB; ask for less", longestData>>20)
	}

	reading := Reading{JSON: text}
	if warning, given := strings.CutPrefix(response.Header.Get("Warning"), "199 - "); given {
		reading.Gap = errors.New(strings.Trim(warning, `"`))
	}
	return reading, nil
}

// Unwrap decodes the one member of a reply. A reply without any gives the zero value.
func Unwrap[T any](reply []byte) (value T, _ error) {
	if len(reply) == 0 {
		return value, nil
	}

	var members map[string]T
	if err := json.Unmarshal(reply, &members); err != nil {
		return value, fmt.Errorf("cannot read the parent's reply: %w", err)
	}
	for _, only := range members {
		value = only
	}
	return value, nil
}

// Call invokes the RPC or action at a path, and decodes its output.
func Call[Output any](ctx context.Context, c *Client, path string, input []byte) (output Output, _ error) {
	reply, err := c.Do(ctx, http.MethodPost, path, input)
	if err != nil {
		return output, err
	}
	return Unwrap[Output](reply)
}
