package node

import (
	"net/netip"
	"os"
	"time"

	"github.com/linecast/linecast/agents"
	"github.com/linecast/linecast/internal/auth/issuer"
	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/auth/username"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/parent/history/eventlog"
	"github.com/linecast/linecast/internal/process/metrics"
	"github.com/linecast/linecast/internal/yang/schema"
)

// Options describe a node. Begin with Defaults, and add Dir and Schema.
type Options struct {
	Dir    datadir.Dir
	Schema *schema.Set
	// SecretKeyFile, if set, takes the place of the key that the first start makes in Dir.
	SecretKeyFile string

	// Listen is the address of RESTCONF and the web UI.
	Listen string
	// NETCONFListen, if set, is the address of NETCONF.
	NETCONFListen string
	// AgentListen, if set, is the address for agents on other hosts.
	AgentListen string
	Hostname    string
	// TLSNames go into the generated certificate, beside Hostname and the addresses of Listen.
	TLSNames []string

	// ID is the parent's message publisher id.
	ID uint32
	// SourcePort is the first free one if it is 0.
	SourcePort    uint16
	SourceAddress netip.Addr

	Drain        time.Duration
	Outage       time.Duration
	URIExpiry    time.Duration
	ReplayEvents int

	Limits  limit.Limits
	Access  Access
	Metrics metrics.Options
}

// Access says how the parent and its clients know each other.
type Access struct {
	// CertificateFile and KeyFile, if set, take the place of the generated certificate.
	CertificateFile string
	KeyFile         string

	// ClientCAFile, if set, lets clients sign in with a certificate.
	ClientCAFile string
	ClientName   username.Field
	ClientGroups pki.GroupField

	// Issuer, if its JWKS is set, lets clients sign in with an outside token.
	Issuer       issuer.Config
	IssuerCAFile string

	AuditBytes int
}

// Defaults returns the options of a node on loopback.
func Defaults() Options {
	hostname, _ := os.Hostname() // It may stay empty.
	return Options{
		Listen:       "127.0.0.1:8443",
		Hostname:     hostname,
		Drain:        agents.DefaultDrain,
		Outage:       time.Minute,
		URIExpiry:    5 * time.Minute,
		ReplayEvents: eventlog.DefaultEvents,
		Limits:       limit.Defaults(),
		Access: Access{
			ClientName:   username.CommonName,
			ClientGroups: pki.Unit,
			Issuer:       issuer.Config{Refresh: 5 * time.Minute, UserClaim: "sub", GroupsClaim: "groups"},
			AuditBytes:   50 << 20,
		},
	}
}
