package server

import (
	"context"
	"log/slog"
	"net"

	"github.com/linecast/linecast/internal/process/metrics"
	"github.com/linecast/linecast/internal/process/option"
	"github.com/linecast/linecast/internal/process/serve"
	"github.com/linecast/linecast/internal/receiver/datagram"
)

func (s *server) openMetrics(ctx context.Context) error {
	endpoint, err := metrics.Open(ctx, s.options.Metrics, s.log, s.receiver)
	if err != nil {
		return err
	}

	s.opened = append(s.opened, endpoint)
	s.tasks = append(s.tasks, endpoint.Serve)
	return nil
}

func (s *server) openPrometheus(ctx context.Context) error {
	if s.options.Prometheus == "" {
		return nil
	}

	listener, err := serve.ListenTCP(ctx, option.Prometheus, s.options.Prometheus)
	if err != nil {
		return err
	}
	s.opened = append(s.opened, listener)
	s.facts = append(s.facts, slog.String("prometheus", metrics.URL(listener)))

	scraped := metrics.NewServer(s.options.Values, false)
	s.tasks = append(s.tasks, func(ctx context.Context) error { return serve.HTTP(ctx, scraped, listener) })
	return nil
}

func (s *server) openHTTPS(ctx context.Context) error {
	address := s.options.HTTPS
	if address == "" {
		return nil
	}

	passwords, err := readPasswords(s.options.PasswordFile)
	if err != nil {
		return option.Blame(option.Passwords, err)
	}

	listener, err := serve.ListenTCP(ctx, option.Listen, address)
	if err != nil {
		return err
	}
	s.opened = append(s.opened, listener)
	s.hosts = append(s.hosts, serve.CertificateHosts(listener.Addr(), address)...)
	s.announce("url", "https", listener.Addr())

	https := serve.NewTLSServer(s.receiver.Handler(passwords), nil, s.log)
	https.TLSConfig.GetConfigForClient = s.currentTLS
	s.tasks = append(s.tasks, func(ctx context.Context) error { return serve.HTTP(ctx, https, listener) })
	return nil
}

func (s *server) openUDP(ctx context.Context) error {
	if s.options.UDP == "" {
		return nil
	}

	socket, err := serve.ListenUDP(ctx, option.UDPListen, s.options.UDP)
	if err != nil {
		return err
	}
	s.opened = append(s.opened, socket)
	s.announce("udp", "udp", socket.LocalAddr())

	s.tasks = append(s.tasks, func(ctx context.Context) error { return datagram.Serve(ctx, socket, s.receiver) })
	return nil
}

func (s *server) openDTLS(ctx context.Context) error {
	address := s.options.DTLS
	if address == "" {
		return nil
	}

	socket, err := serve.ListenUDP(ctx, option.DTLSListen, address)
	if err != nil {
		return err
	}
	s.opened = append(s.opened, socket)
	s.hosts = append(s.hosts, serve.CertificateHosts(socket.LocalAddr(), address)...)
	s.announce("dtls", "dtls", socket.LocalAddr())

	s.tasks = append(s.tasks, func(ctx context.Context) error {
		return datagram.ServeDTLS(ctx, socket, s.credentials, s.receiver)
	})
	return nil
}

// announce puts a socket's URL in the line that says ready.
func (s *server) announce(key, scheme string, bound net.Addr) {
	s.facts = append(s.facts, slog.String(key, scheme+"://"+serve.Reachable(bound).String()))
}
