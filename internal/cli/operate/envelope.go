package operate

import (
	"context"
	"fmt"
	"net/http"

	"github.com/linecast/linecast/internal/cli/client"
	"github.com/linecast/linecast/internal/cli/command"
)

// Envelope is "linecast envelope".
var Envelope = command.Command{
	Name:        "envelope",
	Operands:    "[STATE]",
	Suggestions: []string{"on", "off"},
	Summary:     "turn the header with hostname and sequence number on or off, which ends running subscriptions",
	Example:     "on --dir node",
	Define:      defineEnvelope,
}

const (
	envelopeLeaf = "ietf-yp-notification:enable-notification-envelope"
	envelopePath = client.Subscriptions + "/" + envelopeLeaf
)

func defineEnvelope(f *command.Flags) command.Action {
	act := withParent(f, func(ctx context.Context, c *client.Client) error {
		current, err := readEnvelope(ctx, c)
		if err != nil {
			return err
		}

		switch wanted := f.Operand(0); wanted {
		case "":
			_, err = fmt.Println(current)
			return err
		case current:
			note("The envelope is %s already; nothing was changed.", current)
			return nil
		default:
			return switchEnvelope(ctx, c, wanted)
		}
	})

	return func(ctx context.Context) error {
		if wanted := f.Operand(0); wanted != "" && wanted != "on" && wanted != "off" {
			return command.Usagef("STATE is on or off, not %q", wanted)
		}
		return act(ctx)
	}
}

func readEnvelope(ctx context.Context, c *client.Client) (onOrOff string, _ error) {
	reading, err := c.Get(ctx, envelopePath)
	if err != nil {
		return "", err
	}

	enabled, err := client.Unwrap[bool](reading.JSON)
	if enabled {
		return "on", err
	}
	return "off", err
}

func switchEnvelope(ctx context.Context, c *client.Client, onOrOff string) error {
	body := fmt.Appendf(nil, `{%q: %t}`, envelopeLeaf, onOrOff == "on")
	if _, err := c.Do(ctx, http.MethodPut, envelopePath, body); err != nil {
		return err
	}

	note("The envelope is %s. Any configured subscriptions start again, and any dynamic ones have ended.", onOrOff)
	return nil
}
