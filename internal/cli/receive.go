package cli

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"

	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/flags"
	"github.com/linecast/linecast/internal/cli/service"
	"github.com/linecast/linecast/internal/notif/udp"
	"github.com/linecast/linecast/internal/process/logging"
	"github.com/linecast/linecast/internal/receiver"
	"github.com/linecast/linecast/internal/receiver/datagram"
	"github.com/linecast/linecast/internal/receiver/output"
	"github.com/linecast/linecast/internal/yang/schema"
)

var receiveCommand = command.Command{
	Name:    "receive",
	Summary: "take notifications, print them, and name the publishers whose pieces are missing",
	Example: "--dir collector --format text",
	Define:  defineReceive,
}

type receiveFlags struct {
	config  receiver.Config
	inputs  inputFlags
	kafka   kafkaFlags
	series  prometheusFlags
	modules flags.Modules
	parent  flags.Client
	logging *logging.Options
	format  output.Format
	merge   bool
	strict  bool
}

func defineReceive(f *command.Flags) command.Action {
	o := &receiveFlags{
		config:  receiver.Config{Grace: receiver.DefaultGrace, Reassembly: datagram.DefaultLimits},
		logging: service.Logging(f),
		format:  output.JSON,
	}
	o.inputs.define(f)
	o.kafka.define(f)
	o.series.define(f)
	o.modules.Define(f)
	o.parent.DefineWithDir(f, "parent-dir")

	f.Var(command.Choice(&o.format, output.JSON, output.Text, output.None), "format",
		"print in the `FORMAT` json, text or none; with --prometheus the default is none")
	f.BoolVar(&o.merge, "merge", false, "print one record a period, with the publishers' pieces joined")
	f.BoolVar(&o.strict, "check", false,
		"exit with status 1 after a finding, a message that was refused or undelivered, or no message at all")
	f.Var(command.Span(&o.config.Grace), "grace",
		"the `TIME` by which a message may be late before it counts as missing")

	reassembly := &o.config.Reassembly
	f.Var(command.Span(&reassembly.Time), "reassembly-time",
		"the `TIME` for which segments wait for the rest of their message")
	f.Var(command.Count(&reassembly.Bytes), "reassembly-bytes", "the `BYTES` that waiting segments may take")
	f.Var(command.Number(&reassembly.Segments, 1, udp.MaxSegments), "max-segments",
		"the greatest number `N` of segments in a message")

	return func(ctx context.Context) error {
		if err := o.inputs.checkCapture(f); err != nil {
			return err
		}
		if err := o.kafka.check(f); err != nil {
			return err
		}
		if err := o.series.check(f); err != nil {
			return err
		}

		if o.series.address != "" && !f.Given("format") && !o.merge {
			o.format = output.None
		}
		return o.run(ctx)
	}
}

func (o *receiveFlags) run(ctx context.Context) error {
	log := o.logging.Open()
	set, err := o.loadModules(ctx, log)
	if err != nil {
		return err
	}

	config := o.config
	config.Log = log
	config.Schema = set
	config.Fold = o.strict

	var r *receiver.Receiver
	closeKafka, err := o.kafka.open(&config, func(err error) { r.Undelivered(err) })
	if err != nil {
		return err
	}

	o.series.open(&config, &o.inputs.server)

	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var printing error
	o.addPrinter(&config, func(err error) {
		printing = fmt.Errorf("cannot print: %w", err)
		stop()
	})

	r = receiver.New(config)
	receiving := o.inputs.feed(ctx, r, log)
	closing := closeKafka()
	return o.conclude(r, errors.Join(receiving, closing, printing))
}

func (o *receiveFlags) loadModules(ctx context.Context, log *slog.Logger) (*schema.Set, error) {
	if !o.parent.Given() || o.modules.HasDirs() {
		return o.modules.Load(log)
	}

	set, err := o.fetchModules(ctx)
	if err == nil || o.series.address != "" { // Without their modules, series would get other names.
		return set, flags.AdviseOnServer(err)
	}
	log.Warn("going on with the built-in modules", "cause", flags.AdviseOnServer(err))
	return o.modules.Load(log)
}

func (o *receiveFlags) fetchModules(ctx context.Context) (*schema.Set, error) {
	parent, err := o.parent.Connect(ctx)
	if err != nil {
		return nil, err
	}
	return o.modules.Fetch(ctx, parent)
}

func (o *receiveFlags) addPrinter(to *receiver.Config, failed func(error)) {
	printer := &output.Printer{Schema: to.Schema, Format: o.format, To: os.Stdout, Failed: failed}
	if o.merge {
		to.Periods = printer.Period
		to.Others = printer.Message
	} else {
		to.Outputs = append(to.Outputs, printer.Message)
	}
}

// conclude prints the summary, unless the receiver has failed before it got anything.
func (o *receiveFlags) conclude(r *receiver.Receiver, failure error) error {
	if failure != nil && r.Totals() == (receiver.Totals{}) {
		return failure
	}

	summarizing := r.Summarize(os.Stderr)
	return errors.Join(failure, summarizing, o.verdict(r.Totals()))
}

func (o *receiveFlags) verdict(t receiver.Totals) error {
	switch {
	case o.inputs.capture != "" && t.Undelivered > 0:
		return fmt.Errorf("%d of the capture's messages were not delivered", t.Undelivered)
	case o.strict && t.Findings+t.Refused+t.Undelivered > 0:
		return errors.New("the check failed")
	case o.strict && t.Messages == 0:
		return errors.New("the check failed: it saw no message")
	}
	return nil
}
