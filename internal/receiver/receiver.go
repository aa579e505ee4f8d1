// Package receiver is the collector's side: it takes notifications, hands them on as JSON,
// and checks that none is missing.
package receiver

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"net/netip"
	"time"

	"github.com/linecast/linecast/internal/receiver/datagram"
	"github.com/linecast/linecast/internal/receiver/integrity"
	"github.com/linecast/linecast/internal/receiver/message"
	"github.com/linecast/linecast/internal/yang/schema"
)

const (
	// DefaultGrace covers a publisher's retry.
	DefaultGrace = 5 * time.Second
	tickInterval = 100 * time.Millisecond
	// catchUpTime is what publishers get to deliver their queues after the output has kept them waiting.
	catchUpTime = 30 * time.Second
)

// An Output takes a message. Only if it returns nil is the message acknowledged. Calls may overlap.
type Output func(context.Context, *message.Message) error

// A Config says where messages go.
type Config struct {
	Schema *schema.Set
	// Outputs get each message, in this order.
	Outputs []Output
	// Periods, unless nil, gets each period when it is over, and Others each message that is in none.
	Periods    func(integrity.Period)
	Others     Output
	Grace      time.Duration
	Reassembly datagram.Limits
	Log        *slog.Logger
	// Fold logs a run of like findings or refusals as one line.
	Fold bool
}

// A Receiver is what all inputs share. It is safe for concurrent use.
type Receiver struct {
	*Tally
	config    Config
	checker   *integrity.Checker
	assembler *datagram.Assembler
	returned  returned
}

// New returns a receiver. Run or ReadCapture gives it its time.
func New(config Config) *Receiver {
	tally := newTally(config.Log, config.Fold)
	return &Receiver{
		Tally: tally, config: config, assembler: datagram.NewAssembler(config.Reassembly, tally.Refuse),
		checker:  integrity.New(integrity.Config{Grace: config.Grace, Report: tally.report, Periods: config.Periods}),
		returned: returned{at: map[retryKey]time.Time{}},
	}
}

// take records a message only once the outputs have it, so that a retry of one that they failed is no duplicate.
func (r *Receiver) take(ctx context.Context, m *message.Message) error {
	if r.checker.Repeats(m) {
		return nil
	}
	switch err := r.deliver(ctx, m); {
	case err == nil:
		r.returned.settle(m)
	case m.Transport == message.HTTPS:
		r.giveBack(m, err)
		return err
	default:
		r.Undelivered(err)
	}

	publisher, inPeriod := r.checker.Record(m)
	r.count(integrity.Subject{Node: m.Node, Subscription: m.Subscription, Publisher: publisher})
	if r.config.Others != nil && !inPeriod {
		return r.config.Others(ctx, m)
	}
	return nil
}

// giveBack notes a message that is not lost yet, because its sender learns of the failure.
func (r *Receiver) giveBack(m *message.Message, cause error) {
	if errors.Is(cause, context.Canceled) { // The sender has gone, or the receiver is stopping.
		return
	}
	r.countReturn(cause)
	if !r.returned.add(m) {
		r.Undelivered(cause)
	}
}

func (r *Receiver) giveUp(returnedBy time.Time) {
	for range r.returned.expire(returnedBy) {
		r.Undelivered(errNotRetried)
	}
}

func (r *Receiver) deliver(ctx context.Context, m *message.Message) (err error) {
	if m.Transport == message.HTTPS {
		hold := func() { r.checker.Hold(time.Now().Add(catchUpTime)) }
		slow := time.AfterFunc(max(r.config.Grace/2, time.Second), hold)
		defer func() {
			if !slow.Stop() || (err != nil && !errors.Is(err, message.ErrTooLarge) && ctx.Err() == nil) {
				hold()
			}
		}()
	}

	for _, output := range r.config.Outputs {
		if err := output(ctx, m); err != nil {
			return err
		}
	}
	return nil
}

// Datagram takes a UDP-notif message or segment.
func (r *Receiver) Datagram(d datagram.Datagram) {
	origin, body, complete := r.assembler.Add(d)
	if !complete {
		return
	}
	if m, err := message.Decode(r.config.Schema, origin, body); err != nil {
		r.Refuse(d.Source, err)
	} else if err := r.take(context.Background(), m); err != nil {
		r.Undelivered(err)
	}
}

// Run judges by the clock until ctx ends. Call Finish once the inputs have ended too.
func (r *Receiver) Run(ctx context.Context) {
	for ticks := time.Tick(tickInterval); ; {
		select {
		case <-ticks:
			r.tick(time.Now())
		case <-ctx.Done():
			return
		}
	}
}

func (r *Receiver) tick(now time.Time) {
	r.assembler.Expire(now)
	r.checker.Tick(now)
	r.giveUp(now.Add(-retryTime))
	r.endRuns(now)
}

// Finish judges what is left.
func (r *Receiver) Finish(now time.Time) {
	r.assembler.Close()
	r.checker.Finish(now)
	r.giveUp(time.Now())
	r.endAllRuns()
}

// ReadCapture runs and finishes the receiver on a capture's own time. A port other than 0 selects by destination.
func (r *Receiver) ReadCapture(ctx context.Context, file io.Reader, port uint16) error {
	r.everyLine()
	p := &playback{receiver: r}
	err := datagram.ReadCapture(ctx, file, port, p)
	r.Finish(p.now)
	return err
}

type playback struct {
	receiver    *Receiver
	now, ticked time.Time
}

func (p *playback) Datagram(d datagram.Datagram) {
	if d.Received.After(p.now) {
		p.now = d.Received
	}
	if p.now.Sub(p.ticked) >= tickInterval {
		p.ticked = p.now
		p.receiver.tick(p.now)
	}
	p.receiver.Datagram(d)
}

func (p *playback) Refuse(source netip.AddrPort, cause error) { p.receiver.Refuse(source, cause) }
