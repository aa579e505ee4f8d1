package udp

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"syscall"

	"golang.org/x/net/ipv4"
	"golang.org/x/sys/unix"

	"github.com/linecast/linecast/internal/notif"
)

// Share lets the pool's sockets bind the port that a bound socket holds.
// It still keeps out whoever does not ask to share.
func Share(holder *net.UDPConn) error {
	raw, err := holder.SyscallConn()
	if err != nil {
		return err
	}
	return share(raw)
}

func share(raw syscall.RawConn) (err error) {
	controlErr := raw.Control(func(fd uintptr) {
		err = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_REUSEADDR, 1)
	})
	return errors.Join(controlErr, err)
}

func dial(ctx context.Context, local netip.AddrPort, e *notif.Endpoint) (*net.UDPConn, error) {
	dialer := net.Dialer{
		LocalAddr: net.UDPAddrFromAddrPort(local),
		Control: func(network, address string, raw syscall.RawConn) (err error) {
			controlErr := raw.Control(func(fd uintptr) { err = forbidFragments(int(fd), network == "udp6") })
			return errors.Join(controlErr, err, share(raw), e.Device.Bind(network, address, raw))
		},
	}
	socket, err := dialer.DialContext(ctx, "udp", e.Address())
	if err != nil {
		return nil, err
	}

	if err := notif.Mark(socket, e.DSCP); err != nil {
		return nil, errors.Join(err, socket.Close())
	}
	return socket.(*net.UDPConn), nil
}

// A clearChannel sends each segment as a datagram, many in one system call where the system can.
type clearChannel struct {
	*ipv4.PacketConn // Its WriteBatch serves IPv6 too.
	messages         []ipv4.Message
}

func newClear(socket *net.UDPConn) *clearChannel {
	return &clearChannel{PacketConn: ipv4.NewPacketConn(socket)}
}

func (*clearChannel) usable() bool { return true }

func (c *clearChannel) write(segments [][]byte) error {
	c.messages = c.messages[:0]
	for i := range segments {
		c.messages = append(c.messages, ipv4.Message{Buffers: segments[i : i+1]})
	}
	for rest := c.messages; len(rest) > 0; {
		sent, err := c.WriteBatch(rest, 0)
		// A refusal is of an earlier datagram, and a receiver need not be up (section 3.1).
		if err != nil && !errors.Is(err, syscall.ECONNREFUSED) {
			return err
		}
		rest = rest[max(sent, 0):]
	}
	return nil
}
