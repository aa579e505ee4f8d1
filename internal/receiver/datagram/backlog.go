package datagram

import (
	"net/netip"
	"slices"
	"sync"
)

const (
	bundleSize = 2 * longestDatagram
	// mostBundles make 16 MiB, a quarter of a second at 500 Mbit/s.
	mostBundles = 128
)

// A bundle has datagrams end to end.
type bundle struct {
	bytes   []byte
	entries []bundleEntry
}

type bundleEntry struct {
	source netip.AddrPort
	length int
}

func (b *bundle) fits(datagram []byte) bool {
	return len(b.bytes)+len(b.entries)*pieceOverhead+len(datagram) <= bundleSize
}

// A backlog lets a socket be read while the output is busy. One goroutine adds and ends, and another drains.
type backlog struct {
	mu             sync.Mutex
	changed        sync.Cond
	waiting, spare []*bundle
	ended          bool
}

func newBacklog() *backlog {
	b := new(backlog)
	b.changed.L = &b.mu
	return b
}

// add copies a datagram. It waits while the backlog is full, which leaves the rest to the socket's buffer.
func (b *backlog) add(source netip.AddrPort, datagram []byte) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.waiting) == 0 || !b.waiting[len(b.waiting)-1].fits(datagram) {
		for len(b.waiting) == mostBundles {
			b.changed.Wait()
		}
		b.waiting = append(b.waiting, b.emptyBundle())
		b.changed.Broadcast()
	}

	last := b.waiting[len(b.waiting)-1]
	last.bytes = append(last.bytes, datagram...)
	last.entries = append(last.entries, bundleEntry{source, len(datagram)})
}

func (b *backlog) emptyBundle() *bundle {
	if len(b.spare) == 0 {
		return &bundle{bytes: make([]byte, 0, bundleSize)}
	}
	last := b.spare[len(b.spare)-1]
	b.spare = b.spare[:len(b.spare)-1]
	return last
}

func (b *backlog) end() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.ended = true
	b.changed.Broadcast()
}

// drain hands on the datagrams in their order, and returns after the last.
func (b *backlog) drain(take func(netip.AddrPort, []byte)) {
	for first := b.next(); first != nil; first = b.next() {
		rest := first.bytes
		for _, entry := range first.entries {
			take(entry.source, rest[:entry.length])
			rest = rest[entry.length:]
		}
		b.recycle(first)
	}
}

// next waits for a bundle, and returns nil at the end.
func (b *backlog) next() *bundle {
	b.mu.Lock()
	defer b.mu.Unlock()
	for len(b.waiting) == 0 {
		if b.ended {
			return nil
		}
		b.changed.Wait()
	}
	first := b.waiting[0]
	b.waiting = slices.Delete(b.waiting, 0, 1)
	b.changed.Broadcast()
	return first
}

func (b *backlog) recycle(used *bundle) {
	used.bytes = used.bytes[:0]
	used.entries = used.entries[:0]
	b.mu.Lock()
	defer b.mu.Unlock()
	b.spare = append(b.spare, used)
}
