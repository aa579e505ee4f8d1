package username

import (
	"crypto/x509"
	"encoding/asn1"
	"encoding/hex"
	"net"
	"strings"
)

// A Field is the part of a certificate that names the user: a cert-to-name identity of RFC 7407, 4.1.
type Field string

// The name fields.
const (
	CommonName Field = "common-name"
	SANEmail   Field = "san-rfc822-name"
	SANDNS     Field = "san-dns-name"
	SANIP      Field = "san-ip-address"
	SANAny     Field = "san-any"
)

var (
	oidSubjectAltName = asn1.ObjectIdentifier{2, 5, 29, 17}
	// fieldOfTag is from GeneralName in RFC 5280, 4.2.1.6.
	fieldOfTag = map[int]Field{1: SANEmail, 2: SANDNS, 7: SANIP}
)

// Of returns the empty name if the certificate lacks the field.
func (f Field) Of(certificate *x509.Certificate) string {
	if f == CommonName {
		return certificate.Subject.CommonName
	}
	for _, name := range alternativeNames(certificate) {
		field := fieldOfTag[name.Tag]
		if name.Class == asn1.ClassContextSpecific && field != "" && (f == field || f == SANAny) {
			return field.spell(name.Bytes)
		}
	}
	return ""
}

// alternativeNames keeps the order among names of different types, which san-any needs and package x509 loses.
func alternativeNames(certificate *x509.Certificate) (names []asn1.RawValue) {
	for _, extension := range certificate.Extensions {
		if extension.Id.Equal(oidSubjectAltName) {
			_, _ = asn1.Unmarshal(extension.Value, &names) // What cannot be read names nobody.
		}
	}
	return names
}

func (f Field) spell(value []byte) string {
	switch text := string(value); {
	case f == SANIP && len(value) == net.IPv4len:
		return net.IP(value).String()
	case f == SANIP:
		return hex.EncodeToString(value)
	case f == SANEmail:
		host := strings.LastIndexByte(text, '@') + 1
		return text[:host] + strings.ToLower(text[host:])
	default:
		return strings.ToLower(text)
	}
}
