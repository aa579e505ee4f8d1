// Package agents runs a publisher agent: it registers with the parent, claims its source's data,
// and pushes its components straight to the receivers.
//
// The built-in sources are its subpackages. [NewSource] makes a source of a Go program's own data.
package agents

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/engine/driver"
	"github.com/linecast/linecast/internal/engine/vitals"
	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif/transport"
)

const (
	// DefaultHold is the hold time unless Config gives one.
	DefaultHold = 5 * time.Minute
	// DefaultDrain is the drain time unless Config gives one.
	DefaultDrain = 5 * time.Second
	// stopTime is how long after the drain a source may take to stop.
	stopTime       = 3 * time.Second
	redialInterval = 200 * time.Millisecond
	// centisecond is the unit of periods in RFC 8641.
	centisecond = 10 * time.Millisecond
)

// A Source is the data of one agent. It comes from [NewSource] or from a subpackage, and serves one call of [Run].
type Source = driver.Source

// Config describes an agent. Parent is required, and so is Name or ID.
// With an ID it needs a SourcePort too, unless NoExport is set.
type Config struct {
	// Parent is the path of the parent's agents.sock, or https://HOST:PORT for a parent on another host.
	Parent string
	// Credentials is the path of the file that such a parent has issued for ID.
	Credentials string
	// ID is the message publisher id, unique in the node.
	ID uint32
	// Name, if ID is 0, has the parent give the agent its id, and its source port unless it has one.
	// They are the same each time. Run then waits for the parent before it starts the source.
	Name string
	// SourcePort is the TCP port from which the agent connects to every receiver.
	SourcePort uint16
	// SourceAddress is the address to connect from. The zero value leaves it to routing.
	SourceAddress netip.Addr
	// NoExport is for an agent that cannot reach receivers. The parent pushes its data.
	NoExport bool
	// Yield lets any other agent have what this one claims, for as long as it wants that.
	Yield bool
	// MinPeriod and MinDampening are the shortest periods that the agent takes, in whole centiseconds.
	MinPeriod, MinDampening time.Duration
	// Hold is how long the agent keeps its last terms without the parent. Zero means DefaultHold.
	Hold time.Duration
	// Drain is how long an agent that stops goes on delivering what is queued. Zero means DefaultDrain.
	Drain time.Duration
	// QueueBytes bounds the unacknowledged updates for each subscription and receiver. Zero means 32 MiB.
	QueueBytes int
	// Log defaults to slog's default logger.
	Log *slog.Logger
}

func (c Config) check() error {
	switch {
	case c.Parent == "":
		return errors.New("an agent needs the path of the parent's socket, or its URL")
	case c.SourcePort == 0 && !c.NoExport && !c.asksForNumbers():
		return errors.New("an agent that exports needs a source port")
	}
	if err := link.CheckName(c.Name); err != nil && c.Name != "" {
		return err
	}
	for _, period := range []time.Duration{c.MinPeriod, c.MinDampening} {
		if period < 0 || period%centisecond != 0 {
			return fmt.Errorf("a shortest period is a whole number of centiseconds, which %s is not", period)
		}
	}
	return nil
}

type agent struct {
	config Config
	// instance is the Instance of the link's messages.
	instance string
	parent   *parentClient
	port     *transport.Port
	source   driver.Driver
	outbox   *outbox
	vitals   *vitals.Agent
	tally    engine.Tally
}

// Run publishes the source until ctx ends, and then says goodbye. It waits for the parent and reconnects by itself.
// It fails only if the source does, if the id or the source port is taken, or if the credentials are refused.
func Run(ctx context.Context, config Config, source Source) error {
	config.Hold = cmp.Or(config.Hold, DefaultHold)
	config.Log = cmp.Or(config.Log, slog.Default())
	config.QueueBytes = cmp.Or(config.QueueBytes, engine.DefaultQueueBytes)
	config.Drain = cmp.Or(config.Drain, DefaultDrain)
	err := config.check()
	if err != nil {
		return err
	}

	a := &agent{config: config, instance: rand.Text(), vitals: vitals.From(ctx)}
	a.parent, err = newParentClient(config)
	if err != nil {
		return err
	}
	defer a.parent.close()

	if config.asksForNumbers() {
		err = a.takeNumbers(ctx)
	} else {
		err = a.reservePort()
	}
	if err != nil && errors.Is(err, ctx.Err()) {
		return nil // It was asked to stop.
	} else if err != nil {
		return err
	}
	if a.port != nil {
		defer a.port.Close()
	}

	a.source, err = driver.Start(source, driver.Agent{ID: a.config.ID, Log: config.Log})
	if err != nil {
		return err
	}

	a.outbox = newOutbox(config.Log, func(ctx context.Context, events []link.Event) error {
		return a.parent.raise(ctx, link.Events{Publisher: a.config.ID, Instance: a.instance, Events: events})
	})
	return a.run(ctx)
}

// run does not wait for a source that is stuck, since nothing can interrupt that.
func (a *agent) run(ctx context.Context) error {
	group, running := errgroup.WithContext(ctx)
	group.Go(func() error { return a.followSchema(running) })
	group.Go(func() error {
		a.outbox.run(running)
		return nil
	})
	if a.source.Run != nil {
		group.Go(func() error { return a.runSource(running) })
	}

	ended := make(chan error, 1)
	go func() { ended <- group.Wait() }()
	<-running.Done()
	select {
	case err := <-ended:
		if ctx.Err() != nil {
			err = nil // It was asked to stop.
		}
		if failure, ok := errors.AsType[sourceFailure](err); ok {
			return failure.error
		}
		return err
	case <-time.After(a.config.Drain + stopTime):
		return fmt.Errorf("the source is stuck, and has not stopped after: %w", context.Cause(running))
	}
}

// A sourceFailure ends an agent that nobody has asked to stop, so it says no goodbye.
type sourceFailure struct{ error }

func (f sourceFailure) Unwrap() error { return f.error }

func (a *agent) runSource(ctx context.Context) error {
	if err := engine.Guard(a.config.Log, func() error { return a.source.Run(ctx) }); err != nil {
		return sourceFailure{err}
	}
	return nil
}

// pause reports whether ctx has outlasted the time between two attempts to reach the parent.
func pause(ctx context.Context) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(redialInterval):
		return true
	}
}
