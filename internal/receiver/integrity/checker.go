package integrity

import (
	"hash/maphash"
	"net/netip"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/linecast/linecast/internal/receiver/message"
)

const (
	// mostTracked bounds each table. What was heard of longest ago is forgotten first.
	mostTracked = 16384
	// mostHeldBytes bounds the updates that wait for the end of their period.
	mostHeldBytes = 256 << 20
)

type sourceKey struct {
	node   string
	source netip.AddrPort
}

// A Checker follows the messages of any number of nodes. It is safe for concurrent use.
type Checker struct {
	config Config
	seed   maphash.Seed

	mu            sync.Mutex
	streams       *simplelru.LRU[Subject, *stream]
	subscriptions *simplelru.LRU[Subject, *subscription]
	// owners has the publisher id last seen from each HTTPS source, for its messages that have none.
	owners *simplelru.LRU[sourceKey, message.ID]
	// strays has the time of each node's last update for a subscription that was not announced.
	strays    *simplelru.LRU[string, time.Time]
	heldBytes int
	holdUntil time.Time
}

// New returns a Checker that has seen nothing.
func New(config Config) *Checker {
	c := &Checker{config: config, seed: maphash.MakeSeed()}
	c.streams, _ = simplelru.NewLRU[Subject, *stream](mostTracked, nil) // The size is positive.
	c.owners, _ = simplelru.NewLRU[sourceKey, message.ID](mostTracked, nil)
	c.strays, _ = simplelru.NewLRU[string, time.Time](mostTracked, nil)
	c.subscriptions, _ = simplelru.NewLRU(mostTracked, func(_ Subject, s *subscription) {
		s.note("too many subscriptions are tracked, so this one is forgotten")
		s.abandonPeriods()
	})
	return c
}

// Repeats reports whether the message has been recorded before, which is then a finding.
func (c *Checker) Repeats(m *message.Message) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.streamOf(m).repeats(m, c.digest(m))
}

// Record checks a message that has been passed on. It returns its publisher, and whether it will be part of a Period.
func (c *Checker) Record(m *message.Message) (publisher Publisher, inPeriod bool) {
	c.mu.Lock()
	defer c.mu.Unlock()

	from := c.streamOf(m)
	digest := c.digest(m)
	publisher = from.subject.Publisher
	if m.Publisher.Known {
		publisher = Publisher{ID: m.Publisher}
	}
	if from.repeats(m, digest) { // A retry has overtaken it.
		return publisher, true
	}

	if !m.Subscription.Known {
		from.record(m, digest, false)
		return publisher, false
	}

	key := Subject{Node: m.Node, Subscription: m.Subscription}
	s, found := c.subscriptions.Get(key)
	if !found {
		s = &subscription{checker: c, subject: key}
		c.subscriptions.Add(key, s)
	}

	inPeriod = s.record(m, publisher, from)
	from.record(m, digest, s.sawStart)
	return publisher, inPeriod
}

func (c *Checker) digest(m *message.Message) uint64 {
	if m.Bare && !m.Number.Known {
		// With neither a time nor a number, the same bytes are no sign of a retry.
		return maphash.Bytes(c.seed, m.JSON) + uint64(m.Received.UnixNano())
	}
	return maphash.Bytes(c.seed, m.JSON) + uint64(m.Number.Value)
}

// streamOf goes by the UDP header, since a router may send for several publishers under one numbering.
func (c *Checker) streamOf(m *message.Message) *stream {
	key := Subject{Node: m.Node, Publisher: Publisher{ID: m.Process}}
	bySource := Subject{Node: m.Node, Publisher: Publisher{Source: m.Source}}
	switch owner, known := c.owners.Get(sourceKey{m.Node, m.Source}); {
	case m.Process.Known:
	case m.Publisher.Known:
		key.Publisher.ID = m.Publisher
		c.owners.Add(sourceKey{m.Node, m.Source}, m.Publisher)
	case known:
		key.Publisher.ID = owner
	default:
		key = bySource
	}

	s, found := c.streams.Get(key)
	if nameless, exists := c.streams.Peek(bySource); exists && key != bySource && !m.Process.Known {
		c.streams.Remove(bySource)
		if found {
			s.absorb(nameless)
		} else {
			s = nameless
			nameless.subject = key
		}
	}

	if s == nil {
		s = newStream(key, &c.config)
	}
	if !found {
		c.streams.Add(key, s)
	}
	return s
}

// Hold puts off all verdicts, because the receiver itself keeps the publishers waiting.
func (c *Checker) Hold(until time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.holdUntil = until
}

// Tick judges what has had its grace.
func (c *Checker) Tick(now time.Time) { c.judge(now, false) }

// Finish judges what can be judged without waiting, and gives out the periods that are open.
func (c *Checker) Finish(now time.Time) { c.judge(now, true) }

func (c *Checker) judge(now time.Time, final bool) {
	c.mu.Lock()
	defer c.mu.Unlock()

	if now.After(c.holdUntil) {
		for _, s := range c.streams.Values() {
			s.judge(now, final)
		}
		for _, s := range c.subscriptions.Values() {
			s.judge(now, final)
		}
	} else if final {
		const detail = "the output held the publishers up, so the last periods and gaps are not judged"
		c.config.Report(Finding{Kind: Note, Detail: detail})
	}

	if final {
		for _, s := range c.subscriptions.Values() {
			s.abandonPeriods()
		}
	}
}
