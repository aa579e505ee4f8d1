package door

import (
	"context"
	"net/netip"
	"sync/atomic"

	"github.com/linecast/linecast/internal/parent/rights"
)

// Sessions is the register of NETCONF's sessions. It is safe for concurrent use.
type Sessions interface {
	// Capabilities returns those for the server's hello.
	Capabilities() []string
	// Begin gives a session its id. The caller must then call End.
	Begin(context.Context, *Session)
	// End releases the session's lock, and ends its subscriptions.
	End(context.Context, *Session, Ending)

	// Lock keeps all others from editing the configuration, whatever their protocol (RFC 6241, 7.5).
	Lock(*Session) error
	Unlock(*Session) error
}

// A Session is one of NETCONF.
type Session struct {
	ID   uint32
	User rights.User
	Host netip.Addr
	// Kill asks the protocol to end the session. It does not block.
	Kill func()

	// The protocol keeps these counts (RFC 6022, 2.1.4).
	RPCs, BadRPCs, Errors, Notifications atomic.Uint32
}

// Number returns the id, or 0 for no session.
func (s *Session) Number() uint32 {
	if s == nil {
		return 0
	}
	return s.ID
}

// An Ending is why a session has ended.
type Ending string

// The termination reasons of RFC 6470.
const (
	Closed      Ending = "closed"
	Killed      Ending = "killed"
	Dropped     Ending = "dropped"
	TimedOut    Ending = "timeout"
	BadHello    Ending = "bad-hello"
	OtherEnding Ending = "other"
)
