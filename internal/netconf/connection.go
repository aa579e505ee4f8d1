package netconf

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"golang.org/x/crypto/ssh"
	"golang.org/x/sync/semaphore"

	"github.com/linecast/linecast/internal/auth"
	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/process/serve"
)

const (
	// mostChannels bounds what one connection can make the SSH library buffer, which is 2 MiB for each.
	mostChannels = 4
	// closeTimeout is how long a client has to close a channel that is cut short, before it loses its connection.
	closeTimeout = time.Second
)

// An ending is the cause with which a session's context ends.
type ending struct {
	reason door.Ending
	// problem is for the client and the log. It is empty where the client has chosen to go.
	problem string
}

func (e ending) Error() string { return string(e.reason) + ": " + e.problem }

func endingOf(ctx context.Context) ending {
	if e, ok := errors.AsType[ending](context.Cause(ctx)); ok {
		return e
	}
	return ending{door.OtherEnding, "the parent is stopping"}
}

// deadline ends a session unless the function that it returns is called in time. That reports true at most once.
func deadline(stop context.CancelCauseFunc, most time.Duration, flag limit.Flag, problem string) (met func() bool) {
	return time.AfterFunc(most, func() { stop(ending{door.TimedOut, flag.Expired(problem, most)}) }).Stop
}

// A connection is that of a client who has signed in.
type connection struct {
	*Server
	ssh      *ssh.ServerConn
	channels <-chan ssh.NewChannel
	requests <-chan *ssh.Request
	identity auth.Identity
	marker   *serve.Marker
}

func (c *connection) close() { _ = c.ssh.Close() } // It may be closed already.

// serve returns when the connection has closed, and its sessions have ended.
func (c *connection) serve(ctx context.Context) {
	var work sync.WaitGroup
	defer work.Wait()
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(ending{reason: door.Dropped})

	room := semaphore.NewWeighted(mostChannels)
	work.Go(func() { ssh.DiscardRequests(c.requests) }) // So there is no forwarding from the node.
	work.Go(func() {
		stop(c.awaitLapse(ctx))

		// The sessions have a moment to say why they end.
		grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), closeTimeout)
		defer cancel()
		_ = room.Acquire(grace, mostChannels)
		c.close()
	})

	// A refusal that cannot be sent is one that nobody waits for.
	for offered := range c.channels {
		switch {
		case offered.ChannelType() != "session":
			_ = offered.Reject(ssh.Prohibited, "linecast offers only the netconf subsystem")
		case ctx.Err() != nil || !room.TryAcquire(1):
			_ = offered.Reject(ssh.ResourceShortage, fmt.Sprintf("a connection has at most %d sessions", mostChannels))
		default:
			work.Go(func() {
				defer room.Release(1)
				c.serveChannel(ctx, offered)
			})
		}
	}
}

// awaitLapse returns when the credentials are no longer good, or with nil when ctx ends.
func (c *connection) awaitLapse(ctx context.Context) error {
	lapse := c.identity.AwaitLapse(ctx)
	if lapse == nil {
		return nil
	}
	c.audit(nil, "SSH", "", lapse)
	if refusal, ok := errors.AsType[auth.Refusal](lapse); ok {
		return ending{door.OtherEnding, string(refusal)}
	}
	c.Log.Error("cannot check credentials, so a NETCONF session ends", "error", lapse)
	return ending{door.OtherEnding, "the server cannot check credentials; its log says why"}
}

// serveChannel grants one request, for the netconf subsystem (RFC 6242, 3).
func (c *connection) serveChannel(ctx context.Context, offered ssh.NewChannel) {
	channel, requests, err := offered.Accept()
	if err != nil {
		return
	}

	var work sync.WaitGroup
	defer work.Wait()
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(ending{reason: door.Dropped})
	closed := make(chan struct{})
	defer close(closed)
	work.Go(func() {
		<-ctx.Done()
		c.hangUp(channel, endingOf(ctx), closed)
	})

	// Nothing reads the channel until then, so what the client sends stays in memory.
	inTime := deadline(stop, c.Limits.BodyTime, limit.BodyTime, "the client does not ask for the netconf subsystem")
	defer inTime()
	for request := range requests {
		granted := asksForNETCONF(request) && inTime()
		_ = request.Reply(granted, nil) // A broken connection ends the loop.
		if granted {
			work.Go(func() { newSession(c, channel, stop).run(ctx) })
		}
	}
}

func asksForNETCONF(request *ssh.Request) bool {
	var subsystem struct{ Name string }
	return request.Type == "subsystem" && ssh.Unmarshal(request.Payload, &subsystem) == nil &&
		subsystem.Name == "netconf"
}

// hangUp closes a channel. Only the client's answer, or the end of the connection, ends a read or a write on it.
func (c *connection) hangUp(channel ssh.Channel, why ending, closed <-chan struct{}) {
	patience := closeTimeout
	if why.problem == "" {
		patience = c.Limits.WriteTime // The client may still be reading the last replies.
	}
	defer time.AfterFunc(patience, c.close).Stop()

	// Each of these fails if the client has gone.
	var exit struct{ Status uint32 }
	if why.problem != "" {
		exit.Status = 1
		_, _ = fmt.Fprintf(channel.Stderr(), "linecast ends the session: %s\n", why.problem)
	}
	_, _ = channel.SendRequest("exit-status", false, ssh.Marshal(exit))
	_ = channel.Close() // Unlike CloseWrite, it is safe while the session writes.
	<-closed
}
