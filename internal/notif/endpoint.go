package notif

import (
	"net"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
)

// An Endpoint is where a receiver is, and how to talk to it. It never changes.
type Endpoint struct {
	Host string `json:"host"`
	Port uint16 `json:"port"`
	// Exactly one of HTTPS and UDP is set.
	HTTPS *HTTPS `json:"https,omitempty"`
	UDP   *UDP   `json:"udp,omitempty"`
	// TLS is nil for UDP without DTLS.
	TLS *TLS `json:"tls,omitempty"`
	// MaxMessage, unless 0, is the size in bytes past which an update is split.
	MaxMessage int `json:"max-message,omitempty"`

	// The rest is the subscription's. All at one address may share a connection, so they must agree on the DSCP.
	DSCP uint8 `json:"dscp,omitempty"`
	// Source, unless zero, takes the place of the publisher's own source address.
	Source netip.Addr `json:"source,omitzero"`
	// Device is what the sockets are bound to.
	Device Device `json:"device,omitzero"`
	// User, unless empty, is the name to which the receiver's certificate must map.
	User string `json:"user,omitempty"`
}

// HTTPS has the settings of HTTPS-notif.
type HTTPS struct {
	// Path is the prefix of the receiver's two resources.
	Path string `json:"path"`
	// Basic, unless nil, goes with every request.
	Basic *Basic `json:"basic,omitempty"`
}

// Basic is the credentials of RFC 7617.
type Basic struct {
	User     string `json:"user"`
	Password string `json:"password"`
}

// UDP has the settings of UDP-notif.
type UDP struct {
	// MaxSegment bounds the payload of a datagram.
	MaxSegment   int  `json:"max-segment"`
	Segmentation bool `json:"segmentation,omitempty"`
	// BytesPerSecond, unless 0, is the rate that each publisher keeps under.
	BytesPerSecond int `json:"bytes-per-second,omitempty"`
	// Draft26 follows udp-notif-26, and not -22: message ids start anywhere, and DTLS has no lengths before frames.
	Draft26 bool `json:"draft-26,omitempty"`
}

// Address returns the host and port.
func (e *Endpoint) Address() string { return net.JoinHostPort(e.Host, strconv.Itoa(int(e.Port))) }

// Destination is the same for two endpoints exactly when they are the same receiver.
func (e *Endpoint) Destination() string {
	var network string
	if e.Device.VRF != "" { // Each VRF has addresses of its own.
		network = " in " + e.Device.VRF
	}
	if e.UDP != nil {
		return "udp://" + e.Address() + network
	}
	return e.URL("") + network
}

// URL returns the address of one of an HTTPS-notif receiver's resources.
func (e *Endpoint) URL(resource string) string {
	prefix, err := url.PathUnescape(e.HTTPS.Path)
	if err != nil {
		prefix = e.HTTPS.Path
	}
	u := url.URL{Scheme: "https", Host: e.Address(), Path: strings.TrimSuffix(prefix, "/") + "/" + resource}
	return u.String()
}
