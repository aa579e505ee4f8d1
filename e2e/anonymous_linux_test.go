package e2e

import (
	"errors"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/linecast/linecast/internal/testenv"
)

// fillAnonymous takes the two connections that 127.0.0.2 may have, and checks that it gets no third.
func fillAnonymous(t *testing.T, url string) (dialer *net.Dialer, first net.Conn) {
	t.Helper()
	dialer = &net.Dialer{LocalAddr: &net.TCPAddr{IP: net.IPv4(127, 0, 0, 2)}}
	var conns []net.Conn
	for range 3 {
		conn := must(dialer.Dial("tcp", strings.TrimPrefix(url, "https://")))
		t.Cleanup(func() { _ = conn.Close() })
		conns = append(conns, conn)
	}

	_ = conns[2].SetReadDeadline(time.Now().Add(2 * time.Second)) // Sooner than a silent client is dropped.
	if _, err := conns[2].Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		t.Fatalf("the third connection: %v", err)
	}
	return dialer, conns[0]
}

func TestOneAddressHasFewConnectionsThatHaveNotSignedIn(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0, "--max-anonymous-connections", "2")
	dialer, first := fillAnonymous(t, n.url)
	n.parent.await("--max-anonymous-connections.*127.0.0.2/32")
	n.get("/restconf").want(http.StatusOK)

	behindIt := func() client {
		c := clientOf(t, n.dir, n.url)
		c.http.Transport.(*http.Transport).DialContext = dialer.DialContext
		return c
	}
	admitted := func() bool {
		status, _ := behindIt().try(http.MethodGet, "/restconf", "")
		return status == http.StatusOK
	}
	_ = first.Close()
	eventually(t, "there is room", admitted)
	for range 5 {
		wantEqual(t, "one more signs in", admitted(), true)
	}

	behindIt().withToken("wrong").get("/restconf").want(http.StatusUnauthorized)
	wantEqual(t, "a refused credential frees a place", admitted(), false)
}

func TestTheAgentsPortBoundsOnlyWhatHasNotSignedIn(t *testing.T) {
	t.Parallel()
	address := "127.0.0.1:" + decimal(testenv.Port(t))
	n := newNode(t, 0, "--agent-listen", address, "--max-anonymous-connections", "2", "--max-connections", "3")
	h := hub{n, "https://" + address}
	for id := range uint32(4) {
		h.startCard(id+1, h.issue(id+1)).await("registered with the parent")
	}
	fillAnonymous(t, h.link)
	h.parent.await("--max-anonymous-connections")
}
