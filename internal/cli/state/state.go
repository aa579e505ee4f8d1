// Package state reads what a parent says of itself, and sums it up for an operator.
// Its exported types are what "--format json" prints, so their members are a promise.
package state

import (
	"context"
	"errors"
	"net/http"

	"github.com/linecast/linecast/internal/cli/client"
)

var errAbsent = errors.New("there is no such data, or the user may not read it")

// read decodes a resource. With a gap in it, it returns both the value and an error.
func read[T any](ctx context.Context, c *client.Client, path string) (value T, _ error) {
	reading, err := c.Get(ctx, path)
	switch {
	case client.Answered(err, http.StatusNotFound):
		return value, errAbsent
	case err != nil:
		return value, err
	}

	value, err = client.Unwrap[T](reading.JSON)
	return value, errors.Join(err, reading.Gap)
}

func unlessAbsent(err error) error {
	if errors.Is(err, errAbsent) {
		return nil
	}
	return err
}

// convert never returns nil, so that an empty list is [] in JSON.
func convert[From, To any](all []From, one func(From) To) []To {
	converted := make([]To, len(all))
	for i, each := range all {
		converted[i] = one(each)
	}
	return converted
}

// Delivery is what became of the updates for one receiver.
type Delivery struct {
	Sent   uint64 `json:"sent"`
	Lost   uint64 `json:"lost"`
	Queued uint32 `json:"queued"`
	Error  string `json:"error,omitempty"`
}

// yangDelivery is the grouping of that name in module linecast.
type yangDelivery struct {
	Acknowledged uint64 `json:"acknowledged-event-records,string"`
	Rejected     uint64 `json:"rejected-event-records,string"`
	Dropped      uint64 `json:"dropped-event-records,string"`
	Queued       uint32 `json:"queued-event-records"`
	LastError    string `json:"last-error"`
}

func (d yangDelivery) summary() Delivery {
	return Delivery{Sent: d.Acknowledged, Lost: d.Rejected + d.Dropped, Queued: d.Queued, Error: d.LastError}
}
