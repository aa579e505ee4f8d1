package password

import (
	"crypto/sha256"
	"net/netip"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"golang.org/x/sync/semaphore"
	"golang.org/x/time/rate"

	"github.com/linecast/linecast/internal/limit"
)

// Failures count against the client's address, so that nobody elsewhere can lock a user out.
const (
	failuresPerName    = 5
	nameRecovery       = 12 * time.Second
	failuresPerAddress = 20
	addressRecovery    = 3 * time.Second
	throttleEntries    = 1 << 14
)

// A throttle remembers the failures of recent clients. It is safe for concurrent use.
type throttle struct {
	mu        sync.Mutex
	addresses *simplelru.LRU[netip.Prefix, origin]
	names     *simplelru.LRU[nameAt, *rate.Limiter]
}

type origin struct {
	// turn lets an address try one password at a time, so that a burst cannot outrun the count.
	turn     *semaphore.Weighted
	failures *rate.Limiter
}

type nameAt struct {
	network netip.Prefix
	name    [sha256.Size]byte
}

// An allowance is what is left to one address for one name.
type allowance struct {
	origin
	nameFailures *rate.Limiter
}

func newThrottle() *throttle {
	// They fail only for a size below 1.
	addresses, _ := simplelru.NewLRU[netip.Prefix, origin](throttleEntries, nil)
	names, _ := simplelru.NewLRU[nameAt, *rate.Limiter](throttleEntries, nil)
	return &throttle{addresses: addresses, names: names}
}

func (t *throttle) allowance(address netip.Addr, name string) allowance {
	key := nameAt{limit.NetworkOf(address), sha256.Sum256([]byte(name))}
	t.mu.Lock()
	defer t.mu.Unlock()
	from, known := t.addresses.Get(key.network)
	if !known {
		from = origin{semaphore.NewWeighted(1), rate.NewLimiter(rate.Every(addressRecovery), failuresPerAddress)}
		t.addresses.Add(key.network, from)
	}
	failures, known := t.names.Get(key)
	if !known {
		failures = rate.NewLimiter(rate.Every(nameRecovery), failuresPerName)
		// A throttled address must not be able to push its own failures out of the table.
		if waitFor(from.failures) == 0 {
			t.names.Add(key, failures)
		}
	}
	return allowance{from, failures}
}

// wait is zero if a password may be tried now.
func (a allowance) wait() time.Duration { return max(waitFor(a.failures), waitFor(a.nameFailures)) }

func (a allowance) fail() {
	a.failures.Allow()
	a.nameFailures.Allow()
}

func waitFor(failures *rate.Limiter) time.Duration {
	return time.Duration(max(0, 1-failures.Tokens()) / float64(failures.Limit()) * float64(time.Second))
}
