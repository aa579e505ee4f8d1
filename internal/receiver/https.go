package receiver

import (
	"context"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"net/netip"
	"path"
	"strings"
	"time"

	"github.com/linecast/linecast/internal/receiver/message"
	"github.com/linecast/linecast/internal/yang/codec"
)

const (
	maxMessage = 256 << 20
	// mostReserved is the memory that a sender gets for only announcing a length.
	mostReserved = 64 << 10
	// stallTime is how long a body may stand still.
	stallTime = time.Minute
)

var capabilities = []string{
	"urn:ietf:capability:https-notif-receiver:encoding:json",
	"urn:ietf:capability:https-notif-receiver:encoding:xml",
	"urn:ietf:capability:https-notif-receiver:encoding:cbor",
	"urn:ietf:capability:https-notif-receiver:sub-notif",
}

type handler struct {
	*Receiver
	passwords *Passwords
}

// Handler serves the two resources of draft-ietf-netconf-https-notif-15, under any path.
// Without passwords it asks for none.
func (r *Receiver) Handler(passwords *Passwords) http.Handler { return handler{r, passwords} }

func (h handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	resource := path.Base(r.URL.Path)
	method, known := map[string]string{"capabilities": http.MethodGet, "relay-notification": http.MethodPost}[resource]
	source, _ := netip.ParseAddrPort(r.RemoteAddr) // TCP always has one.
	switch {
	case h.passwords != nil && !h.passwords.admit(r):
		h.Refuse(source, errNoPassword)
		w.Header().Set("WWW-Authenticate", `Basic realm="linecast", charset="UTF-8"`)
		http.Error(w, errNoPassword.Error(), http.StatusUnauthorized)
	case !known:
		http.Error(w, "this receiver has the resources capabilities and relay-notification", http.StatusNotFound)
	case r.Method != method:
		w.Header().Set("Allow", method)
		http.Error(w, resource+" takes "+method, http.StatusMethodNotAllowed)
	case method == http.MethodGet:
		serveCapabilities(w, r)
	default:
		if status, err := h.relay(w, r, source); err != nil {
			if status != http.StatusServiceUnavailable && !errors.Is(err, message.ErrTooLarge) &&
				!errors.Is(err, context.Canceled) {
				h.Refuse(source, err)
			}
			http.Error(w, err.Error(), status)
		} else {
			w.WriteHeader(status)
		}
	}
}

func serveCapabilities(w http.ResponseWriter, r *http.Request) {
	first, _, _ := strings.Cut(r.Header.Get("Accept"), ",")
	if encodingOf(first) == codec.XML {
		w.Header().Set("Content-Type", "application/xml")
		fmt.Fprintf(w, "<receiver-capabilities><receiver-capability>%s</receiver-capability></receiver-capabilities>\n",
			strings.Join(capabilities, "</receiver-capability><receiver-capability>"))
		return
	}
	w.Header().Set("Content-Type", "application/json")
	fmt.Fprintf(w, `{"receiver-capabilities":{"receiver-capability":["%s"]}}`+"\n", strings.Join(capabilities, `","`))
}

func encodingOf(contentType string) codec.Encoding {
	mediaType, _, _ := mime.ParseMediaType(contentType) // An invalid one has no encoding.
	for _, encoding := range []codec.Encoding{codec.JSON, codec.XML, codec.CBOR} {
		if strings.HasSuffix(mediaType, "/"+string(encoding)) || strings.HasSuffix(mediaType, "+"+string(encoding)) {
			return encoding
		}
	}
	return ""
}

// A steadyBody may take any time, as long as it never stalls.
type steadyBody struct {
	io.ReadCloser
	control *http.ResponseController
	renewed time.Time
}

func (b *steadyBody) Read(p []byte) (int, error) {
	if now := time.Now(); now.Sub(b.renewed) >= time.Second {
		b.renewed = now
		_ = b.control.SetReadDeadline(now.Add(stallTime)) // net/http's writers all have deadlines.
	}
	return b.ReadCloser.Read(p)
}

// readBody takes a usual message in one buffer of its announced length, which is -1 if there is none.
func readBody(body io.Reader, announced int64) ([]byte, error) {
	if announced < 0 || announced > mostReserved {
		return io.ReadAll(body)
	}

	// net/http holds a body to its length. The spare byte lets a read find the end.
	whole := make([]byte, 0, announced+1)
	for len(whole) < cap(whole) {
		n, err := body.Read(whole[len(whole):cap(whole)])
		whole = whole[:len(whole)+n]
		if errors.Is(err, io.EOF) {
			return whole, nil
		} else if err != nil {
			return nil, err
		}
	}
	return nil, errors.New("it is longer than its Content-Length")
}

func (h handler) relay(w http.ResponseWriter, r *http.Request, source netip.AddrPort) (status int, err error) {
	encoding := encodingOf(r.Header.Get("Content-Type"))
	if encoding == "" {
		return http.StatusUnsupportedMediaType, fmt.Errorf(
			"the Content-Type is %q; send application/json, application/xml or application/cbor",
			r.Header.Get("Content-Type"))
	}

	upload := &steadyBody{ReadCloser: r.Body, control: http.NewResponseController(w)}
	body, err := readBody(http.MaxBytesReader(w, upload, maxMessage), r.ContentLength)
	if _, tooBig := errors.AsType[*http.MaxBytesError](err); tooBig {
		return http.StatusRequestEntityTooLarge, fmt.Errorf("the message is larger than %d MiB", maxMessage>>20)
	} else if err != nil {
		return http.StatusRequestTimeout, fmt.Errorf("the message was cut short: %w", err)
	}

	origin := message.Origin{Source: source, Transport: message.HTTPS, Encoding: encoding, Received: time.Now()}
	m, err := message.Decode(h.config.Schema, origin, body)
	if err != nil {
		return http.StatusBadRequest, err
	}
	if err := h.take(r.Context(), m); errors.Is(err, message.ErrTooLarge) {
		return http.StatusRequestEntityTooLarge, err
	} else if err != nil {
		return http.StatusServiceUnavailable, fmt.Errorf("cannot pass the message on: %w", err)
	}
	return http.StatusNoContent, nil
}
