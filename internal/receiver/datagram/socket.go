package datagram

import (
	"context"
	"net"
	"net/netip"
	"time"

	"golang.org/x/net/ipv4"

	"github.com/linecast/linecast/internal/receiver/message"
)

const (
	longestDatagram = 1 << 16
	socketBuffer    = 8 << 20
	// batchSize is how many datagrams one system call may read.
	batchSize = 32
)

// Serve reads UDP-notif until ctx ends.
func Serve(ctx context.Context, socket *net.UDPConn, sink Sink) error {
	waiting := newBacklog()
	ended := make(chan error, 1)
	go func() {
		defer waiting.end()
		ended <- readSocket(ctx, socket, waiting.add)
	}()

	waiting.drain(func(source netip.AddrPort, b []byte) {
		sink.Datagram(Datagram{source, message.UDP, time.Now(), b})
	})
	return <-ended
}

func readSocket(ctx context.Context, socket *net.UDPConn, take func(netip.AddrPort, []byte)) error {
	_ = socket.SetReadBuffer(socketBuffer) // The system's own limit may be lower.
	defer context.AfterFunc(ctx, func() { _ = socket.SetReadDeadline(time.Now()) })()

	batch := make([]ipv4.Message, batchSize)
	for i := range batch {
		batch[i].Buffers = [][]byte{make([]byte, longestDatagram)}
	}
	reader := ipv4.NewPacketConn(socket) // Its ReadBatch serves IPv6 too.
	for {
		count, err := reader.ReadBatch(batch, 0)
		if err != nil && ctx.Err() != nil {
			return nil
		} else if err != nil {
			return err
		}

		for _, m := range batch[:count] {
			source := m.Addr.(*net.UDPAddr).AddrPort()
			take(netip.AddrPortFrom(source.Addr().Unmap(), source.Port()), m.Buffers[0][:m.N])
		}
	}
}
