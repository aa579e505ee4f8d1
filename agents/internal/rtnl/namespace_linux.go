package rtnl

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"
)

// namedNamespaces is where "ip netns" keeps them.
const namedNamespaces = "/var/run/netns"

// A Namespace is the path of a network namespace, or empty for the agent's own.
// Only netlink sockets are opened in it, so the agent still pushes from where it was started.
type Namespace string

// NamespaceCalled takes a name that "ip netns" lists, or a path.
func NamespaceCalled(nameOrPath string) Namespace {
	if nameOrPath == "" || strings.Contains(nameOrPath, "/") {
		return Namespace(nameOrPath)
	}
	return Namespace(filepath.Join(namedNamespaces, nameOrPath))
}

// Dial opens a socket that gets the events of the groups.
func (n Namespace) Dial(groups uint32) (Socket, error) {
	config := &netlink.Config{Groups: groups}
	if n != "" {
		file, err := os.Open(string(n))
		if errors.Is(err, fs.ErrNotExist) {
			return Socket{}, fmt.Errorf(`there is no network namespace %s; "ip netns" lists them`, n)
		} else if err != nil {
			return Socket{}, err
		}
		defer file.Close()
		config.NetNS = int(file.Fd())
	}
	conn, err := netlink.Dial(unix.NETLINK_ROUTE, config)
	switch {
	case n != "" && errors.Is(err, unix.EPERM):
		err = fmt.Errorf("entering %s needs CAP_SYS_ADMIN: %w", n, err)
	case n != "" && errors.Is(err, unix.EINVAL):
		err = fmt.Errorf("%s is not a network namespace: %w", n, err)
	}
	return Socket{conn}, err
}

// Check reports whether a socket can be opened.
func (n Namespace) Check() error {
	s, err := n.Dial(0)
	if err != nil {
		return err
	}
	return s.Close()
}

// AwaitDeletion fails once the path no longer leads to the namespace. The agent must then end,
// because its socket would keep the namespace and all its interfaces alive.
func (n Namespace) AwaitDeletion(ctx context.Context) error {
	if n == "" {
		return nil
	}
	first, err := os.Stat(string(n))
	if err != nil {
		return err
	}
	for ticks := time.Tick(time.Second); ; {
		select {
		case <-ctx.Done():
			return nil
		case <-ticks:
		}
		if now, err := os.Stat(string(n)); err != nil || !os.SameFile(first, now) {
			return fmt.Errorf("the network namespace %s was deleted", n)
		}
	}
}
