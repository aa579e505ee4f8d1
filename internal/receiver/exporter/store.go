package exporter

import (
	"log/slog"
	"strings"

	"golang.org/x/time/rate"
)

// A sample is the value of one leaf in one piece.
type sample struct {
	family *family
	entry  *entry
	piece  *piece
	// next is another piece's sample of the same series.
	next *sample
	value
	// written is the store's count of writes, and orders samples by their arrival.
	written uint64
}

// A family is the series of one name. Only series and index ever change.
type family struct {
	name, header string
	leaf         *shape
	kind         kind
	// textLabel has the text of a state or a string.
	textLabel string

	// series has the first sample of each, and index its place by its labels.
	series []*sample
	index  map[string]int
}

func newFamily(name string, leaf *shape, k kind) *family {
	f := &family{name: name, leaf: leaf, kind: k, index: map[string]int{}}
	metricType := "gauge"
	switch k {
	case untyped:
		metricType = "untyped"
	case counter:
		metricType = "counter"
	case stateSet:
		f.textLabel = stateLabel
	case info:
		f.textLabel = leaf.freeLabel(leaf.name)
	default:
	}

	f.header = header(name, metricType, strings.ToValidUTF8(leaf.path(), "\uFFFD"))
	return f
}

// width is the number of lines that a scrape has for one sample.
func (f *family) width() int { return max(len(f.leaf.typing.states), 1) }

func (f *family) find(labels string, p *piece) *sample {
	i, known := f.index[labels]
	if !known {
		return nil
	}

	s := f.series[i]
	for s != nil && s.piece != p {
		s = s.next
	}
	return s
}

// A store has the samples of all pieces, up to a limit.
type store struct {
	catalog *catalog
	// held counts series, once for each piece that has one.
	held, limit int
	refused     int
	writes      uint64

	log      *slog.Logger
	warnings rate.Sometimes
}

func (st *store) refuse(series int, cause string) {
	st.refused += series
	st.warnings.Do(func() { st.log.Warn("refusing new series", "cause", cause, "held", st.held) })
}

// member returns nil for one that is refused.
func (st *store) member(holder *shape, name string) *shape {
	s := st.catalog.member(holder, name)
	if s == nil {
		st.refuse(1, "a path is too long, or there are too many different ones")
	}
	return s
}

// add returns nil if there is no room.
func (st *store) add(f *family, e *entry, p *piece) *sample {
	if st.held+f.width() > st.limit {
		st.refuse(f.width(), "the limit is reached; raise --prometheus-series, or subscribe to less")
		return nil
	}
	st.held += f.width()

	s := &sample{family: f, entry: e, piece: p}
	if i, known := f.index[e.labels]; known {
		s.next = f.series[i]
		f.series[i] = s
	} else {
		f.index[e.labels] = len(f.series)
		f.series = append(f.series, s)
	}
	return s
}

func (st *store) write(s *sample, v value) {
	st.writes++
	s.written = st.writes
	s.value = v
}

func (st *store) remove(s *sample) {
	f := s.family
	st.held -= f.width()

	i := f.index[s.entry.labels]
	link := &f.series[i]
	for *link != s {
		link = &(*link).next
	}
	*link = s.next
	if f.series[i] != nil {
		return
	}

	// The last series fills the gap.
	delete(f.index, s.entry.labels)
	last := len(f.series) - 1
	if i < last {
		f.series[i] = f.series[last]
		f.series[last] = nil
		f.index[f.series[i].entry.labels] = i
	}
	f.series = f.series[:last]

	if last == 0 {
		f.series = nil
		f.index = map[string]int{} // A map keeps its memory.
	}
}
