package https

import (
	"bufio"
	"net"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/linecast/linecast/internal/notif/https/h2"
)

// readAhead holds the answers to a whole batch. By itself TLS would read a few of their small records at a time.
const readAhead = 16 << 10

// A socket is the TCP connection under TLS.
type socket struct {
	net.Conn
	input   *bufio.Reader
	closing sync.Once
	// offered counts the bytes of a write from its start, and written from its end.
	offered, written atomic.Int64
	// taken is what the receiver had acknowledged when that could last be told.
	taken atomic.Int64

	// mu keeps the records in order: TLS also writes while it reads, to answer a key update.
	mu      sync.Mutex
	holding bool
	held    []byte
}

func newSocket(conn net.Conn) *socket {
	return &socket{Conn: conn, input: bufio.NewReaderSize(conn, readAhead)}
}

func (s *socket) Read(p []byte) (int, error) { return s.input.Read(p) }

// hold keeps back what is written until flush.
func (s *socket) hold() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.holding = true
}

func (s *socket) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.holding {
		return s.send(p)
	}
	s.held = append(s.held, p...)
	return len(p), nil
}

func (s *socket) flush() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	_, err := s.send(s.held)
	s.holding = false
	s.held = s.held[:0]
	return err
}

func (s *socket) send(p []byte) (int, error) {
	s.offered.Add(int64(len(p)))
	n, err := s.Conn.Write(p)
	s.written.Add(int64(n))
	return n, err
}

// Position counts as taken what TCP has acknowledged. During a write it may say less.
func (s *socket) Position() h2.Position {
	written := s.written.Load()
	if raw, err := s.Conn.(syscall.Conn).SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { // It fails once the socket is closed.
			held, _ := unacknowledged(int(fd)) // A kernel that cannot tell leaves only the writes to go by.
			s.taken.Store(written - int64(held))
		})
	}
	return h2.Position{Offered: s.offered.Load(), Taken: s.taken.Load()}
}

// Close has freed the route when it returns, even if the session is closing the socket at the same time.
func (s *socket) Close() error {
	s.closing.Do(func() {
		s.Position()
		_ = s.Conn.Close()
	})
	return nil
}
