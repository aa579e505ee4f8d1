package operate

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"strings"

	"github.com/linecast/linecast/internal/cli/client"
	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/state"
)

// SubscriptionList is "linecast subscription list".
var SubscriptionList = command.Command{
	Name:    "subscription list",
	Summary: "list the configured and dynamic subscriptions",
	Example: "--dir node",
	Define:  defineSubscriptionList,
}

func defineSubscriptionList(f *command.Flags) command.Action {
	as := defineFormat(f)

	return withParent(f, func(ctx context.Context, c *client.Client) error {
		setup, err := state.ReadSetup(ctx, c)
		if err != nil {
			return err
		}

		if len(setup.Subscriptions) == 0 {
			note(`There is no subscription; "linecast subscription add" makes one.`)
		}
		return show(*as, setup.Subscriptions, func(s *screen) { s.table(subscriptionTable(setup.Subscriptions)) })
	})
}

func subscriptionTable(subscriptions []state.Subscription) table {
	const longestFilter = 60

	t := newTable("SUBSCRIPTION", "TRIGGER", "RECEIVERS", "STATE", "SENT", "LOST", "FILTER")
	for _, s := range subscriptions {
		filter := strings.Join(strings.Fields(s.Filter), " ")
		if short := fmt.Sprintf("%.*s", longestFilter, filter); short != filter {
			filter = short + "..."
		}

		receivers := cmp.Or(firstOf(s.Instances(), 3), "user "+s.Owner)
		total := s.Total()
		t.add(fmt.Sprint(s.ID), triggerOf(s), receivers, s.State,
			fmt.Sprint(total.Sent), fmt.Sprint(total.Lost), filter)
	}
	return t
}

func triggerOf(s state.Subscription) string {
	if s.Period != "" {
		return "every " + s.Period
	}
	return s.Trigger
}

// SubscriptionShow is "linecast subscription show".
var SubscriptionShow = command.Command{
	Name:     "subscription show",
	Operands: "ID",
	Summary:  "show a subscription's terms, and what each publisher has sent to each receiver",
	Example:  "1 --dir node",
	Define:   defineSubscriptionShow,
}

type detail struct {
	state.Subscription
	Components []state.Component `json:"components"`
}

func defineSubscriptionShow(f *command.Flags) command.Action {
	as := defineFormat(f)

	return withParent(f, func(ctx context.Context, c *client.Client) error {
		subscription, err := subscriptionCalled(ctx, c, f.Operand(0))
		if err != nil {
			return err
		}
		publishers, err := state.ReadPublishers(ctx, c)
		if err != nil {
			return err
		}

		d := detail{subscription, publishers.ComponentsOf(subscription.ID)}
		return show(*as, d, func(s *screen) {
			s.table(termsTable(subscription))
			s.table(targetTable(subscription.Targets))
			s.table(componentTable(d.Components, publishers))
		})
	})
}

func subscriptionCalled(ctx context.Context, c *client.Client, operand string) (state.Subscription, error) {
	var id uint32
	if err := command.ID(&id).Set(operand); err != nil {
		return state.Subscription{}, command.Usagef("%q is not the id of a subscription: %v", operand, err)
	}
	return state.ReadSubscription(ctx, c, id)
}

func termsTable(s state.Subscription) table {
	t := newTable("subscription", fmt.Sprint(s.ID))
	term := func(name, value string) {
		if value != "" {
			t.add(name, value)
		}
	}

	term("kind", s.Kind)
	term("state", s.State)
	term("owner", s.Owner)
	term("datastore", s.Datastore)
	term("stream", s.Stream)
	term("filter", s.Filter)
	term("trigger", triggerOf(s))
	term("dampening", s.Dampening)
	term("encoding", s.Encoding)
	term("stop-time", s.StopTime)
	term("source-interface", s.SourceInterface)
	term("source-vrf", s.SourceVRF)
	term("source-address", s.SourceAddress)
	for _, target := range s.Targets {
		term("limited-by", strings.Join(target.LimitedBy, ", "))
	}
	return t
}

func deliveryTable(heading ...string) table {
	return newTable(append(heading, "SENT", "LOST", "QUEUED", "ERROR")...)
}

func (t *table) addDelivery(d state.Delivery, cells ...string) {
	t.add(append(cells, fmt.Sprint(d.Sent), fmt.Sprint(d.Lost), fmt.Sprint(d.Queued), d.Error)...)
}

func targetTable(targets []state.Target) table {
	t := deliveryTable("RECEIVER", "INSTANCE", "STATE")
	for _, target := range targets {
		t.addDelivery(target.Delivery, target.Name, target.Instance, target.State)
	}
	return t
}

func componentTable(components []state.Component, publishers state.Publishers) table {
	t := deliveryTable("PUBLISHER", "SOURCE", "RECEIVER")
	for _, c := range components {
		t.addDelivery(c.Delivery, fmt.Sprint(c.Publisher), publishers.Find(c.Publisher).Label(), c.Receiver)
	}
	return t
}

// SubscriptionRemove is "linecast subscription remove".
var SubscriptionRemove = command.Command{
	Name:     "subscription remove",
	Operands: "ID...",
	Summary:  "end subscriptions of either kind",
	Example:  "1 --dir node",
	Define:   defineSubscriptionRemove,
}

func defineSubscriptionRemove(f *command.Flags) command.Action {
	return withParent(f, func(ctx context.Context, c *client.Client) error {
		// All are looked up first, so that a slip in one id removes none.
		var doomed []state.Subscription
		for _, operand := range f.Operands() {
			subscription, err := subscriptionCalled(ctx, c, operand)
			if err != nil {
				return err
			}
			doomed = append(doomed, subscription)
		}

		for _, subscription := range doomed {
			if err := removeSubscription(ctx, c, subscription); err != nil {
				return err
			}
			note("Removed subscription %d.", subscription.ID)
		}
		return nil
	})
}

func removeSubscription(ctx context.Context, c *client.Client, s state.Subscription) error {
	if s.Kind == "dynamic" {
		return c.EndDynamic(ctx, s.ID)
	}
	_, err := c.Do(ctx, http.MethodDelete, state.SubscriptionPath(s.ID), nil)
	return err
}
