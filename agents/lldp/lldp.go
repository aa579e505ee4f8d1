// Package lldp is the source for a host's LLDP ports and neighbours, as ieee802-dot1ab-lldp.
// It asks lldpd through lldpcli, because the daemon's own protocol changes from one version to the next.
package lldp

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/linecast/linecast/agents"
)

const (
	// DefaultSocket is where lldpd listens unless it is told otherwise.
	DefaultSocket = "/var/run/lldpd.socket"

	lldpPath = "/ieee802-dot1ab-lldp:lldp"
	// pollInterval is for the local system and its ports, of whose changes lldpd does not tell.
	pollInterval = 5 * time.Second
	// retryPause is the time between two looks for an lldpd that is away.
	retryPause = time.Second
)

// Config says where lldpd is.
type Config struct {
	// Socket is the path of lldpd's control socket. Empty means DefaultSocket.
	Socket string
}

// New returns the source. It fails if lldpcli is not installed, or may not be run. lldpd itself may start later.
func New(config Config) (agents.Source, error) {
	program, err := findClient()
	if err != nil {
		return agents.Source{}, err
	}
	s := source{client{program: program, socket: cmp.Or(config.Socket, DefaultSocket)}}
	return agents.NewSource(agents.Program{Name: "lldp", Setup: s.setUp, Publish: s.follow}), nil
}

type source struct{ client client }

func (s source) setUp(ctx context.Context, store *agents.Store) error {
	if err := store.Own(ctx, lldpPath); err != nil {
		return fmt.Errorf("this source needs ieee802-dot1ab-lldp, which does not fit the device's modules: %w", err)
	}
	top, err := store.Resolve(ctx, lldpPath)
	if err != nil {
		return err
	}

	return top.Poll(ctx, pollInterval, func(ctx context.Context) error {
		state, err := s.client.read(ctx)
		if err != nil {
			return err
		}
		if err := top.Offer(ctx, state.record()); err != nil {
			return err
		}
		return store.SetProblem(ctx, nil)
	})
}

// follow has the data read again at each of lldpd's events, and says so while lldpd is away.
func (s source) follow(ctx context.Context, store *agents.Store) error {
	var shown string
	for ctx.Err() == nil {
		_, problem := s.client.read(ctx)
		if problem == nil {
			shown = ""
			problem = s.watch(ctx, store)
		}
		if ctx.Err() == nil && problem.Error() != shown {
			shown = problem.Error()
			_ = store.SetProblem(ctx, problem) // It fails only when ctx ends.
		}

		select {
		case <-ctx.Done():
		case <-time.After(retryPause):
		}
	}
	return nil
}

// watch returns why it has ended.
func (s source) watch(ctx context.Context, store *agents.Store) error {
	top, err := store.Resolve(ctx, lldpPath)
	if err != nil {
		return err
	}
	if err := store.SetProblem(ctx, nil); err != nil {
		return err
	}
	top.PollNow()
	return s.client.watch(ctx, top.PollNow)
}
