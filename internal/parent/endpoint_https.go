package parent

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"github.com/linecast/linecast/internal/auth/username"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/yang/data"
)

const (
	httpsReceiver    = "ietf-https-notif-transport:https-receiver"
	tlsParameters    = "tls/tls-client-parameters"
	defaultHTTPSPort = 443
)

func compileHTTPS(config, receiver *data.Node, where data.Path) (e *notif.Endpoint, err error) {
	const (
		portLeaf       = "tls/tcp-client-parameters/remote-port"
		httpParameters = "tls/http-client-parameters"
		certMaps       = "receiver-identity/cert-maps"
	)
	e = &notif.Endpoint{Host: receiver.Get("tls/tcp-client-parameters/remote-address").String(), Port: defaultHTTPSPort}
	if port := receiver.Get(portLeaf); port.Exists() {
		e.Port = uint16(port.Uint())
	}
	if e.Port == 0 {
		return nil, invalidAt(where, portLeaf, "0 is not a port that a receiver can have")
	}
	if e.HTTPS, err = compileHTTP(receiver.At(httpParameters), where.Along(httpParameters)); err != nil {
		return nil, err
	}
	if e.TLS, err = compileTLS(config, receiver.At(tlsParameters), where.Along(tlsParameters)); err != nil {
		return nil, err
	}
	e.TLS.Maps, err = compileCertMaps(receiver.At(certMaps), where.Along(certMaps))
	return e, err
}

func compileHTTP(parameters *data.Node, where data.Path) (*notif.HTTPS, error) {
	const basic = "client-identity/basic"
	path := parameters.Get("path").String()
	if _, err := url.PathUnescape(path); err != nil || strings.ContainsAny(path, "?#") || (path != "" && path[0] != '/') {
		return nil, invalidAt(where, "path", `expected the absolute path of a URI, such as "/notif"`)
	}
	if parameters.At(basic) == nil {
		return &notif.HTTPS{Path: path}, nil
	}
	// RFC 7617, 2.
	user, password := parameters.Get(basic+"/user-id").String(), parameters.Get(basic+"/cleartext-password").String()
	if strings.Contains(user, ":") || strings.ContainsFunc(user, unicode.IsControl) {
		return nil, invalidAt(where, basic+"/user-id", "Basic authentication allows no colon or control character here")
	}
	if strings.ContainsFunc(password, unicode.IsControl) {
		return nil, invalidAt(where, basic+"/cleartext-password", "Basic authentication allows no control character, such as a line break")
	}
	return &notif.HTTPS{Path: path, Basic: &notif.Basic{User: user, Password: password}}, nil
}

func compileCertMaps(container *data.Node, where data.Path) (maps username.CertMaps, err error) {
	byID := func(a, b *data.Node) int { return cmp.Compare(a.Get("id").Uint(), b.Get("id").Uint()) }
	for _, entry := range slices.SortedFunc(slices.Values(container.List("cert-to-name")), byID) {
		var m username.CertMap
		if m.Fingerprint, err = username.ParseFingerprint(entry.Get("fingerprint").String()); err != nil {
			return nil, invalidAt(where.To(entry), "fingerprint", err.Error())
		}
		if name := entry.Get("name"); !name.Exists() {
			_, field, _ := strings.Cut(entry.Get("map-type").String(), ":")
			m.Field = username.Field(field)
		} else if m.Name = name.String(); !username.Valid(m.Name) {
			return nil, invalidAt(where.To(entry), "name", "this cannot be a user's name")
		}
		maps = append(maps, m)
	}
	return maps, nil
}

// sharedConnections has the first HTTPS endpoint at each address, whose connection the others there share.
type sharedConnections map[string]*notif.Endpoint

func (s sharedConnections) join(e *notif.Endpoint, where data.Path) error {
	if e.HTTPS == nil {
		return nil
	}
	address := strings.ToLower(e.Address())
	if s[address] = cmp.Or(s[address], e); !e.TLS.Presents(s[address].TLS.Chain) {
		return invalidAt(where.Along(httpsReceiver), tlsParameters+"/client-identity", fmt.Sprintf(
			"the receiver instances at %s share one connection, so all must have the same client certificate, or none", address))
	}
	return nil
}
