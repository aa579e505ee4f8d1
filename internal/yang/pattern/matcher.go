package pattern

import (
	"cmp"
	"encoding/binary"
	"slices"
	"unicode/utf8"
)

// The cache of a matcher starts afresh at cacheLimit. All are about the bytes taken.
const (
	cacheLimit = 256 << 10
	stateCost  = 128
	threadCost = 40
	moveCost   = 32
)

// A state is the set of threads after some text.
type state struct {
	threads []thread
	// before is the last character, as far as assertions tell characters apart.
	before rune
	// next has the known moves on ASCII characters, by column.
	next             []*state
	decided, accepts bool
}

type move struct {
	from *state
	on   rune
}

// A matcher builds the deterministic automaton of a program as far as its texts lead. It serves one goroutine.
type matcher struct {
	*program
	walker walker
	first  *state
	states map[string]*state
	// wide has the known moves on characters outside ASCII.
	wide map[move]*state
	used int
}

func newMatcher(p *program) *matcher {
	m := &matcher{program: p}
	m.walker = walker{code: p.code, visited: make([]bool, len(p.code)), best: map[place][]counts{}}
	m.forget()
	return m
}

func (m *matcher) forget() {
	m.states = map[string]*state{}
	m.wide = map[move]*state{}
	m.used = 0
	m.first = m.state([]thread{{place: place{at: m.start}}}, edge)
}

func (m *matcher) matches(text string) bool {
	s := m.first
	for _, r := range text {
		var next *state
		if r < utf8.RuneSelf {
			next = s.next[m.column[r]]
		} else {
			next = m.wide[move{s, r}]
		}
		if next == nil {
			next = m.learn(s, r)
		}
		if len(next.threads) == 0 {
			return false
		}
		s = next
	}

	if !s.decided {
		accepted := func(t thread) bool { return m.code[t.at].opcode == accept }
		s.accepts = slices.ContainsFunc(m.walker.waiting(s.threads, s.before, edge), accepted)
		s.decided = true
	}
	return s.accepts
}

// learn works out the move from s on r, and caches it.
func (m *matcher) learn(s *state, r rune) *state {
	var threads []thread
	for _, t := range m.walker.waiting(s.threads, s.before, r) {
		if i := &m.code[t.at]; i.opcode == consume && i.set(r) {
			threads = append(threads, t.to(i.next))
		}
	}

	before := ' '
	if asciiWord(r) {
		before = 'a'
	}
	if m.used > cacheLimit {
		m.forget()
		return m.state(threads, before)
	}

	next := m.state(threads, before)
	if r < utf8.RuneSelf {
		s.next[m.column[r]] = next
	} else {
		m.wide[move{s, r}] = next
		m.used += moveCost
	}
	return next
}

// state returns the one state that has these threads.
func (m *matcher) state(threads []thread, before rune) *state {
	slices.SortFunc(threads, func(a, b thread) int {
		return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.owed, b.owed), cmp.Compare(a.spare, b.spare))
	})
	threads = slices.Compact(threads)

	key := []byte{byte(before)}
	for _, t := range threads {
		key = binary.BigEndian.AppendUint32(key, uint32(t.at))
		key = append(append(key, t.owed...), t.spare...)
	}

	s := m.states[string(key)]
	if s == nil {
		s = &state{threads: threads, before: before, next: make([]*state, m.columns)}
		m.states[string(key)] = s
		m.used += stateCost + threadCost*cap(threads) + 2*len(key) + 8*m.columns
	}
	return s
}
