// Package node assembles and supervises the processes of a node: a parent with its directory and listeners, and an
// agent. It takes plain options; an error that one of them has caused is an *option.Error.
package node

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"slices"

	"github.com/linecast/linecast/internal/auth/secret"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/netconf"
	"github.com/linecast/linecast/internal/notif/transport"
	"github.com/linecast/linecast/internal/parent"
	"github.com/linecast/linecast/internal/parent/admission"
	"github.com/linecast/linecast/internal/process/metrics"
	"github.com/linecast/linecast/internal/process/option"
	"github.com/linecast/linecast/internal/process/serve"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/restconf"
	"github.com/linecast/linecast/store"
)

// The reasons for which a directory cannot be a parent's.
var (
	ErrRunning  = errors.New("another parent is running")
	ErrLongPath = fmt.Errorf("longer than the %d bytes that a socket's path may have", serve.LongestSocketPath)
)

// A Node is a parent with its directory, sockets and servers.
type Node struct {
	options Options
	log     *slog.Logger
	parent  *parent.Parent
	secrets *secret.Box
	port    *transport.Port
	// gate holds each user to the limits, whatever the protocol.
	gate *admission.Gate

	listener net.Listener
	restconf *http.Server
	sessions restconf.Sessions
	access   restconf.Access
	// netconf and its listener are nil if NETCONF is off.
	netconf         *netconf.Server
	netconfListener net.Listener
	// certificate returns the one that RESTCONF presents.
	certificate func() *tls.Certificate
	// links have the agents' listeners: the socket, and perhaps one for other hosts.
	links   []linkListener
	metrics metrics.Endpoint

	// watchers keep certificates and keys fresh.
	watchers []serve.Task
	// opened is what Close closes, last first.
	opened []io.Closer
}

// Open locks the directory, binds the addresses and loads the database. Nothing is served before Run.
func Open(ctx context.Context, o Options, log *slog.Logger) (*Node, error) {
	n := &Node{options: o, log: log, gate: admission.NewGate(cmp.Or(o.Limits, limit.Defaults()))}
	steps := []func(context.Context) error{
		n.lockDirectory,
		n.openSecretKey,
		n.openListener,
		n.openSourcePort,
		n.openAgentSocket,
		n.openAgentPort,
		n.openParent,
		n.openRESTCONF,
		n.openNETCONF,
		n.openMetrics,
	}

	for _, step := range steps {
		if err := step(ctx); err != nil {
			n.Close()
			return nil, err
		}
	}
	return n, nil
}

func (n *Node) lockDirectory(context.Context) error {
	dir := n.Dir()
	if path := dir.Path(datadir.Socket); len(path) > serve.LongestSocketPath {
		return option.Blame(option.Dir, fmt.Errorf("%s is %w", path, ErrLongPath))
	}
	if err := dir.Create(); err != nil {
		return option.Blame(option.Dir, err)
	}

	lock, err := dir.Lock("parent", false)
	if errors.Is(err, datadir.ErrLocked) {
		err = fmt.Errorf("%w in %s", ErrRunning, dir)
	}
	if err != nil {
		return option.Blame(option.Dir, err)
	}

	n.opened = append(n.opened, lock)
	return nil
}

func (n *Node) openListener(ctx context.Context) error {
	listener, err := serve.ListenTCP(ctx, option.Listen, n.options.Listen)
	if err != nil {
		return err
	}

	n.listener = listener
	n.opened = append(n.opened, listener)
	return nil
}

func (n *Node) openSourcePort(context.Context) error {
	o := n.options
	port, err := ReserveSourcePort(o.ID, o.SourceAddress, o.SourcePort, firstSourcePort)
	if err != nil {
		return err
	}

	n.port = port
	n.opened = append(n.opened, port)
	return nil
}

func (n *Node) openParent(ctx context.Context) error {
	o := n.options
	database, err := store.Open(ctx, o.Dir.Path(datadir.Database))
	if err != nil {
		return err
	}
	n.opened = append(n.opened, database)
	if err := n.encrypt(ctx, database); err != nil {
		return err
	}

	n.parent, err = parent.New(ctx, parent.Config{
		ID:           o.ID,
		Hostname:     o.Hostname,
		Schema:       o.Schema,
		Store:        database,
		Secrets:      n.secrets,
		Port:         n.port,
		NETCONF:      o.NETCONFListen != "",
		Certificates: n.certificates,
		URIExpiry:    o.URIExpiry,
		ReplayEvents: o.ReplayEvents,
		Outage:       o.Outage,
		Drain:        o.Drain,
		Limits:       o.Limits,
		Log:          n.log,
	})
	return err
}

// Dir returns the data directory.
func (n *Node) Dir() datadir.Dir { return n.options.Dir }

// Schema returns the modules that the node was opened with.
func (n *Node) Schema() *schema.Set { return n.options.Schema }

// SourcePort returns the parent's.
func (n *Node) SourcePort() uint16 { return n.port.Number() }

// URL returns where a client on this machine finds RESTCONF and the web UI.
func (n *Node) URL() string { return "https://" + serve.Reachable(n.listener.Addr()).String() }

// Close frees what Open has taken. If Run was called, it must have returned.
func (n *Node) Close() {
	for _, resource := range slices.Backward(n.opened) {
		_ = resource.Close() // Every commit is already on disk, and a server has closed its own listener.
	}
}
