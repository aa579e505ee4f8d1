package h2

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"golang.org/x/net/http2"
)

// farewellTimeout is how long the last write may take.
const farewellTimeout = time.Second

var errIdle = errors.New("the connection was idle")

// A violation is a connection error (RFC 9113, 5.4.1).
type violation struct {
	code  http2.ErrCode
	cause error
}

func (v violation) Error() string {
	return "the receiver broke the rules of HTTP/2: " + v.cause.Error()
}
func (v violation) Unwrap() error { return v.cause }

// retire opens no more streams, and ends the connection after the last of those that are open. The caller holds mu.
func (c *Conn) retire(why error) {
	c.spent = cmp.Or(c.spent, why)
	for _, s := range c.unopened() {
		c.finish(s, unprocessed(why))
	}
	if len(c.open) == 0 {
		c.fail(why)
	}
}

// fail ends the connection now. The caller holds mu.
func (c *Conn) fail(err error) {
	if c.err != nil {
		return
	}
	c.err = err
	c.retire(err)
	for _, s := range c.open {
		c.finish(s, err)
	}
	broken, _ := errors.AsType[violation](err) // Without one the code is NO_ERROR.
	_ = c.framer.WriteGoAway(0, broken.code, nil)
	_ = c.wire.SetWriteDeadline(time.Now().Add(farewellTimeout))
	c.writable.Raise()
	close(c.failed)
}

func (c *Conn) unopened() []*stream {
	return slices.DeleteFunc(slices.Clone(c.unsent), func(s *stream) bool { return s.id != 0 })
}

func (c *Conn) underWay() []*stream { return slices.AppendSeq(c.unopened(), maps.Values(c.open)) }

func unprocessed(why error) error { return fmt.Errorf("%w: %w", ErrUnprocessed, why) }

// watch keeps all the timeouts with one timer, so that a request needs none.
func (c *Conn) watch() {
	timer := time.NewTimer(0)
	defer timer.Stop()
	var pinged time.Time
	for {
		select {
		case <-c.failed:
			return
		case <-timer.C:
		case <-c.used:
		}
		c.mu.Lock()
		now := time.Now()
		c.noteProgress(now)
		nextLook := c.expireStreams(now)
		next := min(c.expireIdle(now), c.probe(now, &pinged))
		c.resting = c.mayRest(now)
		if !c.resting {
			next = min(next, nextLook)
		}
		timer.Reset(next)
		c.mu.Unlock()
	}
}

// mayRest reports whether there is no progress to look for. A connection that is in steady use never rests.
func (c *Conn) mayRest(now time.Time) bool {
	sent := c.positions[inTransport]
	return c.reserved == 0 && sent.Taken >= sent.Offered && now.Sub(c.lastUsed) >= c.timeouts.Answer/looks
}

// expireStreams, expireIdle and probe each return how soon they must be called again.
func (c *Conn) expireStreams(now time.Time) time.Duration {
	next := c.timeouts.Answer / looks
	for _, s := range c.underWay() {
		if left := c.timeouts.Answer - now.Sub(s.progressed); left > 0 {
			next = min(next, left)
		} else {
			c.reset(s, http2.ErrCodeCancel, ErrTimeout)
		}
	}
	return next
}

func (c *Conn) expireIdle(now time.Time) time.Duration {
	if left := c.timeouts.Idle - now.Sub(c.lastUsed); left > 0 {
		return left
	}
	if c.reserved == 0 {
		c.fail(errIdle)
	}
	return c.timeouts.Idle
}

// probe takes any frame for a sign of life, since the answer to its PING may be behind others.
func (c *Conn) probe(now time.Time, pinged *time.Time) time.Duration {
	if left := c.timeouts.Silence - now.Sub(c.lastHeard); left > 0 {
		*pinged = time.Time{}
		return left
	}
	if pinged.IsZero() || !c.lastHeard.Before(*pinged) {
		*pinged = now
		_ = c.framer.WritePing(false, [8]byte{})
		c.writable.Raise()
	}
	left := c.timeouts.Ping - now.Sub(*pinged)
	if left <= 0 {
		c.fail(fmt.Errorf("the receiver did not answer a ping within %s", c.timeouts.Ping))
	}
	return left
}
