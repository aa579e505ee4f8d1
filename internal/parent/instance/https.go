package instance

import (
	"cmp"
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
		addressLeaf    = "tls/tcp-client-parameters/remote-address"
		portLeaf       = "tls/tcp-client-parameters/remote-port"
		httpParameters = "tls/http-client-parameters"
		certMaps       = "receiver-identity/cert-maps"
	)
	e = &notif.Endpoint{Host: receiver.Get(addressLeaf).String(), Port: defaultHTTPSPort}
	if port := receiver.Get(portLeaf); port.Exists() {
		e.Port = uint16(port.Uint())
	}
	if e.Port == 0 {
		return nil, invalidAt(where, portLeaf, zeroPort)
	}

	e.HTTPS, err = compileHTTP(receiver.At(httpParameters), where.Along(httpParameters))
	if err != nil {
		return nil, err
	}
	e.TLS, err = compileTLS(config, receiver.At(tlsParameters), where.Along(tlsParameters))
	if err != nil {
		return nil, err
	}
	e.TLS.Maps, err = compileCertMaps(receiver.At(certMaps), where.Along(certMaps))
	return e, err
}

func compileHTTP(parameters *data.Node, where data.Path) (*notif.HTTPS, error) {
	const (
		basic        = "client-identity/basic"
		userLeaf     = basic + "/user-id"
		passwordLeaf = basic + "/cleartext-password"
	)
	path := parameters.Get("path").String()
	_, err := url.PathUnescape(path)
	if err != nil || strings.ContainsAny(path, "?#") || (path != "" && path[0] != '/') {
		return nil, invalidAt(where, "path", `expected the absolute path of a URI, such as "/notif"`)
	}
	if parameters.At(basic) == nil {
		return &notif.HTTPS{Path: path}, nil
	}

	// RFC 7617, 2.
	sent := &notif.Basic{User: parameters.Get(userLeaf).String(), Password: parameters.Get(passwordLeaf).String()}
	if strings.Contains(sent.User, ":") || strings.ContainsFunc(sent.User, unicode.IsControl) {
		return nil, invalidAt(where, userLeaf, "Basic authentication allows no colon or control character here")
	}
	if strings.ContainsFunc(sent.Password, unicode.IsControl) {
		const cause = "Basic authentication allows no control character, such as a line break"
		return nil, invalidAt(where, passwordLeaf, cause)
	}
	return &notif.HTTPS{Path: path, Basic: sent}, nil
}

func compileCertMaps(container *data.Node, where data.Path) (username.CertMaps, error) {
	var compiled username.CertMaps
	byID := func(a, b *data.Node) int { return cmp.Compare(a.Get("id").Uint(), b.Get("id").Uint()) }
	for _, entry := range slices.SortedFunc(slices.Values(container.List("cert-to-name")), byID) {
		fingerprint, err := username.ParseFingerprint(entry.Get("fingerprint").String())
		if err != nil {
			return nil, invalidAt(where.To(entry), "fingerprint", err.Error())
		}

		m := username.CertMap{Fingerprint: fingerprint}
		switch name := entry.Get("name"); {
		case !name.Exists():
			_, field, _ := strings.Cut(entry.Get("map-type").String(), ":")
			m.Field = username.Field(field)
		case username.Valid(name.String()):
			m.Name = name.String()
		default:
			return nil, invalidAt(where.To(entry), "name", "this cannot be a user's name")
		}
		compiled = append(compiled, m)
	}
	return compiled, nil
}

// sharedConnections has the first HTTPS endpoint at each address, whose connection the others there share.
type sharedConnections map[string]*notif.Endpoint

func (s sharedConnections) join(e *notif.Endpoint, where data.Path) error {
	if e.HTTPS == nil {
		return nil
	}
	address := strings.ToLower(e.Address())
	s[address] = cmp.Or(s[address], e)
	if e.TLS.Presents(s[address].TLS.Chain) {
		return nil
	}
	cause := "the receiver instances at " + address +
		" share one connection, so all must have the same client certificate, or none"
	return invalidAt(where.Along(httpsReceiver), tlsParameters+"/client-identity", cause)
}
