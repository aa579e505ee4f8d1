package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/linecast/linecast/internal/cli/client"
	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/flags"
	"github.com/linecast/linecast/internal/process/logging"
	"github.com/linecast/linecast/internal/receiver/message"
	"github.com/linecast/linecast/internal/receiver/output"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/schema"
)

var subscribeCommand = command.Command{
	Name:     "subscribe",
	Operands: "XPATH",
	Summary:  "print a subscription's updates until Ctrl-C",
	Example:  "/interfaces/interface/oper-status --on-change --dir node",
	Define:   defineSubscribe,
}

var (
	errEnough = errors.New("enough updates")
	errEnded  = errors.New("the subscription has ended")
)

type subscribeFlags struct {
	parent  flags.Client
	modules flags.Modules
	terms   client.Terms
	format  output.Format
	count   int
}

func defineSubscribe(f *command.Flags) command.Action {
	o := &subscribeFlags{format: output.Text}
	o.parent.Define(f)
	o.modules.Define(f)
	terms := flags.Terms(f)

	f.Var(command.Choice(&o.format, output.Text, output.JSON), "format", "print in the `FORMAT` text or json")
	f.Var(command.Count(&o.count), "count", "exit after `N` updates")

	return func(ctx context.Context) (err error) {
		o.terms, err = terms()
		if err != nil {
			return err
		}
		return o.run(ctx)
	}
}

func (o *subscribeFlags) run(ctx context.Context) error {
	set, err := o.modules.Load(logging.Warnings())
	if err != nil {
		return err
	}

	parent, err := o.parent.Connect(ctx)
	if err != nil {
		return flags.AdviseOnServer(err)
	}

	var unfetched error
	if o.format == output.Text && !o.modules.HasDirs() {
		var fetched *schema.Set
		fetched, unfetched = o.modules.Fetch(ctx, parent)
		set = cmp.Or(fetched, set)
	}

	// A closed pipe or terminal must not end the process before it has deleted the subscription.
	signal.Ignore(syscall.SIGPIPE)
	ctx, stop := signal.NotifyContext(ctx, syscall.SIGHUP)
	defer stop()

	subscription, err := parent.Establish(context.WithoutCancel(ctx), o.terms)
	if err != nil {
		return flags.AdviseOnServer(err)
	}

	if unfetched != nil { // It is told only now, so that a parent that is down makes one error.
		logging.Warnings().Warn("a device's lists are shown without keys", "cause", flags.AdviseOnServer(unfetched))
	}

	printer := &output.Printer{Schema: set, Format: o.format, To: os.Stdout}
	err = subscription.Read(ctx, func(notification []byte) error { return o.show(ctx, printer, notification) })
	if errors.Is(err, errEnded) {
		return flags.AdviseOnServer(err)
	}
	if ctx.Err() != nil || errors.Is(err, errEnough) || errors.Is(err, syscall.EPIPE) {
		err = nil
	}

	left := subscription.Delete(context.WithoutCancel(ctx))
	if left != nil {
		left = fmt.Errorf("subscription %d is left to expire: %w", subscription.ID, left)
	}
	return errors.Join(flags.AdviseOnServer(err), flags.AdviseOnServer(left))
}

func (o *subscribeFlags) show(ctx context.Context, printer *output.Printer, notification []byte) error {
	origin := message.Origin{Encoding: codec.JSON, Received: time.Now()}
	m, err := message.Decode(printer.Schema, origin, notification)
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
