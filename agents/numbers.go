package agents

import (
	"bytes"
	"cmp"
	"context"
	"errors"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif/transport"
)

func (c Config) asksForNumbers() bool { return c.Name != "" && c.ID == 0 }

// takeNumbers gets the agent's id and source port from the parent, and reserves the port.
func (a *agent) takeNumbers(ctx context.Context) error {
	chosenPort := a.config.SourcePort
	asked := link.Naming{Name: a.config.Name}
	for {
		numbers, err := a.awaitNumbers(ctx, asked)
		if err != nil {
			return err
		}
		a.config.ID = numbers.ID
		if !a.config.NoExport {
			a.config.SourcePort = cmp.Or(chosenPort, numbers.SourcePort)
		}

		// Only the agent can tell that another process on its host has the port.
		err = a.reservePort()
		if chosenPort != 0 || !numbers.New || !errors.Is(err, transport.ErrPortTaken) {
			return err
		}
		asked.TakenPort = numbers.SourcePort
	}
}

func (a *agent) reservePort() (err error) {
	if a.config.SourcePort != 0 {
		a.port, err = transport.Reserve(a.config.ID, a.config.SourceAddress, a.config.SourcePort)
	}
	return err
}

func (a *agent) awaitNumbers(ctx context.Context, asked link.Naming) (link.Numbers, error) {
	for complained := false; ; complained = true {
		numbers, err := a.parent.numbers(ctx, asked)
		if _, refused := errors.AsType[refusal](err); refused || err == nil {
			return numbers, err
		}
		if !complained && ctx.Err() == nil {
			a.config.Log.Warn("waiting for the parent", "error", err)
		}
		if !pause(ctx) {
			return numbers, ctx.Err()
		}
	}
}

func (p *parentClient) numbers(ctx context.Context, asked link.Naming) (link.Numbers, error) {
	var body bytes.Buffer
	if err := link.Write(&body, asked); err != nil {
		return link.Numbers{}, err
	}

	reply, err := p.post(ctx, link.NumbersRoute, &body)
	if errors.Is(err, errNoRoute) {
		return link.Numbers{}, refusal("it is of an earlier release, and gives no ids; give the agent one")
	} else if err != nil {
		return link.Numbers{}, err
	}
	defer reply.Close()
	return link.Next[link.Numbers](link.NewReader(reply))
}
