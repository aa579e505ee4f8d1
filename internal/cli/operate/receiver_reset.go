package operate

import (
	"context"
	"fmt"
	"net/http"

	"github.com/linecast/linecast/internal/cli/client"
	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/state"
)

// ReceiverReset is "linecast receiver reset".
var ReceiverReset = command.Command{
	Name:     "receiver reset",
	Operands: "NAME",
	Summary:  "send subscription-started again, to a collector that has restarted",
	Example:  "collector --dir node",
	Define:   defineReceiverReset,
}

func defineReceiverReset(f *command.Flags) command.Action {
	return withParent(f, func(ctx context.Context, c *client.Client) error {
		setup, err := state.ReadSetup(ctx, c)
		if err != nil {
			return err
		}
		receiver, err := setup.Receiver(f.Operand(0))
		if err != nil {
			return err
		}

		resets := resetsOf(setup, receiver.Name)
		if len(resets) == 0 {
			return fmt.Errorf("no configured subscription is running to %q", receiver.Name)
		}

		for _, r := range resets {
			if _, err := c.Do(ctx, http.MethodPost, r.action, nil); err != nil {
				return fmt.Errorf("subscription %d: %w", r.subscription, err)
			}
			note("Subscription %d starts again for %s.", r.subscription, receiver.Name)
		}
		return nil
	})
}

type reset struct {
	subscription uint32
	action       string
}

// resetsOf leaves out dynamic subscriptions, which have no such action (RFC 8639, 2.5.5).
func resetsOf(setup state.Setup, instance string) (resets []reset) {
	for _, s := range setup.Subscriptions {
		if s.Kind != "configured" || !s.IsLive() {
			continue
		}

		for _, target := range s.Targets {
			if target.Instance == instance {
				action := state.SubscriptionPath(s.ID) + "/receivers/receiver=" + client.Escape(target.Name) + "/reset"
				resets = append(resets, reset{s.ID, action})
			}
		}
	}
	return resets
}
