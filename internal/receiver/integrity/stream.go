package integrity

import (
	"fmt"
	"slices"
	"time"

	"github.com/linecast/linecast/internal/receiver/message"
)

const (
	rememberedMessages = 256
	mostCounters       = 1024
)

// A stream is one publisher's messages. Some publishers number them over all subscriptions and others for each, and
// none says which. So a stream counts both ways, and believes the way that needs fewer faults to explain what came.
type stream struct {
	subject Subject
	config  *Config

	shared                       counter
	separate                     map[message.ID]*counter
	sharedFaults, separateFaults int
	// absorbed says that any counter may have more faults than it has room for.
	absorbed bool

	recent []uint64
	next   int
}

func newStream(subject Subject, config *Config) *stream {
	return &stream{subject: subject, config: config, separate: map[message.ID]*counter{}}
}

func (s *stream) numbersSeparately() bool { return s.separateFaults < s.sharedFaults }

func (s *stream) repeats(m *message.Message, digest uint64) bool {
	// Two events of a stream may be alike to the byte, and only a number tells them from a retry.
	if !m.Number.Known && !m.Subscription.Known {
		return false
	}
	if own := s.separate[m.Subscription]; (own == nil || own.digest != digest) && !slices.Contains(s.recent, digest) {
		return false
	}

	subject := s.subject
	what := "a " + m.Kind
	subject.Subscription = m.Subscription
	if m.Number.Known {
		what = "message " + m.Number.String()
	}
	s.config.Report(Finding{Kind: Duplicate, Subject: subject, Count: 1, Detail: what + " came again, and is dropped"})
	return true
}

// record is told whether the start of the message's subscription was seen.
func (s *stream) record(m *message.Message, digest uint64, sawStart bool) {
	if len(s.recent) < rememberedMessages {
		s.recent = append(s.recent, digest)
	} else {
		s.recent[s.next] = digest
		s.next = (s.next + 1) % rememberedMessages
	}

	own := s.counterOf(m.Subscription)
	own.digest = digest
	if !m.Number.Known {
		return
	}
	if !s.shared.running && m.Number.Value > 1 {
		detail := fmt.Sprintf("joined at message %d; whether earlier ones were lost cannot be known", m.Number.Value)
		s.config.Report(Finding{Kind: Note, Subject: s.subject, Detail: detail})
	}

	if !own.running && s.shared.running && sawStart && m.Number.Value > 1 {
		s.separateFaults++ // A numbering of its own would have begun at 0 or 1.
	}
	s.sharedFaults += s.shared.count(m, s.config.Grace)
	s.separateFaults += own.count(m, s.config.Grace)
	if m.Kind == message.Terminated {
		own.running = false
	}
	if max(len(s.shared.faults), len(own.faults)) > mostFaults {
		s.makeRoom(m.Subscription)
	}
}

// makeRoom judges the faults that there is no room for. Under a shared numbering each message needs that,
// so it spares the other subscriptions' counters.
func (s *stream) makeRoom(subscription message.ID) {
	if s.absorbed {
		s.absorbed = false
		s.judgeUpTo(time.Time{})
		return
	}
	s.shared.judge(time.Time{}, s.reporter(!s.numbersSeparately(), message.ID{}))
	s.separate[subscription].judge(time.Time{}, s.reporter(s.numbersSeparately(), subscription))
}

func (s *stream) counterOf(subscription message.ID) *counter {
	if s.separate[subscription] == nil {
		for other := range s.separate {
			if len(s.separate) < mostCounters {
				break
			}
			delete(s.separate, other)
		}
		s.separate[subscription] = &counter{}
	}
	return s.separate[subscription]
}

// absorb takes the numbers that came on a new connection before an update told whose it is.
func (s *stream) absorb(other *stream) {
	s.absorbed = true
	for subscription, c := range other.separate {
		s.sharedFaults += s.shared.skip(c, s.config.Grace)
		s.separateFaults += s.counterOf(subscription).skip(c, s.config.Grace)
	}
}

// skip counts the span of numbers that another counter has had.
func (c *counter) skip(other *counter, grace time.Duration) (faults int) {
	for i := range min(other.highest-other.first+1, rememberedMessages) {
		if !other.began.IsZero() {
			replayed := &message.Message{
				Origin: message.Origin{Received: other.began},
				Time:   other.latest,
				Number: message.Some(other.first + i),
			}
			faults += c.count(replayed, grace)
		}
	}
	return faults
}

// lacksBeside reports whether the message before or after that number is missing.
func (s *stream) lacksBeside(subscription message.ID, n uint32) bool {
	c := &s.shared
	if s.numbersSeparately() {
		c = s.counterOf(subscription)
	}
	return c.gapAt(n-1) >= 0 || c.gapAt(n+1) >= 0
}

func (s *stream) judge(now time.Time, final bool) {
	if !final {
		now = now.Add(-s.config.Grace)
	}
	s.judgeUpTo(now)
}

func (s *stream) judgeUpTo(deadline time.Time) {
	s.shared.judge(deadline, s.reporter(!s.numbersSeparately(), message.ID{}))
	for subscription, c := range s.separate {
		c.judge(deadline, s.reporter(s.numbersSeparately(), subscription))
	}
}

func (s *stream) reporter(believed bool, subscription message.ID) func(fault) {
	return func(f fault) {
		if believed {
			s.config.Report(f.finding(Subject{s.subject.Node, subscription, s.subject.Publisher}))
		}
	}
}
