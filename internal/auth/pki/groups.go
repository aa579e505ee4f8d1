package pki

import "crypto/x509"

// A GroupField is the attribute of a certificate's subject that names the user's groups.
type GroupField string

// The group fields.
const (
	Unit         GroupField = "ou"
	Organization GroupField = "o"
	NoGroups     GroupField = "none"
)

func (f GroupField) of(certificate *x509.Certificate) []string {
	switch f {
	case Unit:
		return certificate.Subject.OrganizationalUnit
	case Organization:
		return certificate.Subject.Organization
	}
	return nil
}
