package https

import (
	"net"
	"sync"
)

// A socket is the TCP connection under TLS.
type socket struct {
	net.Conn
	closing sync.Once

	// mu keeps the records in order: TLS also writes while it reads, to answer a key update.
	mu      sync.Mutex
	holding bool
	held    []byte
}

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
		return s.Conn.Write(p)
	}
	s.held = append(s.held, p...)
	return len(p), nil
}

func (s *socket) flush() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	_, err := s.Conn.Write(s.held)
	s.holding = false
	s.held = s.held[:0]
	return err
}

// Close has freed the route when it returns, even if the session is closing the socket at the same time.
func (s *socket) Close() error {
	s.closing.Do(func() { _ = s.Conn.Close() })
	return nil
}
