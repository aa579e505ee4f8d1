package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/linecast/linecast/internal/cli/client"
	"github.com/linecast/linecast/internal/receiver/message"
	"github.com/linecast/linecast/internal/receiver/output"
	"github.com/linecast/linecast/internal/yang/codec"
)

var (
	errEnough = errors.New("enough updates")
	errEnded  = errors.New("the subscription has ended")
)

type subscribeOptions struct {
	parent   clientOptions
	modules  moduleOptions
	terms    client.Terms
	format   output.Format
	onChange bool
	count    int
}

func (o *subscribeOptions) parse(f *flags) error {
	o.parent.define(f)
	o.modules.define(f)
	f.Var(centiseconds{(*span)(&o.terms.Period)}, "period", "the `TIME` between updates (default 1s)")
	f.BoolVar(&o.onChange, "on-change", false, "get the data once, and then each change")
	f.Var(centiseconds{(*span)(&o.terms.Dampening)}, "dampening", "with --on-change, the least `TIME` between a publisher's updates")
	f.Var(choice[string]{&o.terms.Datastore, []string{"operational", "running"}}, "datastore", "the `DATASTORE`, operational or running")
	f.Var(choice[output.Format]{&o.format, []output.Format{output.Text, output.JSON}}, "format", "print in the `FORMAT` text or json")
	f.Var(bounded[int]{&o.count, 1, math.MaxInt32}, "count", "exit after `N` updates")
	switch err := f.parse(); {
	case err != nil:
		return err
	case o.onChange && f.given("period"):
		return usageError("give --period or --on-change, not both")
	case !o.onChange && f.given("dampening"):
		return usageError("--dampening needs --on-change")
	case f.given("period") && o.terms.Period == 0:
		return usageError("--period must be at least 10ms")
	case !o.onChange:
		o.terms.Period = cmp.Or(o.terms.Period, time.Second)
	}
	o.terms.XPath = f.operand
	return nil
}

func runSubscribe(ctx context.Context, f *flags) error {
	o := subscribeOptions{format: output.Text, terms: client.Terms{Datastore: "operational"}}
	if err := o.parse(f); err != nil {
		return err
	}
	set, err := o.modules.load(warningLog())
	if err != nil {
		return err
	}
	parent, err := o.parent.connect()
	if err != nil {
		return printableError(err)
	}
	// A closed pipe or terminal must not end the process before it has deleted the subscription.
	signal.Ignore(syscall.SIGPIPE)
	ctx, stop := signal.NotifyContext(ctx, syscall.SIGHUP)
	defer stop()
	subscription, err := parent.Establish(context.WithoutCancel(ctx), o.terms)
	if err != nil {
		return printableError(err)
	}
	printer := &output.Printer{Schema: set, Format: o.format, To: os.Stdout}
	err = subscription.Read(ctx, func(notification []byte) error { return o.show(ctx, printer, notification) })
	if errors.Is(err, errEnded) {
		return printableError(err)
	} else if ctx.Err() != nil || errors.Is(err, errEnough) || errors.Is(err, syscall.EPIPE) {
		err = nil
	}
	if failure := subscription.Delete(context.WithoutCancel(ctx)); failure != nil {
		return errors.Join(printableError(err), printableError(fmt.Errorf("subscription %d is left to expire: %w", subscription.ID, failure)))
	}
	return printableError(err)
}

func (o *subscribeOptions) show(ctx context.Context, printer *output.Printer, notification []byte) error {
	m, err := message.Decode(printer.Schema, message.Origin{Encoding: codec.JSON, Received: time.Now()}, notification)
	if err != nil {
		return err
	}
	if err := printer.Message(ctx, m); err != nil {
		return err
	}
	switch {
	case m.Kind == message.Terminated || m.Kind == message.Completed:
		return fmt.Errorf("%w: %s", errEnded, cmp.Or(m.Reason, m.Kind))
	case m.IsUpdate() && o.count == 1:
		return errEnough
	case m.IsUpdate() && o.count > 1:
		o.count--
	}
	return nil
}
