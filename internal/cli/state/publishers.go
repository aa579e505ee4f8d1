package state

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/linecast/linecast/internal/cli/client"
)

// A Publisher is the parent, or an agent that is connected or missing.
type Publisher struct {
	ID        uint32 `json:"id"`
	Name      string `json:"name,omitempty"`
	Source    string `json:"source"`
	Simulated bool   `json:"simulated"`
	// State is up, failing, unresponsive or missing.
	State  string   `json:"state"`
	Since  string   `json:"since,omitempty"`
	Error  string   `json:"error,omitempty"`
	Claims []string `json:"claims,omitempty"`

	clockOffset time.Duration
	components  []yangComponent
}

// Label says what a publisher is, such as "slot3 (linux)".
func (p Publisher) Label() string {
	source := p.Source
	if p.Simulated {
		source += ", simulated"
	}
	if p.Name == "" || p.Name == p.Source {
		return source
	}
	return p.Name + " (" + source + ")"
}

// Publishers are those that the user may see, in order of id.
type Publishers struct {
	Hostname string
	List     []Publisher
	// Hidden is set if the user may see none.
	Hidden bool
}

// Find returns a publisher with only its id if there is no such one.
func (all Publishers) Find(id uint32) Publisher {
	if i := slices.IndexFunc(all.List, func(p Publisher) bool { return p.ID == id }); i >= 0 {
		return all.List[i]
	}
	return Publisher{ID: id}
}

type yangPublishers struct {
	Hostname  string          `json:"hostname"`
	Connected []yangPublisher `json:"publisher"`
	Missing   []yangPublisher `json:"missing-publisher"`
}

type yangPublisher struct {
	ID          uint32          `json:"id"`
	Name        string          `json:"name"`
	Source      string          `json:"source"`
	Simulated   bool            `json:"simulated"`
	State       string          `json:"state"`
	LastError   string          `json:"last-error"`
	Cause       string          `json:"cause"`
	Connected   string          `json:"connected-since"`
	Since       string          `json:"since"`
	ClockOffset int64           `json:"clock-offset,string"`
	Claims      []string        `json:"claim"`
	Components  []yangComponent `json:"component"`
}

type yangComponent struct {
	Subscription uint32 `json:"subscription"`
	Receiver     string `json:"receiver"`
	yangDelivery
}

// ReadPublishers takes it for no error that the user may see none.
func ReadPublishers(ctx context.Context, c *client.Client) (Publishers, error) {
	found, err := read[yangPublishers](ctx, c, client.Data+"/linecast:publishers")

	// An agent that was cut off is in both lists.
	list := convert(slices.Concat(found.Connected, found.Missing), yangPublisher.summary)
	slices.SortStableFunc(list, func(a, b Publisher) int { return cmp.Compare(a.ID, b.ID) })
	list = slices.CompactFunc(list, func(a, b Publisher) bool { return a.ID == b.ID })

	return Publishers{found.Hostname, list, errors.Is(err, errAbsent)}, unlessAbsent(err)
}

func (p yangPublisher) summary() Publisher {
	state, since := p.State, p.Connected
	switch {
	case p.Since != "":
		state, since = "missing", p.Since
	case state == "failing" || state == "unresponsive":
		since = "" // It was well when it connected. Its alarm has the time of the fault.
	}

	return Publisher{
		ID:          p.ID,
		Name:        p.Name,
		Source:      p.Source,
		Simulated:   p.Simulated,
		State:       state,
		Since:       since,
		Error:       cmp.Or(p.LastError, p.Cause),
		Claims:      p.Claims,
		clockOffset: time.Duration(p.ClockOffset) * time.Microsecond,
		components:  p.Components,
	}
}

// A Component is one publisher's share of a subscription, for one receiver.
type Component struct {
	Publisher uint32 `json:"publisher"`
	Receiver  string `json:"receiver"`
	Delivery
}

// ComponentsOf returns those of a subscription.
func (all Publishers) ComponentsOf(subscription uint32) []Component {
	components := []Component{}
	for _, p := range all.List {
		for _, c := range p.components {
			if c.Subscription == subscription {
				components = append(components, Component{p.ID, c.Receiver, c.summary()})
			}
		}
	}
	return components
}

// problem is empty if there is none.
func (p Publisher) problem() string {
	// Past this, the publishers' samples of one instant are far apart.
	const tolerableOffset = time.Second

	switch {
	case p.State == "unresponsive":
		return fmt.Sprintf("publisher %d does not answer the parent, and has been cut off", p.ID)
	case p.State != "up" && p.State != "":
		return fmt.Sprintf("publisher %d is %s: %s", p.ID, p.State, p.Error)
	case p.clockOffset.Abs() > tolerableOffset:
		offset := p.clockOffset.Abs().Round(time.Millisecond)
		return fmt.Sprintf("the clock of publisher %d is %s away from the parent's", p.ID, offset)
	}
	return ""
}
