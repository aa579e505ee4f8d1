package cli

import (
	"context"
	"log/slog"
	"net/netip"

	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/flags"
	"github.com/linecast/linecast/internal/cli/service"
	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/node"
	"github.com/linecast/linecast/internal/process/heap"
	"github.com/linecast/linecast/internal/process/logging"
	"github.com/linecast/linecast/internal/yang/xpath"
)

var parentCommand = command.Command{
	Name:    "parent",
	Summary: "take subscriptions over RESTCONF or NETCONF and decompose them among the agents",
	Example: "--dir node --listen 127.0.0.1:8443",
	Define:  defineParent,
}

// deepestNesting keeps the parsers' recursion small.
const deepestNesting = 1000

// nodeFlags are what the parent and the demo have in common.
type nodeFlags struct {
	node.Options
	modules flags.Modules
}

func defineNode(f *command.Flags) *nodeFlags {
	o := &nodeFlags{Options: node.Defaults()}
	f.StringVar(&o.Listen, "listen", o.Listen, "the `ADDR` of RESTCONF and the web UI")
	o.modules.Define(f)
	return o
}

func (o *nodeFlags) open(ctx context.Context, log *slog.Logger) (*node.Node, error) {
	o.modules.NETCONF = o.NETCONFListen != ""
	set, err := o.modules.Load(log)
	if err != nil {
		return nil, err
	}
	o.Schema = set

	n, err := node.Open(ctx, o.Options, log)
	return n, flags.Advise(err)
}

// parentFlags are what the parent and the host have in common.
type parentFlags struct {
	*nodeFlags
	logging *logging.Options
}

func defineParent(f *command.Flags) command.Action {
	o := defineParentFlags(f)
	return func(ctx context.Context) error {
		n, err := o.openService(ctx, f)
		if err != nil {
			return err
		}
		defer n.Close()

		return n.RunService(ctx)
	}
}

func defineParentFlags(f *command.Flags) *parentFlags {
	o := defineNode(f)
	f.StringVar((*string)(&o.Dir), "dir", "", "the data directory `D`; the first start fills it")
	f.StringVar(&o.Hostname, "hostname", o.Hostname, "the node's `NAME`, also put in the server certificate")
	f.StringVar(&o.NETCONFListen, "netconf-listen", "", "serve NETCONF over SSH at `ADDR`, such as :830")
	f.StringVar(&o.AgentListen, "agent-listen", "", "take agents on other hosts at `ADDR`, over mutual TLS")
	f.StringVar(&o.SecretKeyFile, "secret-key-file", "",
		"the `FILE` with the key that encrypts the database's secrets (default secret.key in --dir)")
	f.Require("dir")

	definePublishing(f, &o.Options)
	defineLimits(f, &o.Limits)
	defineAccess(f, &o.Access)
	flags.TLSNames(f, &o.TLSNames)
	service.Metrics(f, &o.Metrics)
	return &parentFlags{o, service.Logging(f)}
}

func (o *parentFlags) openService(ctx context.Context, f *command.Flags) (*node.Node, error) {
	if err := checkAccess(f, o.Access); err != nil {
		return nil, err
	}
	if err := service.CheckMetrics(o.Metrics); err != nil {
		return nil, err
	}

	heap.Economize()
	return o.open(ctx, o.logging.Open())
}

func definePublishing(f *command.Flags, o *node.Options) {
	f.Var(command.ID(&o.ID), "id", "the parent's message publisher id `N` (default 0)")
	f.Var(command.Port(&o.SourcePort), "source-port",
		"the TCP `PORT` from which state changes are sent (default the first free one from 28400)")
	f.TextVar(&o.SourceAddress, "source-address", netip.Addr{},
		"the `IP` from which state changes are sent (default by routing)")

	service.Drain(f, &o.Drain)
	f.Var(command.Count(&o.ReplayEvents), "replay-events", "the number `N` of events that the replay log keeps")
	f.Var(command.Span(&o.Outage), "outage",
		"the `TIME` for which a publisher may fail to reach a receiver before that is suspended")
	f.Var(command.Span(&o.URIExpiry), "uri-expiry",
		"the `TIME` for which a dynamic subscription lasts while nobody reads its uri")
}

func defineLimits(f *command.Flags, l *limit.Limits) {
	count := func(name limit.Flag, value *int, usage string) { f.Var(command.Count(value), string(name), usage) }

	count(limit.Body, &l.Body, "the `BYTES` of a request's body, or of a NETCONF message")
	count(limit.Bodies, &l.Bodies, "the `BYTES` of all large bodies at once, of which a user may have half")
	count(limit.Nodes, &l.Nodes, "the `N` members, items, elements and attributes in a body")
	count(limit.Entries, &l.Entries, "the `N` entries of a list or leaf-list that a client writes")
	count(limit.Edits, &l.Edits, "the `N` edits of a YANG Patch or an edit-config")
	f.Var(command.Number(&l.Depth, 1, deepestNesting), string(limit.Depth), "the `N` levels of nesting in a body")

	count(limit.XPathSteps, &l.XPathSteps, "the `N` steps of one evaluation of a filter, here and in the agents")
	f.Var(command.Number(&l.XPathLength, 1, xpath.MaxLength), string(limit.XPathLength),
		"the `BYTES` of a filter or an NACM path")

	count(limit.Subscriptions, &l.Subscriptions, "the `N` subscriptions of all users")
	count(limit.UserSubscriptions, &l.UserSubscriptions, "the `N` subscriptions of one user")
	count(limit.QueueBytes, &l.QueueBytes,
		"the `BYTES` of the parent's own unacknowledged updates for each subscription and receiver")

	count(limit.Rate, &l.Rate, "the `N` requests a second of one user, who may save up ten seconds' worth")
	count(limit.Requests, &l.Requests, "the `N` requests that one user has under way")
	count(limit.Streams, &l.Streams, "the `N` event streams that one user has open")
	count(limit.Connections, &l.Connections, "the `N` connections to RESTCONF and the web UI, and as many to NETCONF")
	count(limit.Anonymous, &l.Anonymous, "the `N` connections of one address or IPv6 /64 that have not signed in")

	f.Var(command.Span(&l.BodyTime), string(limit.BodyTime), "the `TIME` in which a request's body must arrive")
	f.Var(command.Span(&l.WriteTime), string(limit.WriteTime),
		"the `TIME` in which a client must take a reply, or one event of a stream")
}
