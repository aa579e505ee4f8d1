package node

import (
	"context"
	"net/netip"

	"golang.org/x/crypto/ssh"

	"github.com/linecast/linecast/internal/auth/sshkey"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/netconf"
	"github.com/linecast/linecast/internal/process/option"
	"github.com/linecast/linecast/internal/process/serve"
)

// openNETCONF comes after RESTCONF, whose users and audit log it shares. The first start makes the host key.
func (n *Node) openNETCONF(ctx context.Context) error {
	o := n.options
	if o.NETCONFListen == "" {
		return nil
	}

	listener, err := serve.ListenTCP(ctx, option.NETCONFListen, o.NETCONFListen)
	if err != nil {
		return err
	}
	n.netconfListener = listener
	n.opened = append(n.opened, listener)

	hostKey, err := sshkey.Ensure(o.Dir, datadir.SSHHostKey)
	if err != nil {
		return err
	}
	n.netconf = &netconf.Server{
		Parent:  n.parent,
		HostKey: hostKey,
		Users:   n.access.Passwords,
		Audit:   n.access.Audit,
		Limits:  o.Limits,
		Gate:    n.gate,
		Log:     n.log,

		RESTCONF: n.listener.Addr(),
	}
	return nil
}

func (n *Node) serveNETCONF(ctx context.Context) error {
	if n.netconf == nil || !n.awaitReady(ctx) {
		return nil
	}
	return n.netconf.Serve(ctx, n.netconfListener)
}

// NETCONF returns where a client on this machine finds NETCONF, and the host key. The key is nil if NETCONF is off.
func (n *Node) NETCONF() (netip.AddrPort, ssh.PublicKey) {
	if n.netconf == nil {
		return netip.AddrPort{}, nil
	}
	return serve.Reachable(n.netconfListener.Addr()), n.netconf.HostKey.PublicKey()
}
