// Package h2 is an HTTP/2 client (RFC 9113) for one job: many requests side by side, each with its body
// in memory and a short answer. It gathers their frames into few writes, and says which were not processed.
package h2

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"sync"
	"time"

	"golang.org/x/net/http2"

	"github.com/linecast/linecast/internal/process/wake"
)

// The values that hold until SETTINGS changes them (RFC 9113, 6.5.2), and the protocol's limits.
const (
	defaultWindow    = 65535
	defaultFrameSize = 16384
	defaultTableSize = 4096
	maxWindow        = math.MaxInt32
	maxStreamID      = math.MaxInt32
)

// These bound what a server can make a connection hold.
const (
	maxStreams = 256
	// MaxBody is how much of an answer's body is read.
	MaxBody        = 64 << 10
	maxHeaderBlock = 64 << 10
	// maxBacklog is for the replies to a server that sends and does not read.
	maxBacklog = 64 << 10
	// receiveWindow is so far above MaxBody that a stream never needs more.
	receiveWindow = 1 << 20
)

var (
	// ErrSpent says that a connection takes no more requests.
	ErrSpent = errors.New("the receiver closed the connection")
	// ErrUnprocessed says that the server has certainly not acted on a request (RFC 9113, 8.7).
	ErrUnprocessed = errors.New("the receiver did not take the request")
	// ErrCutShort says that the server answered with success, and did not take the rest of the body.
	ErrCutShort = errors.New("the receiver answered before it had the whole message, and did not read the rest")
	// ErrTimeout says that a request has had no answer, and made no progress, for Timeouts.Answer.
	ErrTimeout = errors.New("the receiver did not answer in time")

	errClosed = errors.New("the connection was given up")
)

// Timeouts are how long a connection waits. All must be positive.
type Timeouts struct {
	// Answer counts from the last progress of a request's upload.
	Answer time.Duration
	// A server that has sent nothing for Silence gets a PING, and counts as dead after Ping more.
	Silence, Ping time.Duration
	// Idle is how long the connection lasts without a request.
	Idle time.Duration
}

// A Conn is a connection to a server. Do is safe for concurrent use; Reserve and Drain take one caller at a time.
// It has three goroutines, to read, to write and to watch the time, which end when it fails or is closed.
type Conn struct {
	wire     net.Conn
	timeouts Timeouts
	tasks    sync.WaitGroup
	// writable wakes the writer, roomy whoever waits in Reserve or Drain, and used a watcher that rests.
	writable, roomy, used wake.Signal
	failed                chan struct{}
	// spare has streams to use again.
	spare sync.Pool

	mu sync.Mutex
	// framer writes to out, which the writer empties.
	framer *http2.Framer
	out    bytes.Buffer
	heads  *headEncoder
	// open has the streams that the server knows of, and unsent those with frames left to write, in turn.
	open   map[uint32]*stream
	unsent []*stream
	nextID uint32
	// reserved counts the requests from Reserve until their end.
	reserved int
	// These are the server's settings. streamLimit is 0 until they have come.
	streamLimit, frameSize int
	initialWindow          int64
	window                 int64
	lastHeard, lastUsed    time.Time
	// dataSent, widestWindow and positions, which are those of the watcher's last look, show progress.
	dataSent, widestWindow int64
	positions              [levels]Position
	wantsHTTP1             bool
	// resting is set while the watcher does not look for progress.
	resting bool
	// spent is why no more streams are opened, and err why the connection has ended.
	spent, err error
}

// New starts HTTP/2 on a connection, which it closes in the end. Each of its writes is a whole batch of frames.
func New(wire net.Conn, timeouts Timeouts) *Conn {
	c := &Conn{
		wire: wire, timeouts: timeouts, writable: wake.New(), roomy: wake.New(), failed: make(chan struct{}),
		used: wake.New(), heads: newHeadEncoder(), open: map[uint32]*stream{}, nextID: 1,
		frameSize: defaultFrameSize, initialWindow: defaultWindow, window: defaultWindow,
		widestWindow: defaultWindow, lastHeard: time.Now(), lastUsed: time.Now(),
	}
	// Here and elsewhere the framer cannot fail: it writes valid frames to memory.
	c.framer = http2.NewFramer(&c.out, nil)
	c.out.WriteString(http2.ClientPreface)
	_ = c.framer.WriteSettings(
		http2.Setting{ID: http2.SettingEnablePush, Val: 0},
		http2.Setting{ID: http2.SettingInitialWindowSize, Val: receiveWindow},
		http2.Setting{ID: http2.SettingMaxHeaderListSize, Val: maxHeaderBlock},
	)
	_ = c.framer.WriteWindowUpdate(0, receiveWindow-defaultWindow)
	c.writable.Raise()
	c.tasks.Go(c.write)
	c.tasks.Go(newReader(c).run)
	c.tasks.Go(c.watch)
	return c
}

// TryReserve takes room for one call of Do, which must follow, if there is room now.
func (c *Conn) TryReserve() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.spent != nil || c.reserved >= c.streamLimit {
		return false
	}
	c.reserved++
	return true
}

// Reserve waits until TryReserve succeeds. It returns ErrSpent once it never will, and the streams have ended.
func (c *Conn) Reserve(ctx context.Context) error {
	for !c.TryReserve() {
		select {
		case <-c.roomy:
		case <-c.failed:
			return fmt.Errorf("%w: %w", ErrSpent, c.err)
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
	return nil
}

// Drain waits until no request is under way.
func (c *Conn) Drain(ctx context.Context) error {
	for c.busy() {
		select {
		case <-c.roomy:
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
	return nil
}

// WantsHTTP1 reports whether the server has sent HTTP_1_1_REQUIRED (RFC 9113, 7).
func (c *Conn) WantsHTTP1() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.wantsHTTP1
}

func (c *Conn) busy() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.reserved > 0
}

// Close fails the requests under way, and returns when the goroutines have ended.
func (c *Conn) Close() {
	c.mu.Lock()
	c.fail(errClosed)
	c.mu.Unlock()
	_ = c.wire.Close()
	c.tasks.Wait()
}
