package node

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
	"github.com/linecast/linecast/internal/process/option"
	"github.com/linecast/linecast/internal/process/serve"
)

// linkStreams lets every relayed subscription of an agent have an update in flight.
const linkStreams = 1 << 16

// A linkListener takes agents. The Unix socket has neither tls nor identify.
type linkListener struct {
	net.Listener
	tls      *tls.Config
	identify parent.Identify
}

func (n *Node) openAgentSocket(ctx context.Context) error {
	// With the directory locked, a socket that is there is one that a killed parent left.
	path := n.Dir().Path(datadir.Socket)
	if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}

	socket, err := new(net.ListenConfig).Listen(ctx, "unix", path)
	if err != nil {
		return err
	}
	n.opened = append(n.opened, socket)
	n.links = append(n.links, linkListener{Listener: socket})

	return os.Chmod(path, datadir.Secret)
}

func (n *Node) openAgentPort(ctx context.Context) error {
	if n.options.AgentListen == "" {
		return nil
	}

	agents := pki.AgentsOf(n.Dir())
	config, err := agents.ServerConfig()
	if err != nil {
		return err
	}

	listener, err := serve.ListenTCP(ctx, option.AgentListen, n.options.AgentListen)
	if err != nil {
		return err
	}
	n.opened = append(n.opened, listener)
	n.links = append(n.links, linkListener{listener, config, agents.Identify})

	n.log.Info("taking agents from other hosts", "address", listener.Addr())
	return nil
}

func (n *Node) serveLink(ctx context.Context, l linkListener) error {
	server := &http.Server{
		Handler:           n.parent.LinkHandler(l.identify),
		Protocols:         link.Protocols(),
		TLSConfig:         l.tls,
		ReadHeaderTimeout: link.Patience,
		HTTP2:             &http.HTTP2Config{MaxConcurrentStreams: linkStreams},
		ErrorLog:          slog.NewLogLogger(n.log.Handler(), slog.LevelInfo),
	}
	if l.identify != nil {
		limits := n.options.Limits
		bounds := serve.Bounds{Total: limits.Connections, Anonymous: limits.Anonymous, FreeOnceSignedIn: true}
		bounds.Apply(server, n.log)
	}
	return serve.HTTP(ctx, server, l)
}
