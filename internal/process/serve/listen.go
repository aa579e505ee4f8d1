// Package serve opens a process's listeners, and runs its servers until a context ends.
package serve

import (
	"context"
	"net"
	"net/netip"
	"os"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/process/option"
)

// LongestSocketPath fits sockaddr_un on Linux and the BSDs.
const LongestSocketPath = 103

// A ListenError is a failure to bind an address.
type ListenError struct {
	Address string
	Err     error
}

func (e *ListenError) Error() string { return e.Err.Error() }

func (e *ListenError) Unwrap() error { return e.Err }

// ListenTCP binds the address that an option gave.
func ListenTCP(ctx context.Context, from option.Name, address string) (net.Listener, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return nil, option.Blame(from, &ListenError{address, err})
	}
	return listener, nil
}

// ListenUDP binds the address that an option gave.
func ListenUDP(ctx context.Context, from option.Name, address string) (*net.UDPConn, error) {
	conn, err := new(net.ListenConfig).ListenPacket(ctx, "udp", address)
	if err != nil {
		return nil, option.Blame(from, &ListenError{address, err})
	}
	return conn.(*net.UDPConn), nil
}

// Reachable returns the address at which a client on this machine finds a socket of TCP or UDP.
func Reachable(bound net.Addr) netip.AddrPort {
	address := netip.MustParseAddrPort(bound.String())
	if address.Addr().IsUnspecified() {
		return netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), address.Port())
	}
	return address
}

// CertificateHosts returns the names and addresses by which clients may know a socket that was bound as asked.
func CertificateHosts(bound net.Addr, asked string, names ...string) []string {
	hosts := []string{"localhost", "127.0.0.1", "::1", Reachable(bound).Addr().WithZone("").String()}

	askedHost, _, _ := net.SplitHostPort(asked) // Binding has accepted it.
	machine, _ := os.Hostname()                 // Without one, the other names serve.
	for _, name := range slices.Concat(names, []string{askedHost, machine}) {
		if fitsCertificate(name) {
			hosts = append(hosts, name)
		}
	}

	if netip.MustParseAddrPort(bound.String()).Addr().IsUnspecified() {
		prefixes, _ := net.InterfaceAddrs() // A host without netlink has only its names.
		for _, prefix := range prefixes {
			host, _, _ := strings.Cut(prefix.String(), "/")
			hosts = append(hosts, host)
		}
	}
	return hosts
}

func fitsCertificate(name string) bool {
	return name != "" && !strings.ContainsFunc(name, func(r rune) bool { return r <= ' ' || r > '~' || r == '%' })
}
