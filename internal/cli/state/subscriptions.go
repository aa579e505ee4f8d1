package state

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/linecast/linecast/internal/cli/client"
)

// A Subscription is one of either kind.
type Subscription struct {
	ID uint32 `json:"id"`
	// Kind is configured or dynamic.
	Kind  string `json:"kind"`
	Owner string `json:"owner"`
	// State is invalid or concluded, or else the worst of its receivers'.
	State     string `json:"state"`
	Datastore string `json:"datastore,omitempty"`
	Stream    string `json:"stream,omitempty"`
	Filter    string `json:"filter,omitempty"`
	// Trigger is periodic, on-change or events.
	Trigger   string `json:"trigger"`
	Period    string `json:"period,omitempty"`
	Dampening string `json:"dampening,omitempty"`
	Encoding  string `json:"encoding,omitempty"`
	StopTime  string `json:"stop-time,omitempty"`

	SourceInterface string `json:"source-interface,omitempty"`
	SourceVRF       string `json:"source-vrf,omitempty"`
	SourceAddress   string `json:"source-address,omitempty"`

	Targets []Target `json:"receivers"`
}

// A Target is one receiver of a subscription.
type Target struct {
	Name string `json:"name"`
	// Instance is empty where the updates go to the subscriber's stream or session.
	Instance  string   `json:"instance,omitempty"`
	State     string   `json:"state"`
	LimitedBy []string `json:"limited-by,omitempty"`
	Delivery
}

// Total sums the deliveries to all receivers.
func (s Subscription) Total() (total Delivery) {
	for _, t := range s.Targets {
		total.Sent += t.Sent
		total.Lost += t.Lost
		total.Queued += t.Queued
	}
	return total
}

// Instances returns the receiver instances that it goes to, in order.
func (s Subscription) Instances() []string {
	names := convert(s.Targets, func(t Target) string { return t.Instance })
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name == "" })
}

// IsLive is false once it is invalid or has reached its stop-time.
func (s Subscription) IsLive() bool { return s.State != "invalid" && s.State != "concluded" }

// A Setup is the subscriptions and the receivers that the user may see.
type Setup struct {
	Subscriptions []Subscription
	Receivers     []Receiver
}

// ReadSetup reads both at one moment.
func ReadSetup(ctx context.Context, c *client.Client) (Setup, error) {
	type container struct {
		Subscriptions []yangSubscription `json:"subscription"`
		Instances     struct {
			List []yangInstance `json:"receiver-instance"`
		} `json:"ietf-subscribed-notif-receivers:receiver-instances"`
	}
	found, err := read[container](ctx, c, client.Subscriptions)

	subscriptions := convert(found.Subscriptions, yangSubscription.summary)
	slices.SortFunc(subscriptions, func(a, b Subscription) int { return cmp.Compare(a.ID, b.ID) })

	receivers := convert(found.Instances.List, func(i yangInstance) Receiver { return i.summary(subscriptions) })
	slices.SortFunc(receivers, func(a, b Receiver) int { return cmp.Compare(a.Name, b.Name) })
	return Setup{subscriptions, receivers}, unlessAbsent(err)
}

// SubscriptionPath returns the resource of a subscription.
func SubscriptionPath(id uint32) string {
	return fmt.Sprint(client.Subscriptions, "/subscription=", id)
}

// ReadSubscription reads one.
func ReadSubscription(ctx context.Context, c *client.Client, id uint32) (Subscription, error) {
	found, err := read[[1]yangSubscription](ctx, c, SubscriptionPath(id))
	if errors.Is(err, errAbsent) {
		err = fmt.Errorf(`there is no subscription %d; "linecast subscription list" shows them`, id)
	}
	return found[0].summary(), err
}

type yangSubscription struct {
	ID       uint32 `json:"id"`
	Kind     string `json:"linecast:kind"`
	Owner    string `json:"linecast:owner"`
	State    string `json:"configured-subscription-state"`
	Instance string `json:"linecast:receiver-instance"`
	Encoding string `json:"encoding"`
	StopTime string `json:"stop-time"`

	Datastore string          `json:"ietf-yang-push:datastore"`
	XPath     string          `json:"ietf-yang-push:datastore-xpath-filter"`
	Subtree   json.RawMessage `json:"ietf-yang-push:datastore-subtree-filter"`
	Named     string          `json:"ietf-yang-push:selection-filter-ref"`

	Stream        string          `json:"stream"`
	StreamXPath   string          `json:"stream-xpath-filter"`
	StreamSubtree json.RawMessage `json:"stream-subtree-filter"`
	StreamNamed   string          `json:"stream-filter-name"`

	Periodic *struct {
		Period uint32 `json:"period"`
	} `json:"ietf-yang-push:periodic"`
	OnChange *struct {
		Dampening uint32 `json:"dampening-period"`
	} `json:"ietf-yang-push:on-change"`

	SourceInterface string `json:"source-interface"`
	SourceVRF       string `json:"source-vrf"`
	SourceAddress   string `json:"source-address"`

	Receivers struct {
		List []yangTarget `json:"receiver"`
	} `json:"receivers"`
}

type yangTarget struct {
	Name      string       `json:"name"`
	Instance  string       `json:"ietf-subscribed-notif-receivers:receiver-instance-ref"`
	State     string       `json:"state"`
	LimitedBy []string     `json:"linecast:limited-by"`
	Delivery  yangDelivery `json:"linecast:delivery"`
}

func (y yangSubscription) summary() Subscription {
	s := Subscription{
		ID:              y.ID,
		Kind:            y.Kind,
		Owner:           y.Owner,
		State:           y.State,
		Datastore:       withoutModule(y.Datastore),
		Stream:          y.Stream,
		Filter:          y.filter(),
		Trigger:         "events",
		Encoding:        strings.TrimPrefix(withoutModule(y.Encoding), "encode-"),
		StopTime:        y.StopTime,
		SourceInterface: y.SourceInterface,
		SourceVRF:       y.SourceVRF,
		SourceAddress:   y.SourceAddress,
	}

	switch {
	case y.Periodic != nil:
		s.Trigger = "periodic"
		s.Period = centiseconds(y.Periodic.Period)
	case y.OnChange != nil:
		s.Trigger = "on-change"
		s.Dampening = centiseconds(y.OnChange.Dampening)
	}

	s.Targets = convert(y.Receivers.List, func(t yangTarget) Target {
		return Target{t.Name, cmp.Or(t.Instance, y.Instance), t.condition(), t.LimitedBy, t.Delivery.summary()}
	})
	if s.IsLive() {
		s.State = worstOf(s.Targets).State
	}
	return s
}

// condition is the state of RFC 8639, but does not call a receiver active while a publisher cannot reach it.
func (t yangTarget) condition() string {
	if t.State == "active" && t.Delivery.LastError != "" {
		return "failing"
	}
	return t.State
}

// worstOf prefers a target that names its error.
func worstOf(targets []Target) Target {
	rank := func(t Target) int {
		return slices.Index([]string{"active", "connecting", "failing", "suspended", "disconnected"}, t.State)
	}
	if len(targets) == 0 {
		return Target{}
	}
	return slices.MaxFunc(targets, func(a, b Target) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a.Error, b.Error))
	})
}

func (y yangSubscription) filter() string {
	if name := cmp.Or(y.Named, y.StreamNamed); name != "" {
		return "named " + name
	}
	if subtree := cmp.Or(string(y.Subtree), string(y.StreamSubtree)); subtree != "" {
		return "subtree " + strings.Join(strings.Fields(subtree), " ")
	}
	return cmp.Or(y.XPath, y.StreamXPath)
}

func withoutModule(identity string) string { return identity[strings.LastIndex(identity, ":")+1:] }

func centiseconds(n uint32) string { return (time.Duration(n) * 10 * time.Millisecond).String() }
