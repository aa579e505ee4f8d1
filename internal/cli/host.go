package cli

import (
	"context"
	"log/slog"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/node/host"
)

var hostCommand = command.Command{
	Name:    "host",
	Summary: "run a parent, and an agent for each kind of this machine's own data",
	Example: "--dir node",
	Define:  defineHost,
}

func defineHost(f *command.Flags) command.Action {
	parent := defineParentFlags(f)
	places := host.DefaultPlaces
	var chosen []string

	f.Var(command.List(&chosen), "source",
		"run the source `KIND`: "+namesOfSources()+"; may be repeated (default all that this machine supports)")
	f.StringVar(&places.Root, "root", places.Root,
		"system: the directory `D` where the host's root is mounted, for a node in a container")
	defineLLDPSocket(f, &places)

	return func(ctx context.Context) error {
		sources, err := chooseSources(host.Sources(places), chosen)
		if err != nil {
			return err
		}
		if f.Given("root") {
			if err := checkRoot(sources); err != nil {
				return err
			}
		}

		n, err := parent.openService(ctx, f)
		if err != nil {
			return err
		}
		defer n.Close()

		return host.Run(ctx, host.Options{
			Node:       n,
			Supervisor: parent.supervisor(),
			Sources:    sources,
			Insist:     chosen != nil,
			Log:        slog.Default(),
		})
	}
}

func defineLLDPSocket(f *command.Flags, places *host.Places) {
	f.StringVar(&places.LLDPSocket, "lldpd-socket", places.LLDPSocket, "lldp: the `PATH` of lldpd's control socket")
}

func namesOfSources() string {
	var names []string
	for _, source := range host.Sources(host.Places{}) {
		names = append(names, source.Name)
	}
	return strings.Join(names, ", ")
}

// chooseSources returns them all unless some are named.
func chooseSources(all []host.Source, names []string) ([]host.Source, error) {
	for _, name := range names {
		if !slices.ContainsFunc(all, func(s host.Source) bool { return s.Name == name }) {
			return nil, command.Usagef("--source is one of %s, not %q", namesOfSources(), name)
		}
	}
	isUnwanted := func(s host.Source) bool { return names != nil && !slices.Contains(names, s.Name) }
	return slices.DeleteFunc(all, isUnwanted), nil
}

// checkRoot keeps a slip in --root from passing for a machine without that source.
func checkRoot(sources []host.Source) error {
	for _, source := range sources {
		if source.Name == "system" {
			return source.Check()
		}
	}
	return command.UsageError("--root is for --source system")
}

// supervisor gives the agents what they have in common with the parent.
func (o *parentFlags) supervisor() host.Supervisor {
	shared := []string{"--log-format", string(o.logging.Format), "--log-level", string(o.logging.Level)}
	if o.SourceAddress.IsValid() {
		shared = append(shared, "--source-address", o.SourceAddress.String())
	}
	return host.Supervisor{Dir: o.Dir, Drain: o.Drain, Flags: shared, Environment: environmentWithoutFlags()}
}
