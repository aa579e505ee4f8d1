package https

import (
	"bufio"
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"os"
	"os/exec"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"golang.org/x/net/http2"
	"golang.org/x/time/rate"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/codec"
)

var loopback = netip.MustParseAddr("127.0.0.1")

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func overBothVersions(t *testing.T, test func(t *testing.T, protocol string)) {
	t.Parallel()
	for _, protocol := range []string{"h2", "http/1.1"} {
		t.Run(protocol, func(t *testing.T) {
			t.Parallel()
			test(t, protocol)
		})
	}
}

// newServer returns a receiver that is yet to be started. The handler gets only its messages.
func newServer(t *testing.T, protocol string, handler http.HandlerFunc) *httptest.Server {
	mux := http.NewServeMux()
	mux.Handle("/relay-notification", handler)
	s := httptest.NewUnstartedServer(mux)
	s.EnableHTTP2 = protocol == "h2"
	s.Config.ErrorLog = log.New(io.Discard, "", 0)
	t.Cleanup(s.Close)
	return s
}

func newPool(t *testing.T) *Pool {
	pool := NewPool(netip.AddrPortFrom(loopback, testenv.Port(t)))
	t.Cleanup(pool.Close)
	return pool
}

func endpointOf(s *httptest.Server) *notif.Endpoint {
	return &notif.Endpoint{
		Host:  loopback.String(),
		Port:  netip.MustParseAddrPort(s.Listener.Addr().String()).Port(),
		HTTPS: &notif.HTTPS{},
		TLS:   &notif.TLS{Pinned: [][]byte{s.Certificate().Raw}},
	}
}

func clientOf(t *testing.T, s *httptest.Server) *Client {
	s.StartTLS()
	return newPool(t).Client(endpointOf(s), new(notif.Sequence))
}

func send(t *testing.T, c *Client, size int) error {
	return c.Send(t.Context(), &notif.Message{Encoding: codec.JSON, Body: bytes.Repeat([]byte("1"), size)})
}

func wantSent(t *testing.T, c *Client, size int) {
	t.Helper()
	if err := send(t, c, size); err != nil {
		t.Errorf("%d bytes to %s: %v", size, c.endpoint.Host, err)
	}
}

func readAll(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(io.Discard, r.Body) }

// earlyNode prints its port, and then how much it got of each message.
const earlyNode = `
const options = {key: process.env.PEM, cert: process.env.PEM};
const handle = (request, response) => {
	let size = 0;
	const socket = request.stream ?? request.socket;
	const report = () => { if (request.method == "POST" && size >= 0) console.log(size); size = -1; };
	request.on("data", chunk => {
		if (size == 0) { request.pause(); setTimeout(() => request.resume(), 200); }
		size += chunk.length;
	});
	request.on("end", report);
	socket.on("close", () => setTimeout(report, 1000));
	response.writeHead(204).end();
};
const server = process.env.PROTOCOL == "h2" ?
	require("http2").createSecureServer(options, handle) : require("https").createServer(options, handle);
server.listen(0, "127.0.0.1", () => console.log(server.address().port));
`

func TestAReceiverThatAnswersEarlyGetsTheWholeMessage(t *testing.T) {
	overBothVersions(t, func(t *testing.T, protocol string) {
		lender := newServer(t, protocol, readAll)
		lender.StartTLS()
		key := must(x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey))
		credentials := string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})) +
			string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}))

		node := exec.CommandContext(t.Context(), testenv.Program(t, "node"), "-e", earlyNode)
		node.Env = append(os.Environ(), "PEM="+credentials, "PROTOCOL="+protocol)
		output := bufio.NewReader(must(node.StdoutPipe()))
		if err := node.Start(); err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = node.Wait() })

		endpoint := endpointOf(lender)
		must(fmt.Fscan(output, &endpoint.Port))
		for _, size := range []int{211_000, 20_000_000} {
			pool := newPool(t)
			wantSent(t, pool.Client(endpoint, new(notif.Sequence)), size)
			var got int
			if must(fmt.Fscan(output, &got)); got != size {
				t.Errorf("%d of %d bytes arrived", got, size)
			}
		}
	})
}

// Over HTTP/2 net/http follows such an answer with RST_STREAM and NO_ERROR. Over HTTP/1.1 it closes.
func TestAnEarlyAnswerThatStopsTheUploadIsNoAcknowledgement(t *testing.T) {
	overBothVersions(t, func(t *testing.T, protocol string) {
		var status atomic.Int32
		c := clientOf(t, newServer(t, protocol, func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(int(status.Load()))
		}))

		status.Store(http.StatusNoContent)
		err := send(t, c, 20_000_000)
		if err == nil || notif.IsRejection(err) || !strings.Contains(err.Error(), "before it had the whole message") {
			t.Errorf("after a 204 the error is %v", err)
		}

		status.Store(http.StatusRequestEntityTooLarge)
		if err := send(t, c, 20_000_000); !notif.IsRejection(err) {
			t.Errorf("after a 413 the error is %v", err)
		}
	})
}

// A slowListener's connections read 1 Mbit/s.
type slowListener struct{ net.Listener }

type slowConn struct {
	net.Conn
	pace *rate.Limiter
}

func (l slowListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return slowConn{conn, rate.NewLimiter(125_000, 4096)}, conn.(*net.TCPConn).SetReadBuffer(64 << 10)
}

func (c slowConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p[:min(len(p), c.pace.Burst())])
	_ = c.pace.WaitN(context.Background(), n)
	return n, err
}

func TestASlowUploadAndTheMessageBehindItDoNotTimeOut(t *testing.T) {
	overBothVersions(t, func(t *testing.T, protocol string) {
		begun := make(chan struct{})
		begin := sync.OnceFunc(func() { close(begun) })
		s := newServer(t, protocol, func(w http.ResponseWriter, r *http.Request) {
			begin()
			readAll(w, r)
		})
		s.Listener = slowListener{s.Listener}
		c := clientOf(t, s)

		var upload sync.WaitGroup
		upload.Go(func() { wantSent(t, c, 1_600_000) })
		<-begun
		wantSent(t, c, 100)
		upload.Wait()
	})
}

func TestHTTP11IsUsedWhereItIsRequired(t *testing.T) {
	const code = http2.ErrCodeHTTP11Required
	for name, refuse := range map[string]func(*http2.Framer, uint32) error{
		"RST_STREAM": func(f *http2.Framer, id uint32) error { return f.WriteRSTStream(id, code) },
		"GOAWAY":     func(f *http2.Framer, _ uint32) error { return f.WriteGoAway(0, code, nil) },
	} {
		t.Run(name, func(t *testing.T) {
			s := newServer(t, "http/1.1", readAll)
			s.TLS = &tls.Config{NextProtos: []string{"h2", "http/1.1"}}
			s.Config.TLSNextProto = map[string]func(*http.Server, *tls.Conn, http.Handler){
				"h2": func(_ *http.Server, conn *tls.Conn, _ http.Handler) {
					_, _ = io.CopyN(io.Discard, conn, int64(len(http2.ClientPreface)))
					framer := http2.NewFramer(conn, conn)
					_ = framer.WriteSettings()
					for frame, err := framer.ReadFrame(); err == nil; frame, err = framer.ReadFrame() {
						if frame.Header().Type == http2.FrameHeaders {
							_ = refuse(framer, frame.Header().StreamID)
						}
					}
				},
			}
			wantSent(t, clientOf(t, s), 100)
		})
	}
}

func TestAMisdirectedRequestIsRepeatedOnANewConnection(t *testing.T) {
	overBothVersions(t, func(t *testing.T, protocol string) {
		var connections atomic.Int32
		s := newServer(t, protocol, func(w http.ResponseWriter, r *http.Request) {
			if readAll(w, r); connections.Load() == 1 {
				w.WriteHeader(http.StatusMisdirectedRequest)
			}
		})
		s.Config.ConnState = func(_ net.Conn, state http.ConnState) {
			if state == http.StateNew {
				connections.Add(1)
			}
		}
		c := clientOf(t, s)
		if err := send(t, c, 100); err == nil || notif.IsRejection(err) {
			t.Errorf("after a 421 the error is %v", err)
		}
		wantSent(t, c, 100)
	})
}

func TestTwoNamesAtOneAddressAreBothServed(t *testing.T) {
	overBothVersions(t, func(t *testing.T, protocol string) {
		s := newServer(t, protocol, func(w http.ResponseWriter, r *http.Request) {
			if readAll(w, r); strings.HasPrefix(r.Host, "localhost") != (r.TLS.ServerName == "localhost") {
				http.Error(w, "this connection is for another name", http.StatusNotFound)
			}
		})
		byAddress := clientOf(t, s)
		named := endpointOf(s)
		named.Host = "localhost"

		var senders sync.WaitGroup
		for _, c := range []*Client{byAddress, byAddress.pool.Client(named, new(notif.Sequence))} {
			senders.Go(func() {
				for i := 0; i < 20 && !t.Failed(); i++ {
					wantSent(t, c, 100_000)
				}
			})
		}
		senders.Wait()
	})
}
