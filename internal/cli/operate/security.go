package operate

import (
	"cmp"
	"context"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"slices"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/cli/client"
	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/flags"
	"github.com/linecast/linecast/internal/cli/input"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/files/plaintext"
	"github.com/linecast/linecast/internal/receiver/server"
)

// pinnedName is that of the certificate of --pin, in ee-certs.
const pinnedName = "pinned"

// security is how the publishers and a receiver recognise each other.
type security struct {
	caFile, pinFile          string
	certificateFile, keyFile string
	user, passwordFile       string
	// guessedCA is set where caFile is the default.
	guessedCA bool
}

func (s *security) define(f *command.Flags) {
	f.StringVar(&s.caFile, "ca", "", "the PEM or DER `FILE` with the CA of the receiver's certificate "+
		`(default on loopback that of "linecast receive")`)
	f.StringVar(&s.pinFile, "pin", "", "trust exactly the certificate in the `FILE`, whatever its names and dates")

	f.StringVar(&s.certificateFile, "client-cert", "",
		"have the publishers present the certificate and chain in the PEM `FILE`")
	f.StringVar(&s.keyFile, "client-key", "", "the PEM `FILE` with its key (default the same file)")

	f.StringVar(&s.user, "basic-user", "",
		"have the publishers log in with HTTP Basic as `NAME`; a terminal asks for the password")
	f.StringVar(&s.passwordFile, "basic-password-file", "", "the `FILE` with that password")
}

// complete checks that the flags suit the URL, and finds the CA of a receiver on this host.
func (s *security) complete(to *url.URL) error {
	switch {
	case s.keyFile != "" && s.certificateFile == "":
		return command.UsageError("--client-key needs --client-cert")
	case s.passwordFile != "" && s.user == "":
		return command.UsageError("--basic-password-file needs --basic-user")
	case s.user != "" && to.Scheme != "https":
		return command.UsageError("UDP-notif has no passwords; with dtls:// give --client-cert")
	case to.Scheme == "udp" && cmp.Or(s.caFile, s.pinFile, s.certificateFile) != "":
		return command.UsageError(
			"udp:// has no security, so --ca, --pin and --client-cert would do nothing; write dtls://")
	case to.Scheme == "udp" || s.caFile != "" || s.pinFile != "":
		return nil
	}

	required := fmt.Sprintf("--ca is required for %s://, or else --pin", to.Scheme)
	dir, err := flags.ReceiverDir()
	if err != nil || !isLoopback(to.Hostname()) {
		return command.UsageError(required)
	}

	s.caFile = dir.Path(datadir.CA)
	if _, err := os.Stat(s.caFile); err != nil {
		return command.Usagef(`%s; "linecast receive" has not run as this user, or it would be %s`, required, s.caFile)
	}
	s.guessedCA = true
	return nil
}

func isLoopback(host string) bool { return host == "localhost" || net.ParseIP(host).IsLoopback() }

func (s *security) truststoreRequests(bag string) ([]patchRequest, error) {
	if s.caFile == "" {
		return nil, nil
	}
	authorities, err := pki.ReadCertificates(s.caFile)
	if err != nil {
		return nil, fmt.Errorf("--ca: %w", err)
	}

	body, err := server.TruststoreBody(bag, "ca", authorities...)
	return []patchRequest{{truststorePath, body}}, err
}

// tlsParameters are those of ietf-tls-client.
func (s *security) tlsParameters(bag string) (parameters members, _ error) {
	var trust members
	if s.caFile != "" {
		trust.add("ca-certs", fmt.Sprintf(`{"central-truststore-reference": %s}`, quoted(bag)))
	}
	if s.pinFile != "" {
		pinned, err := pinnedCertificate(s.pinFile)
		if err != nil {
			return nil, fmt.Errorf("--pin: %w", err)
		}
		trust.add("ee-certs", pinned)
	}
	parameters.add("server-authentication", trust.String())

	if s.certificateFile != "" {
		identity, err := clientIdentity(s.certificateFile, cmp.Or(s.keyFile, s.certificateFile))
		if err != nil {
			return nil, fmt.Errorf("--client-cert: %w", err)
		}
		parameters.add("client-identity", identity)
	}
	return parameters, nil
}

// pinnedCertificate takes the first of a chain, which is the receiver's own.
func pinnedCertificate(file string) (string, error) {
	chain, err := pki.ReadCertificates(file)
	if err != nil {
		return "", err
	}

	const definition = `{"inline-definition": {"certificate": [{"name": %q, "cert-data": %q}]}}`
	certData, err := pki.CertData(chain[0])
	return fmt.Sprintf(definition, pinnedName, base64.StdEncoding.EncodeToString(certData)), err
}

func clientIdentity(certificateFile, keyFile string) (string, error) {
	files, err := pki.OperatorCertificate(certificateFile, keyFile)
	if err != nil {
		return "", err
	}
	pair := files.Value()

	key, err := x509.MarshalPKCS8PrivateKey(pair.PrivateKey)
	if err != nil {
		return "", err
	}
	chain, err := x509.ParseCertificates(slices.Concat(pair.Certificate...))
	if err != nil {
		return "", err
	}
	certData, err := pki.CertData(chain...)

	var definition members
	definition.addText("private-key-format", "ietf-crypto-types:one-asymmetric-key-format")
	definition.addText("cleartext-private-key", base64.StdEncoding.EncodeToString(key))
	definition.addText("cert-data", base64.StdEncoding.EncodeToString(certData))
	return fmt.Sprintf(`{"certificate": {"inline-definition": %s}}`, definition), err
}

// httpParameters are those of ietf-http-client, less the path.
func (s *security) httpParameters(ctx context.Context) (parameters members, err error) {
	var password string
	switch {
	case s.user == "":
		return nil, nil
	case s.passwordFile != "":
		password, err = plaintext.ReadLine(s.passwordFile)
	default:
		password, err = input.Prompt(ctx, "The receiver's password for "+s.user+": ")
	}

	switch {
	case errors.Is(err, input.ErrNoTerminal):
		return nil, command.UsageError("--basic-user needs --basic-password-file")
	case err != nil:
		return nil, fmt.Errorf("cannot read the receiver's password: %w", err)
	}

	const identity = `{"basic": {"user-id": %s, "cleartext-password": %s}}`
	parameters.add("client-identity", fmt.Sprintf(identity, quoted(s.user), quoted(password)))
	return parameters, nil
}

// dropOtherTrust ends what an earlier --ca or --pin set, which a merge leaves. A pin beside a CA restricts nothing.
func (s *security) dropOtherTrust(ctx context.Context, c *client.Client, tlsParameters string) (err error) {
	authorities := tlsParameters + "/server-authentication/ca-certs"
	pinned := tlsParameters + "/server-authentication/ee-certs"

	switch {
	case s.caFile == "" && exists(ctx, c, authorities):
		_, err = c.Do(ctx, http.MethodDelete, authorities, nil)
	case s.pinFile == "" && exists(ctx, c, pinned+"/inline-definition/certificate="+pinnedName):
		_, err = c.Do(ctx, http.MethodDelete, pinned, nil)
	}
	return err
}
