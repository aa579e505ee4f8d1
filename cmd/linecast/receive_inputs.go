package main

import (
	"cmp"
	"context"
	"crypto/tls"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/receiver"
	"github.com/linecast/linecast/internal/receiver/datagram"
)

const receiverAddress = "127.0.0.1:9443"

type inputOptions struct {
	dir, https, udp, dtls                             string
	certificateFile, keyFile, clientCAFile, basicFile string
	names                                             hostNames
}

func (o *inputOptions) define(f *flags) {
	f.StringVar(&o.dir, "dir", "", "the directory `D` of the receiver's CA and certificate (default linecast/receiver in the user's configuration)")
	f.StringVar(&o.https, "listen", "", "take HTTPS-notif at `ADDR` (default "+receiverAddress+", if there is no other input)")
	f.StringVar(&o.udp, "udp", "", "take UDP-notif at `ADDR`")
	f.StringVar(&o.dtls, "dtls", "", "take UDP-notif over DTLS at `ADDR`")
	f.Var(&o.names, "tls-name", tlsNameUsage)
	f.StringVar(&o.certificateFile, "tls-cert", "", "serve the certificate and chain in the PEM `FILE`, and not the directory's")
	f.StringVar(&o.keyFile, "tls-key", "", "the PEM `FILE` with its key (default the same file)")
	f.StringVar(&o.clientCAFile, "client-ca", "", "over HTTPS and DTLS, require a client certificate from a CA in the PEM `FILE`")
	f.StringVar(&o.basicFile, "basic-file", "", "over HTTPS, require HTTP Basic with a line USER:PASSWORD of the `FILE`")
}

func (o *inputOptions) complete() error {
	if o.https+o.udp+o.dtls == "" {
		o.https = receiverAddress
	}
	switch secure := o.https+o.dtls != ""; {
	case o.basicFile != "" && o.https == "":
		return usageError("--basic-file needs --listen")
	case o.clientCAFile+o.certificateFile != "" && !secure:
		return usageError("--client-ca and --tls-cert need --listen or --dtls")
	case o.keyFile != "" && o.certificateFile == "":
		return usageError("--tls-key needs --tls-cert")
	case o.dir == "" && o.certificateFile == "" && secure:
		base, err := os.UserConfigDir()
		if err != nil {
			return usageError("--dir is required, because " + err.Error())
		}
		o.dir = filepath.Join(base, "linecast", "receiver")
	}
	return nil
}

// inputs are a receiver's sockets, and the tasks that serve them.
type inputs struct {
	receiver    *receiver.Receiver
	log         *slog.Logger
	credentials datagram.Credentials
	hosts       []string
	tasks       []func(context.Context) error
	// facts go into the line that says ready.
	facts []slog.Attr
}

func (in *inputs) open(ctx context.Context, o inputOptions) error {
	if err := o.complete(); err != nil {
		return err
	}
	for _, step := range []func(context.Context, inputOptions) error{in.openHTTPS, in.openUDP, in.openDTLS, in.loadCredentials} {
		if err := step(ctx, o); err != nil {
			return err
		}
	}
	in.log.LogAttrs(ctx, slog.LevelInfo, "ready", in.facts...)
	return nil
}

func (in *inputs) openHTTPS(ctx context.Context, o inputOptions) error {
	if o.https == "" {
		return nil
	}
	var passwords *receiver.Passwords
	if o.basicFile != "" {
		text, err := readText(o.basicFile)
		if err == nil {
			passwords, err = receiver.ParsePasswords(text)
		}
		if err != nil {
			return fmt.Errorf("--basic-file: %w", err)
		}
	}
	listener, err := listen(ctx, "listen", o.https)
	if err != nil {
		return err
	}
	server := newTLSServer(in.receiver.Handler(passwords), nil, in.log)
	server.TLSConfig.GetConfigForClient = func(*tls.ClientHelloInfo) (*tls.Config, error) {
		config := &tls.Config{Certificates: []tls.Certificate{*in.credentials.Certificate()}, MinVersion: tls.VersionTLS12, NextProtos: []string{"h2", "http/1.1"}}
		if in.credentials.ClientCAs != nil {
			config.ClientAuth, config.ClientCAs = tls.RequireAndVerifyClientCert, in.credentials.ClientCAs()
		}
		return config, nil
	}
	in.hosts, in.facts = append(in.hosts, certificateHosts(listener, o.https)...), append(in.facts, slog.String("url", "https://"+reachable(listener).String()))
	in.tasks = append(in.tasks, func(ctx context.Context) error { return serve(ctx, server, listener) })
	return nil
}

func (in *inputs) openUDP(ctx context.Context, o inputOptions) error {
	if o.udp == "" {
		return nil
	}
	socket, err := in.listenUDP(ctx, "udp", o.udp)
	in.tasks = append(in.tasks, func(ctx context.Context) error { return datagram.Serve(ctx, socket, in.receiver) })
	return err
}

func (in *inputs) openDTLS(ctx context.Context, o inputOptions) error {
	if o.dtls == "" {
		return nil
	}
	socket, err := in.listenUDP(ctx, "dtls", o.dtls)
	if err != nil {
		return err
	}
	in.hosts = append(in.hosts, certificateHosts(udpListener{socket}, o.dtls)...)
	in.tasks = append(in.tasks, func(ctx context.Context) error { return datagram.ServeDTLS(ctx, socket, in.credentials, in.receiver) })
	return nil
}

type udpListener struct{ *net.UDPConn }

func (l udpListener) Addr() net.Addr { return l.LocalAddr() }

func (in *inputs) listenUDP(ctx context.Context, scheme, address string) (*net.UDPConn, error) {
	conn, err := new(net.ListenConfig).ListenPacket(ctx, "udp", address)
	if err != nil {
		return nil, explainListen(err, scheme, address)
	}
	socket := conn.(*net.UDPConn)
	in.facts = append(in.facts, slog.String(scheme, scheme+"://"+reachable(udpListener{socket}).String()))
	return socket, nil
}

func (in *inputs) loadCredentials(_ context.Context, o inputOptions) error {
	if o.clientCAFile != "" {
		files, err := pki.ReadCAs(o.clientCAFile)
		if err != nil {
			return fmt.Errorf("--client-ca: %w", err)
		}
		in.credentials.ClientCAs = files.Value
		in.watch(func(ctx context.Context) { files.Watch(ctx, in.log, "the clients' CAs") })
	}
	if o.certificateFile != "" {
		files, err := pki.OperatorCertificate(o.certificateFile, cmp.Or(o.keyFile, o.certificateFile))
		if err != nil {
			return fmt.Errorf("--tls-cert and --tls-key: %w", err)
		}
		in.credentials.Certificate = files.Value
		in.watch(func(ctx context.Context) { files.Watch(ctx, in.log, "the receiver's certificate") })
	} else if dir := datadir.Dir(o.dir); in.hosts != nil {
		certificate, err := receiverCertificate(dir, slices.Compact(slices.Sorted(slices.Values(append(in.hosts, o.names.list...)))))
		in.credentials.Certificate = certificate.Value
		in.watch(func(ctx context.Context) { certificate.Watch(ctx, in.log) })
		in.facts = append(in.facts, slog.String("ca", dir.Path(datadir.CA)), slog.String("truststore", dir.Path(truststoreFile)))
		return err
	}
	return nil
}

func (in *inputs) watch(task func(context.Context)) {
	in.tasks = append(in.tasks, func(ctx context.Context) error {
		task(ctx)
		return nil
	})
}

func (in *inputs) run(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	for _, task := range in.tasks {
		group.Go(func() error { return task(ctx) })
	}
	return group.Wait()
}
