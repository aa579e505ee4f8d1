package agent

import (
	"math"
	"os"
	"slices"
	"strings"

	"github.com/linecast/linecast/agents"
	"github.com/linecast/linecast/agents/feed"
	"github.com/linecast/linecast/agents/linux"
	"github.com/linecast/linecast/agents/lldp"
	"github.com/linecast/linecast/agents/routes"
	"github.com/linecast/linecast/agents/sim"
	"github.com/linecast/linecast/agents/system"
	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/process/serve"
)

type sourceFlags struct {
	name   string
	linux  linux.Config
	lldp   lldp.Config
	system system.Config
	sim    sim.Config
	feed   feed.Config
	// input is the value of --feed.
	input string
}

// flagsOfSources lists the flags that belong to some sources only.
var flagsOfSources = []struct {
	source string
	flags  []string
}{
	{"linux", []string{"interfaces", "exclude", "netns", "name-prefix", "index-offset"}},
	{"routes", []string{"netns", "name-prefix"}},
	{"lldp", []string{"lldpd-socket"}},
	{"system", []string{"root"}},
	{"sim", []string{"ports", "flap"}},
	{"feed", []string{"feed", "expire", "owns", "not-on-change", "max-line", "max-nodes", "simulated"}},
}

func (o *sourceFlags) define(f *command.Flags) {
	f.Var(command.Suggested(&o.name, "linux", "routes", "lldp", "system", "sim", "feed"), "source",
		"the `KIND` of data: linux for network interfaces, routes for routing tables, lldp for neighbours, "+
			"system for the hardware and its load, sim for a simulated line card, feed for lines of JSON")

	f.Var(command.List(&o.linux.Interfaces), "interfaces",
		"linux: publish the interfaces that match `GLOB`; may be repeated (default all)")
	f.Var(command.List(&o.linux.Exclude), "exclude",
		"linux: leave out the interfaces that match `GLOB`; may be repeated")
	f.StringVar(&o.linux.Namespace, "netns", "",
		"linux, routes: publish the network namespace with this `NAME` or path (default the agent's own)")
	f.StringVar(&o.linux.NamePrefix, "name-prefix", "",
		"linux, routes: put `TEXT` before the names of interfaces and RIBs, to tell them from another namespace's")
	f.Var(command.Number(&o.linux.IndexOffset, 1, math.MaxInt32-1), "index-offset",
		"linux: add `N` to each if-index (default 100000 * (id + 1) with --name-prefix, else none)")

	f.StringVar(&o.lldp.Socket, "lldpd-socket", lldp.DefaultSocket, "lldp: the `PATH` of lldpd's control socket")
	f.StringVar(&o.system.Root, "root", "",
		"system: the directory `D` where the host's root is mounted, for an agent in a container (default /)")

	f.IntVar(&o.sim.Ports, "ports", 48, "sim: the number `N` of ports")
	f.Var(command.Span(&o.sim.Flap), "flap", "sim: take a simulated port down, or up again, each `TIME`")

	o.feed.MaxLine = feed.DefaultMaxLine
	o.feed.MaxNodes = feed.DefaultMaxNodes
	f.StringVar(&o.input, "feed", "",
		"feed: the `INPUT`, which is - for standard input, unix:PATH for a socket to listen on, "+
			"or exec:COMMAND for a program to keep running")
	f.Var(command.Span(&o.feed.Expire), "expire", "feed: withdraw data that has not been written again for this `TIME`")
	f.Var(command.List(&o.feed.Owns), "owns", "feed: claim the subtree at `PATH`; may be repeated")
	f.Var(command.List(&o.feed.NotOnChange), "not-on-change",
		"feed: leave the nodes at `PATH` out of on-change subscriptions, as counters are; may be repeated")
	f.Var(command.Count(&o.feed.MaxLine), "max-line", "feed: the `BYTES` of the longest line")
	f.Var(command.Count(&o.feed.MaxNodes), "max-nodes", "feed: the most nodes, `N`, of one line")
	f.BoolVar(&o.feed.Simulated, "simulated", false, "feed: label the data as made up")
}

func (o *sourceFlags) check(f *command.Flags) error {
	for _, own := range flagsOfSources {
		for _, name := range own.flags {
			if takers := sourcesTaking(name); f.Given(name) && !slices.Contains(takers, o.name) {
				return command.Usagef("--%s is for --source %s", name, strings.Join(takers, " or "))
			}
		}
	}
	return nil
}

func sourcesTaking(flag string) (sources []string) {
	for _, own := range flagsOfSources {
		if slices.Contains(own.flags, flag) {
			sources = append(sources, own.source)
		}
	}
	return sources
}

func (o *sourceFlags) open(f *command.Flags) (agents.Source, error) {
	if err := o.check(f); err != nil {
		return agents.Source{}, err
	}

	switch o.name {
	case "linux":
		return linux.New(o.linux)
	case "routes":
		return routes.New(routes.Config{Namespace: o.linux.Namespace, NamePrefix: o.linux.NamePrefix})
	case "lldp":
		return lldp.New(o.lldp)
	case "system":
		return system.New(o.system)
	case "sim":
		return sim.New(o.sim)
	case "feed":
		if err := o.completeFeed(); err != nil {
			return agents.Source{}, err
		}
		return feed.New(o.feed)
	}
	return agents.Source{}, command.Usagef("--source is linux, routes, lldp, system, sim or feed, not %q", o.name)
}

func (o *sourceFlags) completeFeed() error {
	path, isSocket := strings.CutPrefix(o.input, "unix:")
	program, isProgram := strings.CutPrefix(o.input, "exec:")
	switch {
	case o.feed.Owns == nil:
		return command.UsageError("--source feed needs --owns, such as --owns /ietf-interfaces:interfaces/interface")
	case o.input == "-":
		o.feed.Input = os.Stdin
	case isProgram && strings.TrimSpace(program) != "":
		o.feed.Command = program
	case !isSocket || path == "":
		return command.UsageError("--source feed needs --feed -, --feed unix:PATH or --feed exec:COMMAND; " +
			"to read a file, give - and redirect standard input")
	case len(path) > serve.LongestSocketPath:
		return command.Usagef("--feed: a socket's path has at most %d bytes", serve.LongestSocketPath)
	default:
		o.feed.Socket = path
	}
	return nil
}
