package datagram

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/linecast/linecast/internal/receiver/message"
)

const (
	pcapngMagic = "\n\r\r\n"
	// longestPacket is tcpdump's limit.
	longestPacket = 256 << 10
)

type packetReader func() ([]byte, gopacket.CaptureInfo, layers.LinkType, error)

// ReadCapture passes on the UDP datagrams of a pcap or pcapng file, with their times.
// A port other than 0 selects by destination.
func ReadCapture(ctx context.Context, file io.Reader, port uint16, sink Sink) error {
	next, err := openCapture(bufio.NewReader(file))
	if err != nil {
		return fmt.Errorf("expected pcap or pcapng: %w", err)
	}

	for count := 1; ctx.Err() == nil; count++ {
		frame, info, link, err := next()
		if errors.Is(err, io.EOF) && info.CaptureLength == 0 {
			return nil
		} else if err != nil {
			return fmt.Errorf("packet %d is cut short or damaged: %w", count, err)
		}
		if link.String() == "UnknownLinkType" {
			return fmt.Errorf("packet %d has the link type %d, which this receiver cannot read", count, link)
		}
		packet := gopacket.NewPacket(frame, link, gopacket.DecodeOptions{Lazy: true, NoCopy: true})
		if source, udp := datagramIn(packet); udp != nil && (port == 0 || uint16(udp.DstPort) == port) {
			sink.Datagram(Datagram{source, message.Capture, info.Timestamp, udp.Payload})
		}
	}
	return nil
}

func openCapture(file *bufio.Reader) (packetReader, error) {
	if magic, _ := file.Peek(len(pcapngMagic)); string(magic) == pcapngMagic {
		reader, err := pcapgo.NewNgReader(file, pcapgo.NgReaderOptions{WantMixedLinkType: true})
		return func() (frame []byte, info gopacket.CaptureInfo, link layers.LinkType, err error) {
			frame, info, err = reader.ReadPacketData()
			if err == nil {
				link, _ = info.AncillaryData[0].(layers.LinkType)
			}
			return frame, info, link, err
		}, err
	}

	reader, err := pcapgo.NewReader(file)
	if err != nil {
		return nil, err
	}

	reader.SetSnaplen(longestPacket)
	return func() ([]byte, gopacket.CaptureInfo, layers.LinkType, error) {
		frame, info, err := reader.ReadPacketData()
		return frame, info, reader.LinkType(), err
	}, nil
}

// datagramIn also returns the first fragment of a datagram, so that its loss is counted.
func datagramIn(packet gopacket.Packet) (netip.AddrPort, *layers.UDP) {
	network := packet.NetworkLayer()
	if network == nil {
		return netip.AddrPort{}, nil
	}

	udp, _ := packet.Layer(layers.LayerTypeUDP).(*layers.UDP)
	ip, _ := network.(*layers.IPv4)
	if udp == nil && ip != nil && ip.Protocol == layers.IPProtocolUDP && ip.FragOffset == 0 {
		udp = new(layers.UDP)
		if udp.DecodeFromBytes(ip.Payload, gopacket.NilDecodeFeedback) != nil {
			udp = nil
		}
	}
	if udp == nil {
		return netip.AddrPort{}, nil
	}
	address, _ := netip.AddrFromSlice(network.NetworkFlow().Src().Raw())
	return netip.AddrPortFrom(address.Unmap(), uint16(udp.SrcPort)), udp
}
