// Package service has the flags of the commands that keep running, and names the flag to blame for an error.
// It imports nothing of the parent or the receiver, because linecast-agent links it.
package service

import (
	"time"

	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/process/logging"
	"github.com/linecast/linecast/internal/process/metrics"
)

// Logging defines the flags of a service's log. A log in JSON also gets the error that ends the command.
func Logging(f *command.Flags) *logging.Options {
	o := &logging.Options{Format: logging.Text, Level: logging.Info}
	f.Var(command.Choice(&o.Format, logging.Text, logging.JSON), "log-format", "log in the `FORMAT` text or json")
	f.Var(command.Choice(&o.Level, logging.Info, logging.Warn, logging.Error), "log-level",
		"the lowest `LEVEL` that is logged: info, warn or error")

	f.LogFailure = func(err error) bool {
		if o.Format != logging.JSON {
			return false
		}
		o.Open().Error("failed", "error", err)
		return true
	}
	return o
}

// Metrics defines the flags of a service's metrics.
func Metrics(f *command.Flags, o *metrics.Options) {
	o.Version = f.Version
	f.StringVar(&o.Listen, "metrics-listen", "", "serve Prometheus metrics at `ADDR`, over plain HTTP")
	f.BoolVar(&o.Profiles, "pprof", false, "also serve Go's profiles there, under /debug/pprof/")
}

// CheckMetrics fails if the flags of Metrics do not go together.
func CheckMetrics(o metrics.Options) error {
	if o.Profiles && o.Listen == "" {
		return command.UsageError("--pprof needs --metrics-listen")
	}
	return nil
}

// Drain defines --drain.
func Drain(f *command.Flags, drain *time.Duration) {
	f.Var(command.Span(drain), "drain", "the `TIME` for which queued messages are still delivered after SIGTERM")
}
