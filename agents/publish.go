package agents

import (
	"context"
	"errors"
	"log/slog"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/engine/vitals"
	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif/transport"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A registration is an engine with its sessions, for as long as the schema and the source's description last.
type registration struct {
	parent *parentClient
	engine *engine.Engine
	port   *transport.Port
	vitals *vitals.Agent
	hello  link.Hello
	// digest is that of the engine's schema.
	digest string
	hold   time.Duration
	log    *slog.Logger
	// holdTimer runs while the agent has components that no parent has confirmed.
	holdTimer *time.Timer
	// leaving asks a connected session for its last report, and left is closed when no other will follow.
	connected, leaving atomic.Bool
	left               chan struct{}
	// goodbye is what the last report says.
	goodbye atomic.Bool
	// refused has the claims that were last logged as refused. It belongs to the session.
	refused []string
}

func (a *agent) publish(ctx context.Context, set *schema.Set, digest string) error {
	source, err := a.source.Open(set)
	if err != nil {
		return err
	}

	r := &registration{
		parent: a.parent,
		port:   a.port,
		vitals: a.vitals,
		hello:  a.hello(source.Describe()),
		digest: digest,
		hold:   a.config.Hold,
		log:    a.config.Log,
		left:   make(chan struct{}),
	}
	r.engine = engine.New(engine.Config{
		ID:             a.config.ID,
		Schema:         set,
		Source:         source,
		Port:           a.port,
		Relay:          a.parent.relays(a.config.ID),
		Raise:          a.outbox.add,
		ReportsChanges: a.config.NoExport,
		QueueBytes:     a.config.QueueBytes,
		Tally:          &a.tally,
		Log:            a.config.Log,
	})
	a.vitals.Follow(r.engine)
	defer r.engine.Retire()

	// The session outlasts the drain, so that the receivers have this publisher in their list until its last update.
	lasting, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer stop()

	group, lasting := errgroup.WithContext(lasting)
	group.Go(func() error { return r.engine.Run(lasting) })
	group.Go(func() error { return r.stayConnected(lasting) })
	select {
	case <-lasting.Done():
	case <-ctx.Done():
		failure, failed := errors.AsType[sourceFailure](context.Cause(ctx))
		if failed {
			r.engine.Fail(failure)
		}
		r.goodbye.Store(!failed)
		r.engine.Drain(a.config.Drain, true)
		r.signOff()
		stop()
	}
	return group.Wait()
}

// signOff ends a session after a last report, which has the final counts.
func (r *registration) signOff() {
	const longest = 500 * time.Millisecond
	if !r.connected.Load() {
		return
	}
	r.leaving.Store(true)
	r.engine.Survey()
	select {
	case <-r.left:
	case <-time.After(longest):
	}
}

func (a *agent) hello(source engine.Description) link.Hello {
	hello := link.Hello{
		Version:        link.Version,
		CombinesRights: true,
		BindsDevices:   true,
		Name:           a.config.Name,
		MasksReads:     true,
		AnswersSurveys: true,
		TriesReceivers: true,
		ID:             a.config.ID,
		Instance:       a.instance,
		SourcePort:     a.config.SourcePort,
		NoExport:       a.config.NoExport,
		Yields:         a.config.Yield,
		Source:         source.Name,
		Simulated:      source.Simulated,
		Capability:     source.Capability,
	}
	if a.config.SourceAddress.IsValid() {
		hello.SourceAddress = a.config.SourceAddress.String()
	}

	hello.Capability.MinPeriod = max(hello.Capability.MinPeriod, a.config.MinPeriod)
	hello.Capability.MinDampening = max(hello.Capability.MinDampening, a.config.MinDampening)
	return hello
}

func (r *registration) stayConnected(ctx context.Context) error {
	defer close(r.left)
	defer r.confirmed()

	for complained := false; ; complained = true {
		assigned, err := r.session(ctx)
		_, refused := errors.AsType[refusal](err)
		_, outdated := errors.AsType[otherSchema](err)
		switch {
		case refused || outdated:
			return err
		case ctx.Err() != nil || r.leaving.Load():
			return nil
		case assigned:
			r.log.Warn("lost the parent; keeping the last terms", "hold", r.hold, "error", err)
			r.holdTimer = time.AfterFunc(r.hold, func() {
				r.engine.Apply(link.Assignment{Full: true})
				r.log.Warn("the hold time is over; stopped publishing")
			})
		case !complained:
			r.log.Warn("waiting for the parent", "error", err)
		}

		if !pause(ctx) {
			return nil
		}
	}
}

func (r *registration) confirmed() {
	if r.holdTimer != nil {
		r.holdTimer.Stop()
	}
}
