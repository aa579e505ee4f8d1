package roster

import (
	"context"
	"crypto/rand"
	"errors"
	"io"
	"slices"
	"sync"
	"weak"

	"github.com/linecast/linecast/internal/link"
)

// A document holds an agent's answer to a read.
type document struct{ bytes []byte }

// pendingReads maps the id of each link.Read to the channel of its reader.
type pendingReads struct {
	mu      sync.Mutex
	readers map[string]chan<- *document
}

func (p *pendingReads) add(id string, reader chan<- *document) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.readers == nil {
		p.readers = map[string]chan<- *document{}
	}
	p.readers[id] = reader
}

func (p *pendingReads) take(id string) chan<- *document {
	p.mu.Lock()
	defer p.mu.Unlock()
	reader := p.readers[id]
	delete(p.readers, id)
	return reader
}

// A question puts a read or a trial, under an id, into the next assignment.
type question func(into *unsent, id string)

// ask waits for the answer to a read.
func (p *pendingReads) ask(ctx context.Context, owner *Publisher, read link.Read) (*document, error) {
	ctx, cancel := context.WithTimeout(ctx, link.Patience)
	defer cancel()

	return p.await(ctx, owner, func(into *unsent, id string) {
		read.ID = id
		into.reads[id] = read
	})
}

// await gives a question its id, and waits for the answer.
func (p *pendingReads) await(ctx context.Context, owner *Publisher, put question) (*document, error) {
	id := rand.Text()
	answer := make(chan *document, 1)
	p.add(id, answer)
	defer p.take(id)
	takeBack := owner.ask(id, put)
	defer takeBack()

	select {
	case d := <-answer:
		return d, nil
	case <-owner.gone:
		return nil, errors.New("it left")
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// Answer takes an agent's answer to a read, unless the reader has given up. The size is negative if it is unknown.
func (r *Roster) Answer(id string, body io.Reader, size int64) error {
	var d *document
	var err error
	if size < 0 || size > link.MaxMessage {
		d = new(document)
		d.bytes, err = io.ReadAll(body)
	} else {
		d = r.spares.get(int(size))
		_, err = io.ReadFull(body, d.bytes)
	}
	if err != nil {
		return err
	}

	if reader := r.reads.take(id); reader != nil {
		reader <- d
	}
	return nil
}

// spares are large documents that are done with, until the collector takes them.
// Without them a client that polls would have three copies of its reply in the heap.
type spares struct {
	mu   sync.Mutex
	free []weak.Pointer[document]
}

const (
	smallestSpare = 64 << 10
	mostSpares    = 256
)

func (s *spares) get(size int) *document {
	if size < smallestSpare {
		return &document{make([]byte, size)}
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	for i, spare := range s.free {
		if d := spare.Value(); d != nil && size <= cap(d.bytes) && size > cap(d.bytes)/2 {
			s.free = slices.Delete(s.free, i, i+1)
			d.bytes = d.bytes[:size]
			return d
		}
	}
	return &document{make([]byte, size, size+size/16)} // The next answer's counters may have more digits.
}

func (s *spares) put(d *document) {
	if cap(d.bytes) < smallestSpare {
		return
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.free) == mostSpares {
		s.free = slices.Delete(s.free, 0, 1)
	}
	s.free = append(s.free, weak.Make(d))
}
