// Package server runs a receiver as a process of its own: its sockets, its credentials and its metrics. It takes plain
// options; an error that one of them has caused is an *option.Error.
package server

import (
	"context"
	"io"
	"log/slog"
	"net/http"
	"runtime"
	"time"

	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/process/metrics"
	"github.com/linecast/linecast/internal/process/serve"
	"github.com/linecast/linecast/internal/process/systemd"
	"github.com/linecast/linecast/internal/receiver"
	"github.com/linecast/linecast/internal/receiver/datagram"
)

// ballastSize is memory that is never touched, and only makes the heap look larger. A receiver keeps so little
// that Go would otherwise collect garbage every hundred or so messages.
const ballastSize = 16 << 20

// Options describe a receiver's inputs. One whose address is empty is off.
type Options struct {
	HTTPS string
	UDP   string
	DTLS  string

	// Dir has the CA of the generated certificate, and TLSNames go into that beside the addresses.
	Dir      datadir.Dir
	TLSNames []string
	// CertificateFile, if set, takes the place of the generated certificate. It has the key too, without a KeyFile.
	CertificateFile string
	KeyFile         string

	// ClientCAFile, if set, requires a certificate of each publisher over HTTPS and DTLS.
	ClientCAFile string
	// PasswordFile, if set, requires HTTP Basic over HTTPS.
	PasswordFile string

	Metrics metrics.Options
	// Prometheus is the address at which Values answers for /metrics.
	Prometheus string
	Values     http.Handler
}

type server struct {
	options     Options
	receiver    *receiver.Receiver
	log         *slog.Logger
	credentials datagram.Credentials

	// hosts are those that the generated certificate must name.
	hosts []string
	// facts go into the line that says ready.
	facts  []slog.Attr
	tasks  []serve.Task
	opened []io.Closer
}

// Run feeds the receiver until ctx ends, and then finishes it.
func Run(ctx context.Context, r *receiver.Receiver, o Options, log *slog.Logger) error {
	s := &server{options: o, receiver: r, log: log}
	defer s.close()

	steps := []func(context.Context) error{
		s.openMetrics,
		s.openHTTPS,
		s.openUDP,
		s.openDTLS,
		s.openPrometheus,
		s.openClientCAs,
		s.openCertificate,
	}
	for _, step := range steps {
		if err := step(ctx); err != nil {
			return err
		}
	}
	return s.run(ctx)
}

func (s *server) run(ctx context.Context) error {
	s.log.LogAttrs(ctx, slog.LevelInfo, "ready", s.facts...)
	manager := systemd.Open(ctx, s.log)
	defer manager.Close()
	manager.Ready()

	ballast := make([]byte, ballastSize)
	defer runtime.KeepAlive(ballast)

	var stopped time.Time
	s.watch(func(ctx context.Context) {
		s.receiver.Run(ctx)
		stopped = time.Now()
	})
	err := serve.All(ctx, s.tasks...)

	s.receiver.Finish(stopped) // No publisher is to blame for the time that the servers take to close.
	return err
}

func (s *server) watch(watcher func(context.Context)) {
	s.tasks = append(s.tasks, serve.Infallible(watcher))
}

func (s *server) close() {
	for _, socket := range s.opened {
		_ = socket.Close() // One that was served is closed already.
	}
}
