package e2e

import (
	"crypto/tls"
	"io"
	"math/rand/v2"
	"net/http"
	"net/netip"
	"strings"
	"sync/atomic"
	"time"

	"github.com/linecast/linecast/internal/testenv"
)

// A mood is a way in which a receiver misbehaves.
type mood string

const (
	cramped   mood = "answers 413 above 1,024 bytes"
	slow      mood = "reads slowly"
	eager     mood = "answers before it reads"
	hasty     mood = "answers 204 and stops the upload"
	rejecting mood = "rejects updates with a final 4xx"
)

var moods = []mood{cramped, slow, eager, hasty, rejecting}

// streamWindow is less than any update, so that over HTTP/2 none is sent whole unless the receiver reads.
const streamWindow = 256

// A spell is the time of one mood. It is a fault only once it has met a message.
type spell struct {
	mood   mood
	bitten atomic.Bool
}

// The states of an ambush.
const (
	unarmed int32 = iota
	armed
	sprung
)

// A moody station has spells of misbehaviour. Its feed has only what it has read whole and acknowledged.
type moody struct {
	*station
	refused    *feed
	parentPort uint16
	count      func(mood)
	spell      atomic.Pointer[spell]
	// recovery is the tick at which the spell ends.
	recovery int
	ambush   atomic.Int32
	refusals atomic.Uint32
}

func (m *mayhem) newMoody(name string, certificate tls.Certificate, http1 bool) *moody {
	s := &moody{
		station:    &station{feed: &feed{t: m.t}, port: testenv.Port(m.t), certificate: certificate, http1: http1},
		refused:    &feed{t: m.t},
		parentPort: m.ports[0],
		count:      func(mood mood) { m.count("receiver", name, string(mood)) },
	}
	s.front = s.serve
	s.window = streamWindow
	s.follow(s.answer)
	m.t.Cleanup(s.halt)
	s.listen()
	return s
}

// canBe leaves out what loses a message in a way that no publisher can see.
func (s *moody) canBe(mood mood) bool { return mood != hasty || !s.http1 }

func (s *moody) begin(mood mood) { s.spell.Store(&spell{mood: mood}) }

func (s *moody) end() { s.spell.Store(nil) }

func (s *moody) hasBitten() bool { return s.spell.Load().bitten.Load() }

func (s *moody) sway(dice *rand.Rand, tick, peace int) {
	begins := dice.IntN(peace) == 0
	mood := pick(dice, moods...)
	length := 1 + dice.IntN(5)
	switch {
	case s.recovery == tick:
		s.end()
	case s.recovery < tick && begins && s.canBe(mood):
		s.recovery = tick + length
		s.begin(mood)
	}
}

// bites reports whether the station is in a mood, and counts the spell the first time.
func (s *moody) bites(mood mood) bool {
	now := s.spell.Load()
	if now == nil || now.mood != mood {
		return false
	}
	if !now.bitten.Swap(true) {
		s.count(mood)
	}
	return true
}

// serve has the moods that come before the body is read.
func (s *moody) serve(w http.ResponseWriter, r *http.Request) {
	fromAgent := netip.MustParseAddrPort(r.RemoteAddr).Port() != s.parentPort
	switch {
	case r.Method != http.MethodPost:
	case !s.http1 && r.ContentLength > streamWindow && s.bites(hasty):
		w.WriteHeader(http.StatusNoContent)
		return
	case s.bites(slow):
		r.Body = trickle{r.Body}
	case fromAgent && s.bites(eager): // A state change that is read late would seem to be out of order.
		control := http.NewResponseController(w)
		_ = control.EnableFullDuplex()
		w.WriteHeader(http.StatusNoContent)
		_ = control.Flush()
		r.Body = trickle{r.Body}
		w = answered{w}
	}
	s.ServeHTTP(w, r)
}

// answered is a response that has been given.
type answered struct{ http.ResponseWriter }

func (answered) WriteHeader(int) {}

// A trickle is read at about 12 kB/s.
type trickle struct{ io.ReadCloser }

func (t trickle) Read(p []byte) (int, error) {
	time.Sleep(10 * time.Millisecond)
	return t.ReadCloser.Read(p[:min(len(p), 128)])
}

var finalStatuses = []int{http.StatusNotFound, http.StatusRequestEntityTooLarge, http.StatusBadRequest}

// answer has the moods that depend on the message.
func (s *moody) answer(w http.ResponseWriter, v visit) bool {
	_, tooLate := w.(answered)
	switch {
	case tooLate:
		return false
	case v.event.kind == terminated && (s.ambush.CompareAndSwap(armed, sprung) || s.ambush.Load() == sprung):
		w.WriteHeader(http.StatusServiceUnavailable)
		return true
	case !strings.HasPrefix(v.event.kind, "push-"):
		return false
	case len(v.event.text) > 1024 && s.bites(cramped):
		w.WriteHeader(http.StatusRequestEntityTooLarge)
	case s.bites(rejecting):
		w.WriteHeader(finalStatuses[int(s.refusals.Add(1))%len(finalStatuses)])
	default:
		return false
	}
	s.refused.add(v.event.text, v.from.Port(), v.Proto)
	return true
}
