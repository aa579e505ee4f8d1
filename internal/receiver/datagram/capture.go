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

	c := &capture{port: port, sink: sink}
	c.fragments = newDefragmenter(c.joined)
	defer c.fragments.close()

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
		c.packet(gopacket.NewPacket(frame, link, gopacket.DecodeOptions{Lazy: true, NoCopy: true}), info)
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

// A capture finds the datagrams in packets.
type capture struct {
	port      uint16
	sink      Sink
	fragments *defragmenter
}

func (c *capture) packet(packet gopacket.Packet, info gopacket.CaptureInfo) {
	network := packet.NetworkLayer()
	if network == nil {
		return
	}
	address, _ := netip.AddrFromSlice(network.NetworkFlow().Src().Raw())
	p := ipPayload{source: address.Unmap(), received: info.Timestamp}
	if info.CaptureLength < info.Length {
		p.damage = fmt.Errorf("the capture's snap length cut a packet to %d bytes; capture again with tcpdump -s 0",
			info.CaptureLength)
	}

	c.fragments.expire(info.Timestamp)
	if f, ok := fragmentIn(packet); ok {
		c.fragments.add(f, p)
	} else if udp, ok := packet.Layer(layers.LayerTypeUDP).(*layers.UDP); ok {
		c.datagram(udp, p)
	}
}

func (c *capture) joined(p ipPayload, whole []byte) {
	var udp layers.UDP
	if udp.DecodeFromBytes(whole, gopacket.NilDecodeFeedback) == nil {
		c.datagram(&udp, p)
	}
}

func (c *capture) datagram(udp *layers.UDP, p ipPayload) {
	const udpHeaderLength = 8
	if c.port != 0 && uint16(udp.DstPort) != c.port {
		return
	}

	source := netip.AddrPortFrom(p.source, uint16(udp.SrcPort))
	length := int(udp.Length) - udpHeaderLength
	if p.damage != nil && len(udp.Payload) < length && beginsMessage(udp.Payload, length) {
		c.sink.Refuse(source, p.damage)
		return
	}
	c.sink.Datagram(Datagram{source, message.Capture, p.received, udp.Payload})
}
