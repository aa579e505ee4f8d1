package pki

import (
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"time"

	"github.com/linecast/linecast/internal/files/datadir"
)

const (
	linkFiles = "link"
	// linkName stands for the parent at any address: an agent trusts that one certificate and no other.
	linkName = "parent.linecast.invalid"
)

// An Enrolment says which certificate may speak for a publisher id.
type Enrolment struct {
	ID          uint32    `json:"id"`
	Fingerprint string    `json:"sha256"`
	Issued      time.Time `json:"issued"`
	// Owns, unless empty, has the paths of the subtrees within which the agent may claim.
	Owns []string `json:"owns,omitempty"`
}

// Agents are the credentials of a parent's agents on other hosts.
// They are safe for concurrent use, also among processes.
type Agents struct {
	dir    datadir.Dir
	record *datadir.Record[[]Enrolment]
}

// AgentsOf returns those of a data directory.
func AgentsOf(dir datadir.Dir) Agents {
	return Agents{dir, datadir.NewRecord[[]Enrolment](dir, "agents.json")}
}

// timeless is valid at any date, because a line card may start with its clock unset.
// Only a revocation ends it (RFC 5280, 4.1.2.5).
func timeless(name string, usages ...x509.ExtKeyUsage) *x509.Certificate {
	return &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, KeyUsage: x509.KeyUsageDigitalSignature, ExtKeyUsage: usages,
		NotBefore: time.Unix(0, 0), NotAfter: time.Date(9999, 12, 31, 23, 59, 59, 0, time.UTC),
	}
}

// parentCertificate is both what the parent shows and what issues the agents'.
func (a Agents) parentCertificate() (tls.Certificate, error) {
	lock, err := a.dir.Lock("pki", true)
	if err != nil {
		return tls.Certificate{}, err
	}
	defer lock.Close()

	if _, err := os.Stat(a.dir.Path(linkFiles + ".pem")); !errors.Is(err, fs.ErrNotExist) {
		certificate, err := load(a.dir, linkFiles)
		if err != nil {
			err = fmt.Errorf("%s cannot be used: %w; restore it, or remove it and issue each agent's credentials again",
				a.dir.Path(linkFiles+".pem"), err)
		}
		return certificate, err
	}

	template := timeless("linecast parent", x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth)
	template.DNSNames = []string{linkName}
	template.IsCA = true
	template.BasicConstraintsValid = true
	template.KeyUsage |= x509.KeyUsageCertSign
	return issue(a.dir, linkFiles, template, nil)
}

// ErrEnrolled says that a publisher id has credentials already.
var ErrEnrolled = errors.New("has credentials already")

// Issue gives deliver the PEM file of an agent: its key, its certificate and the parent's.
// They count once that has succeeded. Without owns, they keep the limit of those that they replace.
func (a Agents) Issue(id uint32, owns []string, replace bool, deliver func(credentials []byte) error) error {
	parent, err := a.parentCertificate()
	if err != nil {
		return err
	}

	template := timeless(fmt.Sprint("linecast publisher ", id), x509.ExtKeyUsageClientAuth)
	certificate, key, err := create(template, &parent)
	if err != nil {
		return err
	}

	return a.record.Update(func(all *[]Enrolment) error {
		old := slices.IndexFunc(*all, hasID(id))
		if old >= 0 && !replace {
			return fmt.Errorf("publisher %d %w", id, ErrEnrolled)
		}
		if old >= 0 && len(owns) == 0 {
			owns = (*all)[old].Owns
		}

		enrolment := Enrolment{id, fingerprint(certificate), time.Now().UTC().Truncate(time.Second), owns}
		*all = append(slices.DeleteFunc(*all, hasID(id)), enrolment)
		return deliver(slices.Concat(key, certificatePEM(certificate), certificatePEM(parent.Leaf.Raw)))
	})
}

// Revoke ends the credentials of a publisher id.
func (a Agents) Revoke(id uint32) error {
	return a.record.Update(func(all *[]Enrolment) error {
		if !slices.ContainsFunc(*all, hasID(id)) {
			return fmt.Errorf("publisher %d has no credentials", id)
		}
		*all = slices.DeleteFunc(*all, hasID(id))
		return nil
	})
}

// List returns those that count, oldest first.
func (a Agents) List() ([]Enrolment, error) { return a.record.Load() }

func hasID(id uint32) func(Enrolment) bool { return func(e Enrolment) bool { return e.ID == id } }

func fingerprint(der []byte) string {
	sum := sha256.Sum256(der)
	return hex.EncodeToString(sum[:])
}

// ErrRevoked says that credentials no longer count.
var ErrRevoked = errors.New("its credentials have been revoked or replaced")

// Identify returns the enrolment of a connection that ServerConfig has accepted.
func (a Agents) Identify(connection *tls.ConnectionState) (Enrolment, error) {
	all, err := a.record.Load()
	if err != nil {
		return Enrolment{}, err
	}
	shown := fingerprint(connection.PeerCertificates[0].Raw)
	if i := slices.IndexFunc(all, func(e Enrolment) bool { return e.Fingerprint == shown }); i >= 0 {
		return all[i], nil
	}
	return Enrolment{}, ErrRevoked
}

// ServerConfig lets revoked credentials through the handshake, so that their agent can be told why it is refused.
func (a Agents) ServerConfig() (*tls.Config, error) {
	parent, err := a.parentCertificate()
	if err != nil {
		return nil, err
	}
	config := &tls.Config{
		Certificates: []tls.Certificate{parent},
		ClientAuth:   tls.RequireAndVerifyClientCert,
		ClientCAs:    x509.NewCertPool(),
		MinVersion:   tls.VersionTLS13,
	}
	config.ClientCAs.AddCert(parent.Leaf)
	return config, nil
}

// AgentConfig reads a file that Issue made.
func AgentConfig(path string) (*tls.Config, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}

	own, err := parseKeyPair(path, text, path, text)
	if err != nil || len(own.Certificate) != 2 {
		return nil, fmt.Errorf(
			`%s is not the whole output of "linecast credentials issue", which is a key and two certificates`, path)
	}

	parent, err := x509.ParseCertificate(own.Certificate[1])
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}

	own.Certificate = own.Certificate[:1]
	config := &tls.Config{
		Certificates: []tls.Certificate{own},
		RootCAs:      x509.NewCertPool(),
		ServerName:   linkName,
		MinVersion:   tls.VersionTLS13,
	}
	config.RootCAs.AddCert(parent)
	return config, nil
}
