package main

import (
	"context"
	"crypto/tls"
	"errors"
	"io/fs"
	"log/slog"
	"net"
	"net/http"
	"os"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/parent"
)

const (
	// longestSocketPath fits sockaddr_un on Linux and the BSDs.
	longestSocketPath = 103
	// linkStreams lets every relayed subscription of an agent have an update in flight.
	linkStreams = 1 << 16
)

// A linkListener takes agents. The Unix socket has neither tls nor identify.
type linkListener struct {
	net.Listener
	tls      *tls.Config
	identify parent.Identify
}

func (n *node) openAgentSocket(ctx context.Context, _ parentOptions) error {
	// With the directory locked, a socket that is there is one that a killed parent left.
	path := n.dir.Path(datadir.Socket)
	if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	socket, err := new(net.ListenConfig).Listen(ctx, "unix", path)
	if err != nil {
		return err
	}
	n.opened, n.links = append(n.opened, socket), append(n.links, linkListener{Listener: socket})
	return os.Chmod(path, datadir.Secret)
}

func (n *node) openAgentPort(ctx context.Context, o parentOptions) error {
	if o.agentListen == "" {
		return nil
	}
	agents := pki.AgentsOf(n.dir)
	config, err := agents.ServerConfig()
	if err != nil {
		return err
	}
	listener, err := listen(ctx, "agent-listen", o.agentListen)
	if err != nil {
		return err
	}
	n.opened, n.links = append(n.opened, listener), append(n.links, linkListener{listener, config, agents.Identify})
	n.log.Info("taking agents from other hosts", "address", listener.Addr())
	return nil
}

func (n *node) serveLink(ctx context.Context, l linkListener) error {
	return serve(ctx, &http.Server{
		Handler: n.parent.LinkHandler(l.identify), Protocols: link.Protocols(), TLSConfig: l.tls, ReadHeaderTimeout: link.Patience,
		HTTP2:    &http.HTTP2Config{MaxConcurrentStreams: linkStreams},
		ErrorLog: slog.NewLogLogger(n.log.Handler(), slog.LevelInfo),
	}, l)
}
