package main

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/linecast/linecast/internal/auth/audit"
	"github.com/linecast/linecast/internal/auth/issuer"
	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/auth/token"
	"github.com/linecast/linecast/internal/auth/username"
)

// accessOptions say how the parent and its clients know each other.
type accessOptions struct {
	certificateFile, keyFile string
	clientCAFile             string
	clientName               username.Field
	clientGroups             pki.GroupField
	issuer                   issuer.Config
	issuerCAFile             string
	auditBytes               int
}

func defaultAccessOptions() accessOptions {
	return accessOptions{
		clientName: username.CommonName, clientGroups: pki.Unit, auditBytes: 50 << 20,
		issuer: issuer.Config{Refresh: 5 * time.Minute, UserClaim: "sub", GroupsClaim: "groups"},
	}
}

func (o *accessOptions) define(f *flags) {
	f.StringVar(&o.certificateFile, "tls-cert", "", "a PEM `FILE` with the server's certificate and chain (default one from the node's own CA)")
	f.StringVar(&o.keyFile, "tls-key", "", "a PEM `FILE` with the key of --tls-cert")
	f.StringVar(&o.clientCAFile, "client-ca", "", "accept client certificates from the CAs in this PEM `FILE`")
	names := choice[username.Field]{&o.clientName, []username.Field{username.CommonName, username.SANEmail, username.SANDNS, username.SANIP, username.SANAny}}
	f.Var(names, "client-name", "the `FIELD` of a client certificate that names the user: "+names.offer())
	groups := choice[pki.GroupField]{&o.clientGroups, []pki.GroupField{pki.Unit, pki.Organization, pki.NoGroups}}
	f.Var(groups, "client-groups", "the `FIELD` of a client certificate's subject that names the groups: "+groups.offer())
	f.StringVar(&o.issuer.JWKS, "jwks", "", "accept an outside issuer's tokens, whose keys are at this `URL` or in this file")
	f.StringVar(&o.issuerCAFile, "jwks-ca", "", "a PEM `FILE` with the CAs for the --jwks URL (default the system's)")
	f.Var((*span)(&o.issuer.Refresh), "jwks-refresh", "the `TIME` between two fetches of the --jwks URL, 1s or more")
	f.StringVar(&o.issuer.Issuer, "jwt-issuer", "", "the `ISS` claim that an outside token must have")
	f.StringVar(&o.issuer.Audience, "jwt-audience", "", "the `AUD` claim that an outside token must have")
	f.StringVar(&o.issuer.UserClaim, "jwt-user-claim", o.issuer.UserClaim, "the `CLAIM` of an outside token that names the user")
	f.StringVar(&o.issuer.GroupsClaim, "jwt-groups-claim", o.issuer.GroupsClaim, "the `CLAIM` of an outside token that lists the groups")
	f.Var(bounded[int]{&o.auditBytes, audit.SmallestSize, math.MaxInt32}, "audit-bytes", "the most `BYTES` that the audit log's files have together")
}

// companions are pairs of a flag and one that it cannot do without.
var companions = [][2]string{
	{"tls-cert", "tls-key"}, {"tls-key", "tls-cert"},
	{"client-name", "client-ca"}, {"client-groups", "client-ca"},
	{"jwks", "jwt-issuer"}, {"jwks", "jwt-audience"}, {"jwks", "jwt-user-claim"},
	{"jwks-ca", "jwks"}, {"jwks-refresh", "jwks"},
	{"jwt-issuer", "jwks"}, {"jwt-audience", "jwks"}, {"jwt-user-claim", "jwks"}, {"jwt-groups-claim", "jwks"},
}

func (o *accessOptions) check(f *flags) error {
	has := func(name string) bool { return f.Lookup(name).Value.String() != "" }
	for _, pair := range companions {
		if f.given(pair[0]) && has(pair[0]) && !has(pair[1]) {
			return usageError(fmt.Sprintf("--%s needs --%s", pair[0], pair[1]))
		}
	}
	switch {
	case o.issuer.Issuer == token.Issuer:
		return usageError("--jwt-issuer cannot be " + token.Issuer + ", which marks the parent's own tokens")
	case o.issuer.Refresh < time.Second:
		return usageError("--jwks-refresh is 1s or more")
	case !strings.Contains(o.issuer.JWKS, "://") && (has("jwks-ca") || f.given("jwks-refresh")):
		return usageError("--jwks-ca and --jwks-refresh are for a URL; a file is read every second")
	}
	return nil
}
