package datagram

import (
	"bytes"
	"cmp"
	"errors"
	"net/netip"
	"slices"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/hashicorp/golang-lru/v2/simplelru"
)

const (
	// fragmentTime is Linux's ipfrag_time.
	fragmentTime = 30 * time.Second
	// These bound the datagrams that wait, and the fragments of each.
	mostFragmented, mostFragments = 1024, 256
	// fragmentUnit is what an offset counts.
	fragmentUnit = 8
)

var errLostFragment = errors.New("the capture lacks an IP fragment of a datagram; " +
	"a filter by port keeps only the first, so capture by host")

// An ipPayload is what a capture says of a datagram, beside its bytes.
type ipPayload struct {
	source   netip.Addr
	received time.Time
	// damage, unless nil, says why bytes may be missing.
	damage error
}

type fragmentKey struct {
	addresses gopacket.Flow
	id        uint32
}

type fragment struct {
	key    fragmentKey
	offset int
	last   bool
	bytes  []byte
}

// fragmentIn finds a fragment of a UDP datagram (RFC 791, 3.2; RFC 8200, 4.5).
func fragmentIn(packet gopacket.Packet) (fragment, bool) {
	switch ip := packet.NetworkLayer().(type) {
	case *layers.IPv4:
		last := ip.Flags&layers.IPv4MoreFragments == 0
		f := fragment{fragmentKey{ip.NetworkFlow(), uint32(ip.Id)}, int(ip.FragOffset) * fragmentUnit, last, ip.Payload}
		return f, ip.Protocol == layers.IPProtocolUDP && (f.offset > 0 || !last)
	case *layers.IPv6:
		if h, ok := packet.Layer(layers.LayerTypeIPv6Fragment).(*layers.IPv6Fragment); ok {
			key := fragmentKey{ip.NetworkFlow(), h.Identification}
			f := fragment{key, int(h.FragmentOffset) * fragmentUnit, !h.MoreFragments, h.Payload}
			return f, h.NextHeader == layers.IPProtocolUDP
		}
	}
	return fragment{}, false
}

// fragmented is a datagram that waits for more of its fragments.
type fragmented struct {
	ipPayload
	began time.Time
	// fragments are in the order of their offsets.
	fragments []fragment
}

// start returns the bytes up to the first hole, and whether those are all.
func (d *fragmented) start() (joined []byte, whole bool) {
	for _, f := range d.fragments {
		if f.offset > len(joined) {
			break
		}
		joined = append(joined[:f.offset], f.bytes...)
		if f.last {
			return joined, true
		}
	}
	return joined, false
}

// A defragmenter joins IP fragments. Of a datagram that it gives up it passes on the start, so that the loss counts.
type defragmenter struct {
	pass    func(ipPayload, []byte)
	waiting *simplelru.LRU[fragmentKey, *fragmented]
}

func newDefragmenter(pass func(ipPayload, []byte)) *defragmenter {
	j := &defragmenter{pass: pass}
	j.waiting, _ = simplelru.NewLRU(mostFragmented, j.release) // The size is positive.
	return j
}

func (j *defragmenter) add(f fragment, p ipPayload) {
	d, known := j.waiting.Peek(f.key)
	if !known {
		d = &fragmented{began: p.received}
		j.waiting.Add(f.key, d)
	}
	p.damage = cmp.Or(d.damage, p.damage)
	d.ipPayload = p

	i, repeated := slices.BinarySearchFunc(d.fragments, f.offset, func(other fragment, offset int) int {
		return cmp.Compare(other.offset, offset)
	})
	if !repeated {
		f.bytes = bytes.Clone(f.bytes)
		d.fragments = slices.Insert(d.fragments, i, f)
	}

	if d.isWhole() || d.isOversized() {
		j.waiting.Remove(f.key)
	}
}

func (d *fragmented) isWhole() bool {
	if !d.fragments[len(d.fragments)-1].last {
		return false
	}
	_, whole := d.start()
	return whole
}

func (d *fragmented) isOversized() bool {
	size := 0
	for _, f := range d.fragments {
		size += len(f.bytes)
	}
	return size > longestDatagram || len(d.fragments) > mostFragments
}

func (j *defragmenter) release(_ fragmentKey, d *fragmented) {
	joined, whole := d.start()
	if !whole {
		d.damage = cmp.Or(d.damage, errLostFragment)
	}
	j.pass(d.ipPayload, joined)
}

func (j *defragmenter) expire(now time.Time) {
	for {
		_, d, found := j.waiting.GetOldest()
		if !found || now.Sub(d.began) <= fragmentTime {
			return
		}
		j.waiting.RemoveOldest()
	}
}

func (j *defragmenter) close() {
	for j.waiting.Len() > 0 {
		j.waiting.RemoveOldest()
	}
}
