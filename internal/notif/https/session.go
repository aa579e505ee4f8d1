package https

import (
	"context"
	"encoding/base64"
	"net/http"
	"strings"
	"time"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/notif/https/h2"
	"github.com/linecast/linecast/internal/yang/codec"
)

const (
	pingInterval = 10 * time.Second
	pingTimeout  = 5 * time.Second
	idleTimeout  = 5 * time.Minute
)

var errSpent = h2.ErrSpent

// A session speaks HTTP on one connection. Only exchange may be called concurrently.
type session interface {
	// tryReserve takes room for an exchange, which must follow, if there is room now.
	tryReserve() bool
	// reserve waits for such room. It returns errSpent once there will never be any,
	// and the exchanges under way have ended.
	reserve(ctx context.Context) error
	// exchange returns errTimeout after stallTimeout without progress.
	// It does not use the message after it returns.
	exchange(ctx context.Context, r request) (answer, error)
	// drain waits until no exchange is under way.
	drain(ctx context.Context) error
	// wantsHTTP1 reports whether the receiver has asked for HTTP/1.1 instead.
	wantsHTTP1() bool
	close()
}

// A request is a POST of its message, or without one a GET.
type request struct {
	head    h2.Head
	message *notif.Message
}

func newHead(endpoint *notif.Endpoint, method, resource string) h2.Head {
	_, path, _ := strings.Cut(strings.TrimPrefix(endpoint.URL(resource), "https://"), "/")
	head := h2.Head{Method: method, Authority: endpoint.Address(), Path: "/" + path, UserAgent: "linecast"}
	if zoned, rest, ok := strings.Cut(head.Authority, "%"); ok {
		// The zone of an IPv6 address means nothing to the other side (RFC 6874, 4).
		head.Authority = zoned + rest[max(strings.LastIndex(rest, "]"), 0):]
	}
	if basic := endpoint.HTTPS.Basic; basic != nil {
		head.Authorization = "Basic " + base64.StdEncoding.EncodeToString([]byte(basic.User+":"+basic.Password))
	}
	return head
}

func capabilitiesRequest(endpoint *notif.Endpoint) request {
	head := newHead(endpoint, http.MethodGet, "capabilities")
	// One collector picks the format of its capabilities by Content-Type, so a GET has that too.
	head.ContentType = "application/json"
	head.Accept = "application/json, application/yang-data+json, application/xml;q=0.5"
	return request{head: head}
}

// mediaType spells out the usual cases, which then need no allocation.
func mediaType(encoding codec.Encoding) string {
	switch encoding {
	case codec.JSON:
		return "application/json"
	case codec.XML:
		return "application/xml"
	}
	return "application/" + string(encoding)
}
