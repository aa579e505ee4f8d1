package datagram

import (
	"bytes"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

// wholeDatagram is UDP from port 7 to port 9, with a UDP-notif message. It makes three fragments of 16 bytes.
const wholeDatagram = "\x00\x07\x00\x09\x00\x30\x00\x00" + "\x21\x0c\x00\x28\x00\x00\x00\x01\x00\x00\x00\x01" +
	"abcdefghijklmnopqrstuvwxyz01"

func fragmentOf(t *testing.T, version, number int) []byte {
	const size = 16
	more := number < 2
	offset := uint16(number * size / fragmentUnit)

	var all []gopacket.SerializableLayer
	if version == 4 {
		ip := &layers.IPv4{Version: 4, Id: 5, FragOffset: offset, Protocol: layers.IPProtocolUDP}
		ip.SrcIP, ip.DstIP = net.IP{192, 0, 2, 1}, net.IP{192, 0, 2, 2}
		if more {
			ip.Flags = layers.IPv4MoreFragments
		}
		all = append(all, ip)
	} else {
		ip := &layers.IPv6{Version: 6, NextHeader: layers.IPProtocolIPv6Fragment}
		ip.SrcIP, ip.DstIP = net.ParseIP("2001:db8::1"), net.ParseIP("2001:db8::2")
		all = append(all, ip,
			&layers.IPv6Fragment{NextHeader: layers.IPProtocolUDP, FragmentOffset: offset, MoreFragments: more})
	}

	packet := gopacket.NewSerializeBuffer()
	all = append(all, gopacket.Payload(wholeDatagram[number*size:][:size]))
	if err := gopacket.SerializeLayers(packet, gopacket.SerializeOptions{FixLengths: true}, all...); err != nil {
		t.Fatal(err)
	}
	return packet.Bytes()
}

// outcomes has the body of each message, and each refusal.
type outcomes struct{ text string }

func (o *outcomes) Refuse(_ netip.AddrPort, cause error) { o.text += cause.Error() + "\n" }

func (o *outcomes) Datagram(d Datagram) {
	if _, body, complete := NewAssembler(DefaultLimits, o.Refuse).Add(d); complete {
		o.text += string(body) + "\n"
	}
}

func wantOutcome(t *testing.T, want string, snapLength int, packets ...[]byte) {
	t.Helper()
	var file bytes.Buffer
	w := pcapgo.NewWriter(&file)
	_ = w.WriteFileHeader(uint32(snapLength), layers.LinkTypeRaw)
	for _, packet := range packets {
		kept := packet[:min(len(packet), snapLength)]
		info := gopacket.CaptureInfo{Timestamp: time.Unix(1, 0), CaptureLength: len(kept), Length: len(packet)}
		_ = w.WritePacket(info, kept)
	}

	var got outcomes
	err := ReadCapture(t.Context(), &file, 9, &got)
	if err != nil || strings.Count(got.text, "\n") != 1 || !strings.Contains(got.text, want) {
		t.Errorf("got %q, %v; want one outcome, with %q", got.text, err, want)
	}
}

func TestIPFragmentsAreJoined(t *testing.T) {
	for _, version := range []int{4, 6} {
		first, second, last := fragmentOf(t, version, 0), fragmentOf(t, version, 1), fragmentOf(t, version, 2)
		wantOutcome(t, wholeDatagram[20:], 1500, first, second, last)
		wantOutcome(t, wholeDatagram[20:], 1500, last, first, first, second)
		wantOutcome(t, "lacks an IP fragment", 1500, first, last)
		wantOutcome(t, "snap length", len(first)-2, first, second, last)
	}
}

func TestACaptureNamesWhyAMessageIsUnreadable(t *testing.T) {
	packet := []byte(rawPacket[:20] + wholeDatagram)
	packet[3] = byte(len(packet))
	wantOutcome(t, wholeDatagram[20:], 1500, packet)
	wantOutcome(t, "snap length cut a packet to 50 bytes", 50, packet)

	packet[28] = 0
	wantOutcome(t, "version 0", 1500, packet)
	packet[31]++
	wantOutcome(t, "not UDP-notif", 50, packet)
}
