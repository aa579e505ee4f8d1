package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/notif/transport"
	"github.com/linecast/linecast/internal/parent"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/restconf"
	"github.com/linecast/linecast/store"
	"github.com/linecast/linecast/web"
)

// A node is a parent with its directory, sockets and servers.
type node struct {
	dir      datadir.Dir
	schema   *schema.Set
	parent   *parent.Parent
	port     *transport.Port
	listener net.Listener
	// links have the agents' listeners: the socket, and perhaps one for other hosts.
	links    []linkListener
	restconf *http.Server
	sessions restconf.Sessions
	log      *slog.Logger
	opened   []io.Closer
	// watchers keep certificates and keys fresh until their context ends.
	watchers []func(context.Context)
}

func openNode(ctx context.Context, o parentOptions, log *slog.Logger) (*node, error) {
	set, err := o.modules.load(log)
	if err != nil {
		return nil, err
	}
	n := &node{dir: datadir.Dir(o.dir), schema: set, log: log}
	for _, step := range []func(context.Context, parentOptions) error{n.lockDirectory, n.openSockets, n.openAgentSocket, n.openAgentPort, n.load, n.prepareServer} {
		if err := step(ctx, o); err != nil {
			n.close()
			return nil, err
		}
	}
	return n, nil
}

func (n *node) lockDirectory(context.Context, parentOptions) error {
	if path := n.dir.Path(datadir.Socket); len(path) > longestSocketPath {
		return fmt.Errorf("%s is longer than the %d bytes that a socket's path may have; choose a shorter --dir", path, longestSocketPath)
	}
	if err := n.dir.Create(); err != nil {
		return fmt.Errorf("--dir: %w", err)
	}
	lock, err := n.dir.Lock("parent", false)
	if errors.Is(err, datadir.ErrLocked) {
		return fmt.Errorf("another parent is running in %s; stop it, or choose another --dir", n.dir)
	} else if err != nil {
		return fmt.Errorf("--dir: %w", err)
	}
	n.opened = append(n.opened, lock)
	return nil
}

func (n *node) openSockets(ctx context.Context, o parentOptions) (err error) {
	if n.listener, err = listen(ctx, "listen", o.listen); err != nil {
		return err
	}
	n.opened = append(n.opened, n.listener)
	if n.port, err = reserveSourcePort(o.id, o.sourceAddress, o.sourcePort, firstSourcePort); err != nil {
		return err
	}
	n.opened = append(n.opened, n.port)
	return nil
}

func (n *node) load(ctx context.Context, o parentOptions) error {
	database, err := store.Open(ctx, n.dir.Path(datadir.Database))
	if err != nil {
		return err
	}
	n.opened = append(n.opened, database)
	n.parent, err = parent.New(ctx, parent.Config{
		ID: o.id, Hostname: o.hostname, Schema: n.schema, Store: database, Port: n.port, URIExpiry: o.uriExpiry,
		ReplayEvents: o.replayEvents, Outage: o.outage, Drain: o.drain, Limits: o.limits.Limits, Log: n.log,
	})
	return err
}

func (n *node) prepareServer(_ context.Context, o parentOptions) error {
	certificate, err := pki.OpenServer(n.dir, "server", certificateHosts(n.listener, o.listen, append(o.names.list, o.hostname)...))
	if err != nil {
		return err
	}
	n.watchers = append(n.watchers, func(ctx context.Context) { certificate.Watch(ctx, n.log) })
	access, err := n.openAccess(o.access)
	if err != nil {
		return err
	}
	n.restconf = newTLSServer(restconf.NewHandler(restconf.Config{Parent: n.parent, Access: access, UI: web.Handler(), Limits: o.limits.Limits}), certificate.Value, n.log)
	o.limits.bound(n.restconf, n.log)
	if o.access.certificateFile != "" {
		if err := n.serveOperatorCertificate(n.restconf.TLSConfig, o.access); err != nil {
			return err
		}
	}
	if access.Clients != nil {
		askForClientCertificates(n.restconf.TLSConfig, access.Clients)
	}
	return nil
}

func (n *node) url() string { return "https://" + reachable(n.listener).String() }

// run serves the agents at once, and RESTCONF once the parent is ready.
func (n *node) run(ctx context.Context) error {
	if err := n.dir.Write(datadir.URL, []byte(n.url()+"\n"), datadir.Public); err != nil {
		// On a full disk the subscriptions must still run.
		n.log.Warn("commands that take --dir will not find this parent", "error", err)
	}
	defer os.Remove(n.dir.Path(datadir.URL))
	group, ctx := errgroup.WithContext(ctx)
	linking, unlink := context.WithCancel(context.WithoutCancel(ctx))
	group.Go(func() error {
		defer unlink()
		return n.parent.Run(ctx)
	})
	for _, watch := range n.watchers {
		group.Go(func() error {
			watch(ctx)
			return nil
		})
	}
	for _, l := range n.links {
		group.Go(func() error { return n.serveLink(linking, l) })
	}
	group.Go(func() error {
		select {
		case <-n.parent.Ready():
			return serve(ctx, n.restconf, n.listener)
		case <-ctx.Done():
			return nil
		}
	})
	return group.Wait()
}

func (n *node) close() {
	for _, resource := range slices.Backward(n.opened) {
		_ = resource.Close() // Every commit is already on disk, and a server has closed its own listener.
	}
}
