package alarms

import (
	"crypto/x509"
	"encoding/base64"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/data"
)

// expiryNotice is under the 30 days at which the parent and most ACME clients renew, so those raise no alarm.
const expiryNotice = 28 * 24 * time.Hour

// certificateHolders are the subtrees of the configuration that have a cert-data.
var certificateHolders = []string{
	model.Truststore, model.Keystore, model.Subscriptions + "/" + model.SNR + "receiver-instances",
}

// A certificateCache has the certificates of each holder, by resource. An edit replaces the nodes that it changes.
type certificateCache map[*data.Node]map[string]*x509.Certificate

func (a *Alarms) ofCertificates(now time.Time) (faults []fault) {
	all := a.configuredCertificates()
	if a.config.Certificates != nil {
		maps.Copy(all, a.config.Certificates())
	}

	for _, resource := range slices.Sorted(maps.Keys(all)) {
		c := all[resource]
		if c.NotAfter.Sub(now) > expiryNotice {
			continue
		}

		level, verb := warning, "expires"
		if now.After(c.NotAfter) {
			level, verb = major, "expired"
		}
		text := fmt.Sprintf("the certificate %q %s at %s", c.Subject, verb, c.NotAfter.UTC().Format(time.RFC3339))
		faults = append(faults, fault{key{resource, model.CertificateExpiring}, level, text})
	}
	return faults
}

func (a *Alarms) configuredCertificates() map[string]*x509.Certificate {
	running := a.config.Running()
	all := map[string]*x509.Certificate{}
	next := certificateCache{}

	for _, name := range certificateHolders {
		holder := running.At(name)
		if holder == nil {
			continue
		}

		next[holder] = a.certificates[holder]
		if next[holder] == nil {
			next[holder] = map[string]*x509.Certificate{}
			collectCertificates(next[holder], holder, data.PathTo(holder))
		}
		maps.Copy(all, next[holder])
	}

	a.certificates = next
	return all
}

// collectCertificates takes from each chain the certificate that expires first.
func collectCertificates(found map[string]*x509.Certificate, n *data.Node, path data.Path) {
	for _, member := range n.Schema.Members() {
		for _, child := range n.Nodes(member) {
			collectCertificates(found, child, path.To(child))
		}
		if member.Name != "cert-data" {
			continue
		}

		// The edit has checked both.
		octets, _ := base64.StdEncoding.DecodeString(n.Value(member).String())
		chain, _ := pki.ParseCertData(octets)
		if len(chain) > 0 {
			byExpiry := func(a, b *x509.Certificate) int { return a.NotAfter.Compare(b.NotAfter) }
			found[path.String()] = slices.MinFunc(chain, byExpiry)
		}
	}
}
