// Package netconf is the parent's NETCONF server, over SSH: RFC 6241 and 6242, with the datastores of RFC 8526, the
// monitoring of RFC 6022, and the notifications of RFC 5277 and 8640. It reaches the parent only through the door.
package netconf

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"sync"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/linecast/linecast/internal/auth/audit"
	"github.com/linecast/linecast/internal/auth/password"
	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/parent/admission"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/process/serve"
)

// acceptPause lets descriptors come free after a failure to accept.
const acceptPause = 100 * time.Millisecond

// A Server has no state but that of its connections. All its fields must be set.
type Server struct {
	Parent  door.Door
	HostKey ssh.Signer
	Users   *password.Checker
	Audit   *audit.Log
	Limits  limit.Limits
	// Gate holds each user to the limits together with other protocols.
	Gate *admission.Gate
	Log  *slog.Logger
	// RESTCONF is where that listens.
	RESTCONF net.Addr
}

// Serve returns when ctx has ended, and every session with it.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	var connections sync.WaitGroup
	defer connections.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	context.AfterFunc(ctx, func() { _ = listener.Close() }) // That is how Accept returns.

	tally := serve.Bounds{Total: s.Limits.Connections, Anonymous: s.Limits.Anonymous}.NewTally(s.Log)
	for {
		socket, err := listener.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return nil
		case err != nil:
			s.Log.Warn("cannot accept a NETCONF connection", "error", err)
			time.Sleep(acceptPause)
		case !tally.Admit(socket):
			_ = socket.Close() // Nothing was sent.
		default:
			connections.Go(func() {
				defer tally.Release(socket)
				defer socket.Close()
				if c := s.signIn(ctx, socket); c != nil {
					tally.SignIn(socket)
					c.serve(ctx)
				}
			})
		}
	}
}
