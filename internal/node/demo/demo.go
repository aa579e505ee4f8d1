// Package demo shows a node at work. The parent and a receiver run in this process, and each agent in another.
package demo

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"time"

	"github.com/linecast/linecast/internal/node"
	"github.com/linecast/linecast/internal/node/host"
	"github.com/linecast/linecast/internal/process/serve"
	"github.com/linecast/linecast/internal/receiver"
	"github.com/linecast/linecast/internal/receiver/server"
)

// Drain keeps Ctrl-C quick.
const Drain = 500 * time.Millisecond

// Options describe a demo.
type Options struct {
	// Node is open, and not yet running.
	Node *node.Node
	// Listener is the receiver's, and ReceiverHosts are the names for its certificate.
	Listener      net.Listener
	ReceiverHosts []string
	// Cards is the number of simulated line cards.
	Cards int
	// Places are those of the host's sources.
	Places host.Places
	// AdjacentPorts gives the agents the source ports right after the parent's, and not the first free ones.
	AdjacentPorts bool
	// Environment is that of the agents.
	Environment []string
	Log         *slog.Logger
}

type demo struct {
	Options
	agents []agent
	// introduced is closed once the introduction is on screen.
	introduced chan struct{}
}

// Run prints an introduction, and then what the receiver gets until ctx ends.
func Run(ctx context.Context, o Options) error {
	agents, err := planAgents(o)
	if err != nil {
		return err
	}

	certificate, err := server.OpenCertificate(o.Node.Dir(), o.ReceiverHosts)
	if err != nil {
		return err
	}

	d := &demo{Options: o, agents: agents, introduced: make(chan struct{})}
	r := receiver.New(receiver.Config{
		Schema:  o.Node.Schema(),
		Outputs: []receiver.Output{d.showUntil(ctx)},
		Grace:   receiver.DefaultGrace,
		Log:     slog.New(slog.DiscardHandler), // The demo only shows messages, not findings.
	})
	https := serve.NewTLSServer(r.Handler(nil), certificate.Value, o.Log)
	listen := func(ctx context.Context) error { return serve.HTTP(ctx, https, o.Listener) }

	// Each stage stops before the one that it talks to, so that none complains on the way out.
	publish := func(ctx context.Context) error { return serve.During(ctx, d.runAgents, o.Node.Run) }
	return serve.During(ctx, publish, listen, serve.Infallible(r.Run))
}

func (d *demo) runAgents(ctx context.Context) error {
	tasks := []serve.Task{d.begin}
	for _, a := range d.agents {
		tasks = append(tasks, func(ctx context.Context) error { return d.runAgent(ctx, a) })
	}
	return serve.All(ctx, tasks...)
}

// begin waits for the agents, so that the first subscription-started lists them all, and then for the end.
func (d *demo) begin(ctx context.Context) error {
	ids := make([]uint32, len(d.agents))
	for i, a := range d.agents {
		ids[i] = a.id
	}
	if err := d.Node.AwaitAgents(ctx, ids); err != nil {
		return err
	}

	if err := d.introduce(); err != nil {
		return err
	}
	close(d.introduced)

	if err := d.configure(ctx); err != nil {
		return fmt.Errorf("cannot configure the demo's subscription: %w", err)
	}

	<-ctx.Done()
	return nil
}
