package cli

import (
	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/receiver"
	"github.com/linecast/linecast/internal/receiver/exporter"
	"github.com/linecast/linecast/internal/receiver/server"
)

type prometheusFlags struct {
	address string
	limit   int
}

func (o *prometheusFlags) define(f *command.Flags) {
	o.limit = exporter.DefaultLimit
	f.StringVar(&o.address, "prometheus", "", "serve the received values to Prometheus at `ADDR`, over plain HTTP")
	f.Var(command.Count(&o.limit), "prometheus-series", "the greatest number `N` of series; more are refused")
}

func (o *prometheusFlags) check(f *command.Flags) error {
	if o.address == "" && f.Given("prometheus-series") {
		return command.UsageError("--prometheus-series needs --prometheus")
	}
	return nil
}

// open adds the exporter to the outputs and to the sockets, if it is asked for.
func (o *prometheusFlags) open(to *receiver.Config, sockets *server.Options) {
	if o.address == "" {
		return
	}

	values := exporter.New(exporter.Config{Schema: to.Schema, Limit: o.limit, Log: to.Log})
	to.Outputs = append(to.Outputs, values.Write)
	sockets.Prometheus = o.address
	sockets.Values = values
}
