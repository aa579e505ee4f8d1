package node

import (
	"context"
	"os"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/process/serve"
	"github.com/linecast/linecast/internal/process/systemd"
)

// Run serves the agents at once, and the clients once the parent is ready. After the end of ctx it drains and returns.
func (n *Node) Run(ctx context.Context) error {
	dir := n.Dir()
	if err := dir.Write(datadir.URL, []byte(n.URL()+"\n"), datadir.Public); err != nil {
		// On a full disk the subscriptions must still run.
		n.log.Warn("commands that take --dir will not find this parent", "error", err)
	}
	defer os.Remove(dir.Path(datadir.URL))

	tasks := append([]serve.Task{n.runParent, n.serveRESTCONF, n.serveNETCONF}, n.watchers...)
	work := func(ctx context.Context) error { return serve.All(ctx, tasks...) }
	return serve.During(ctx, work, n.metrics.Serve)
}

// RunService is Run for a process of its own, which tells the log and the service manager when it is ready.
// For that it waits a few seconds for the agents that have these names.
func (n *Node) RunService(ctx context.Context, agents ...string) error {
	manager := systemd.Open(ctx, n.log)
	defer manager.Close()

	announce := func(ctx context.Context) {
		if n.awaitReady(ctx) {
			n.awaitNamed(ctx, agents)
			n.logReady()
			manager.Ready()
		}
	}
	return serve.All(ctx, n.Run, serve.Infallible(announce))
}

// runParent keeps the links up while the parent drains.
func (n *Node) runParent(ctx context.Context) error {
	var links []serve.Task
	for _, l := range n.links {
		links = append(links, func(ctx context.Context) error { return n.serveLink(ctx, l) })
	}
	return serve.During(ctx, n.parent.Run, links...)
}

func (n *Node) serveRESTCONF(ctx context.Context) error {
	if !n.awaitReady(ctx) {
		return nil
	}
	return serve.HTTP(ctx, n.restconf, n.listener)
}

func (n *Node) awaitReady(ctx context.Context) bool {
	select {
	case <-n.parent.Ready():
		return true
	case <-ctx.Done():
		return false
	}
}

func (n *Node) awaitNamed(ctx context.Context, names []string) {
	const patience = 10 * time.Second

	waiting, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if err := n.parent.AwaitNamed(waiting, names); err != nil && ctx.Err() == nil {
		n.log.Warn("going on without all the agents", "names", names, "error", err)
	}
}

func (n *Node) logReady() {
	if address, hostKey := n.NETCONF(); hostKey != nil {
		n.log.Info("serving NETCONF", "address", address, "host-key", ssh.FingerprintSHA256(hostKey))
	}

	dir := n.Dir()
	n.log.Info("ready",
		"url", n.URL(),
		"source-port", n.SourcePort(),
		"agents", dir.Path(datadir.Socket),
		"ca", dir.Path(datadir.CA),
		"token", dir.Path(datadir.AdminToken),
	)
}
