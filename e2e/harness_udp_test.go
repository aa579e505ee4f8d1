package e2e

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"reflect"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/fxamacker/cbor/v2"
	"github.com/pion/dtls/v3"

	"github.com/linecast/linecast/internal/testenv"
)

// A udpCollector is a UDP-notif receiver that shares no code with the product.
type udpCollector struct {
	*feed
	port        uint16
	certificate tls.Certificate
	close       func()
	// bare expects no length before a message over DTLS, as in udp-notif-26.
	bare atomic.Bool

	mu sync.Mutex
	// partial has each publisher's unfinished message, and ids its message ids so far.
	partial map[uint32][]byte
	ids     map[uint32][]uint32
	// longest is the longest segment, and bytes the sum of all.
	longest, bytes int
}

func newUDPCollector(t *testing.T, secure bool) *udpCollector {
	t.Helper()
	c := &udpCollector{
		feed:    &feed{t: t},
		port:    testenv.Port(t),
		partial: map[uint32][]byte{},
		ids:     map[uint32][]uint32{},
	}
	if secure {
		c.certificate = newCollector(t, collectorOptions{}).server.TLS.Certificates[0]
		c.listenDTLS()
	} else {
		c.listen()
	}
	t.Cleanup(func() { c.close() })
	return c
}

func (c *udpCollector) address() *net.UDPAddr {
	return &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1), Port: int(c.port)}
}

func (c *udpCollector) listen() {
	socket := rebind(c.t, func() (*net.UDPConn, error) { return net.ListenUDP("udp", c.address()) })
	_ = socket.SetReadBuffer(4 << 20)
	var reader sync.WaitGroup
	reader.Go(func() {
		for buffer := make([]byte, 1<<16); ; {
			n, from, err := socket.ReadFromUDPAddrPort(buffer)
			if err != nil {
				return
			}
			c.take(buffer[:n], from.Port())
		}
	})
	c.close = func() {
		_ = socket.Close()
		reader.Wait()
	}
}

func (c *udpCollector) listenDTLS() {
	listener := rebind(c.t, func() (net.Listener, error) {
		return dtls.ListenWithOptions("udp", c.address(), dtls.WithCertificates(c.certificate))
	})
	ctx, cancel := context.WithCancel(context.Background())
	var sessions sync.WaitGroup
	sessions.Go(func() {
		for session, err := listener.Accept(); err == nil; session, err = listener.Accept() {
			sessions.Go(func() { c.readSession(ctx, session) })
		}
	})
	c.close = func() {
		cancel()
		_ = listener.Close()
		sessions.Wait()
	}
}

func (c *udpCollector) readSession(ctx context.Context, session net.Conn) {
	defer session.Close()
	defer context.AfterFunc(ctx, func() { _ = session.Close() })()
	for buffer := make([]byte, 1<<14); ; {
		n, err := session.Read(buffer)
		if err != nil {
			return
		}
		segment := buffer[:n]
		if !c.bare.Load() {
			length, rest, _ := bytes.Cut(segment, []byte(" "))
			wantEqual(c.t, "the length before a frame", string(length), strconv.Itoa(len(rest)))
			segment = rest
		}
		c.take(segment, netip.MustParseAddrPort(session.RemoteAddr().String()).Port())
	}
}

func (c *udpCollector) take(segment []byte, port uint16) {
	c.mu.Lock()
	defer c.mu.Unlock()
	publisher := binary.BigEndian.Uint32(segment[4:])
	id := binary.BigEndian.Uint32(segment[8:])
	if segment[0]>>4 != 2 || int(binary.BigEndian.Uint16(segment[2:])) != len(segment) ||
		(segment[1] != 12 && !bytes.HasPrefix(segment[12:], []byte{1, 4})) {
		c.t.Errorf("a bad header: %x", segment[:16])
	}
	c.longest = max(c.longest, len(segment))
	c.bytes += len(segment)
	if segment[1] == 12 || binary.BigEndian.Uint16(segment[14:])>>1 == 0 {
		c.partial[publisher] = nil
	}
	c.partial[publisher] = append(c.partial[publisher], segment[segment[1]:]...)
	if segment[1] == 12 || segment[15]&1 == 1 {
		c.ids[publisher] = append(c.ids[publisher], id)
		encoding := [...]string{1: "json", 2: "xml", 3: "cbor"}[segment[0]&15]
		c.add(asText(c.t, c.partial[publisher], encoding), port, encoding)
	}
}

// asText turns CBOR into JSON, and leaves the other encodings as they are.
func asText(t *testing.T, message []byte, encoding string) string {
	t.Helper()
	if encoding != "cbor" {
		return string(message)
	}
	var value map[string]any
	mode := must(cbor.DecOptions{DefaultMapType: reflect.TypeOf(value)}.DecMode())
	if err := mode.Unmarshal(message, &value); err != nil {
		t.Errorf("%v in %x", err, message)
	}
	return string(must(json.Marshal(value)))
}

// addUDPCollector starts a collector and makes it the receiver instance "collector",
// with more members if they begin with a comma.
func (n *node) addUDPCollector(secure bool, members string) *udpCollector {
	n.t.Helper()
	c := newUDPCollector(n.t, secure)
	if secure {
		n.patch(truststorePath,
			truststore(base64.StdEncoding.EncodeToString(c.certificate.Certificate[0]))).want(http.StatusNoContent)
		members += `, "dtls": {"server-authentication": {"ca-certs": {"central-truststore-reference": "collectors"}}}`
	}
	n.patch(subscriptionsPath, udpInstance(c.port, members)).want(http.StatusNoContent)
	return c
}

func udpInstance(port uint16, members string) string {
	return fmt.Sprintf(`{"ietf-subscribed-notifications:subscriptions":
		{"ietf-subscribed-notif-receivers:receiver-instances": {"receiver-instance":
		[{"name": "collector", "ietf-udp-notif-transport:udp-notif-receiver":
			{"remote-address": "127.0.0.1", "remote-port": %d %s}}]}}}`, port, members)
}

func overUDP(config string) string {
	return strings.Replace(config, "ietf-https-notif-transport:https", "ietf-udp-notif-transport:udp-notif", 1)
}
