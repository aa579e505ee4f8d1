package pki

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/linecast/linecast/internal/files/datadir"
)

// A Server is a [ServerCertificate] that is renewed while it is in use.
type Server struct {
	dir         datadir.Dir
	name        string
	hosts       []string
	certificate atomic.Pointer[tls.Certificate]
	authority   atomic.Pointer[x509.Certificate]
}

// OpenServer makes what is missing.
func OpenServer(dir datadir.Dir, name string, hosts []string) (*Server, error) {
	s := &Server{dir: dir, name: name, hosts: hosts}
	return s, s.renew()
}

// Value is safe for concurrent use.
func (s *Server) Value() *tls.Certificate { return s.certificate.Load() }

// CA returns the certificate of the issuer.
func (s *Server) CA() *x509.Certificate { return s.authority.Load() }

func (s *Server) renew() error {
	certificate, ca, err := ServerCertificate(s.dir, s.name, s.hosts)
	if err == nil {
		s.certificate.Store(&certificate)
		s.authority.Store(ca)
	}
	return err
}

// Watch renews until ctx ends. It looks often, because a router may learn the date only after it has started.
func (s *Server) Watch(ctx context.Context, log *slog.Logger) {
	for tick := time.Tick(time.Minute); ; {
		select {
		case <-ctx.Done():
			return
		case <-tick:
		}

		old := s.Value().Leaf
		oldCA := s.CA()
		if lasts(old, renewalMargin) && lasts(oldCA, authorityMargin) {
			continue
		}
		if err := s.renew(); err != nil {
			log.Error("cannot renew the certificate", "expires", old.NotAfter, "error", err)
		} else if !oldCA.Equal(s.CA()) {
			log.Warn("renewed the CA; give clients the new file before the old one expires",
				"file", s.dir.Path(datadir.CA), "old-expires", oldCA.NotAfter)
		} else if !old.Equal(s.Value().Leaf) {
			log.Info("renewed the certificate", "expires", s.Value().Leaf.NotAfter)
		}
	}
}
