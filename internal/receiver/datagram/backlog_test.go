package datagram

import (
	"bytes"
	"net/netip"
	"sync/atomic"
	"testing"
	"testing/synctest"
)

func TestABacklogFillsToItsBoundAndLosesNothing(t *testing.T) {
	const length, fitting = 60_000, 2 * mostBundles
	nth := func(i int) (netip.AddrPort, []byte) {
		return netip.AddrPortFrom(netip.IPv6Loopback(), uint16(i)), bytes.Repeat([]byte{byte(i)}, length+i%2)
	}

	synctest.Test(t, func(t *testing.T) {
		b := newBacklog()
		var added atomic.Int64
		go func() {
			defer b.end()
			for i := range 3 * fitting {
				b.add(nth(i))
				added.Add(1)
			}
		}()
		synctest.Wait()
		if got := added.Load(); got != fitting {
			t.Errorf("%d datagrams wait; want %d", got, fitting)
		}

		taken := 0
		b.drain(func(source netip.AddrPort, datagram []byte) {
			if wantSource, want := nth(taken); source != wantSource || !bytes.Equal(datagram, want) {
				t.Errorf("datagram %d is another", taken)
			}
			taken++
		})
		if taken != 3*fitting {
			t.Errorf("%d datagrams came out; want %d", taken, 3*fitting)
		}
	})
}
