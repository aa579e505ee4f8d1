package cli

import (
	"math"
	"strings"
	"time"

	"github.com/linecast/linecast/internal/auth/audit"
	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/auth/token"
	"github.com/linecast/linecast/internal/auth/username"
	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/node"
)

func defineAccess(f *command.Flags, o *node.Access) {
	f.StringVar(&o.CertificateFile, "tls-cert", "",
		"a PEM `FILE` with the server's certificate and chain (default one from the node's own CA)")
	f.StringVar(&o.KeyFile, "tls-key", "", "a PEM `FILE` with the key of --tls-cert")

	names := command.Choice(&o.ClientName,
		username.CommonName, username.SANEmail, username.SANDNS, username.SANIP, username.SANAny)
	groups := command.Choice(&o.ClientGroups, pki.Unit, pki.Organization, pki.NoGroups)
	f.StringVar(&o.ClientCAFile, "client-ca", "", "accept client certificates from the CAs in this PEM `FILE`")
	f.Var(names, "client-name", "the `FIELD` of a client certificate that names the user: "+command.Words(names))
	f.Var(groups, "client-groups",
		"the `FIELD` of a client certificate's subject that names the groups: "+command.Words(groups))

	issuer := &o.Issuer
	f.StringVar(&issuer.JWKS, "jwks", "",
		"accept an outside issuer's tokens, whose keys are at this `URL` or in this file")
	f.StringVar(&o.IssuerCAFile, "jwks-ca", "", "a PEM `FILE` with the CAs for the --jwks URL (default the system's)")
	f.Var(command.Span(&issuer.Refresh), "jwks-refresh", "the `TIME` between two fetches of the --jwks URL, 1s or more")
	f.StringVar(&issuer.Issuer, "jwt-issuer", "", "the `ISS` claim that an outside token must have")
	f.StringVar(&issuer.Audience, "jwt-audience", "", "the `AUD` claim that an outside token must have")
	f.StringVar(&issuer.UserClaim, "jwt-user-claim", issuer.UserClaim,
		"the `CLAIM` of an outside token that names the user")
	f.StringVar(&issuer.GroupsClaim, "jwt-groups-claim", issuer.GroupsClaim,
		"the `CLAIM` of an outside token that lists the groups")

	f.Var(command.Number(&o.AuditBytes, audit.SmallestSize, math.MaxInt32), "audit-bytes",
		"the most `BYTES` that the audit log's files have together")
}

// companions are pairs of a flag and one that it cannot do without.
var companions = []struct{ flag, needs string }{
	{"tls-cert", "tls-key"},
	{"tls-key", "tls-cert"},
	{"client-name", "client-ca"},
	{"client-groups", "client-ca"},
	{"jwks", "jwt-issuer"},
	{"jwks", "jwt-audience"},
	{"jwks", "jwt-user-claim"},
	{"jwks-ca", "jwks"},
	{"jwks-refresh", "jwks"},
	{"jwt-issuer", "jwks"},
	{"jwt-audience", "jwks"},
	{"jwt-user-claim", "jwks"},
	{"jwt-groups-claim", "jwks"},
}

func checkAccess(f *command.Flags, o node.Access) error {
	for _, pair := range companions {
		if f.Given(pair.flag) && f.HasValue(pair.flag) && !f.HasValue(pair.needs) {
			return command.Usagef("--%s needs --%s", pair.flag, pair.needs)
		}
	}

	fetched := strings.Contains(o.Issuer.JWKS, "://")
	switch {
	case o.Issuer.Issuer == token.Issuer:
		return command.Usagef("--jwt-issuer cannot be %s, which marks the parent's own tokens", token.Issuer)
	case o.Issuer.Refresh < time.Second:
		return command.UsageError("--jwks-refresh is 1s or more")
	case !fetched && (o.IssuerCAFile != "" || f.Given("jwks-refresh")):
		return command.UsageError("--jwks-ca and --jwks-refresh are for a URL; a file is read every second")
	}
	return nil
}
