package main

import (
	"crypto/x509"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"strings"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/cli/client"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/files/plaintext"
	"github.com/linecast/linecast/internal/receiver/output"
)

// clientOptions say how to reach a parent. The directory supplies what the other flags leave out.
type clientOptions struct{ dir, url, caFile, token, tokenFile string }

func (o *clientOptions) define(f *flags) {
	f.StringVar(&o.dir, "dir", "", "take the parent's address, CA and administrator's token from its directory `D`")
	f.StringVar(&o.url, "server", "", "the parent's `URL`, as https://HOST:PORT")
	f.StringVar(&o.caFile, "server-ca", "", "the PEM `FILE` with the CA of the parent's certificate (default the directory's and the system's)")
	f.StringVar(&o.token, "token", "", "a bearer `TOKEN`; other users can see a flag, so prefer the variable or --token-file")
	f.StringVar(&o.tokenFile, "token-file", "", "the `FILE` with a bearer token")
}

func (o *clientOptions) connect() (*client.Client, error) {
	address, err := o.address()
	if err != nil {
		return nil, err
	}
	if o.token == "" && o.tokenFile == "" && o.dir != "" {
		o.tokenFile = datadir.Dir(o.dir).Path(datadir.AdminToken)
	}
	if o.tokenFile != "" {
		if o.token, err = readText(o.tokenFile); err != nil {
			return nil, fmt.Errorf("cannot read the token: %w", err)
		}
	} else if o.token == "" {
		return nil, usageError("--token-file, --token or --dir is required")
	}
	roots, err := o.roots()
	return client.New(address, strings.TrimSpace(o.token), roots), err
}

func (o *clientOptions) address() (_ string, err error) {
	if o.url == "" && o.dir == "" {
		return "", usageError("--dir or --server is required")
	} else if o.url == "" {
		if o.url, err = readText(datadir.Dir(o.dir).Path(datadir.URL)); errors.Is(err, fs.ErrNotExist) {
			return "", fmt.Errorf("no parent is running in %s; start one, or name another with --dir or --server", o.dir)
		} else if err != nil {
			return "", err
		}
	}
	if !strings.Contains(o.url, "://") {
		o.url = "https://" + o.url
	}
	parsed, err := url.Parse(o.url)
	if err != nil || parsed.Scheme != "https" || parsed.Host == "" {
		return "", usageError("--server takes https://HOST:PORT")
	}
	return "https://" + parsed.Host, nil
}

func (o *clientOptions) roots() (*x509.CertPool, error) {
	roots, file := x509.NewCertPool(), o.caFile
	if file == "" && o.dir == "" {
		return nil, nil
	} else if file == "" {
		file = datadir.Dir(o.dir).Path(datadir.CA)
		// A parent with --tls-cert is not certified by its own CA.
		if system, err := x509.SystemCertPool(); err == nil {
			roots = system
		}
	}
	authorities, err := pki.ReadCertificates(file)
	for _, ca := range authorities {
		roots.AddCert(ca)
	}
	return roots, err
}

// readText returns a small file without the space around it.
func readText(path string) (string, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	if text, err = plaintext.Decode(text); err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return strings.TrimSpace(string(text)), nil
}

// printableError is for errors that may quote a server.
func printableError(err error) error {
	if _, usage := errors.AsType[usageError](err); usage || err == nil {
		return err
	}
	if _, untrusted := errors.AsType[x509.UnknownAuthorityError](err); untrusted {
		err = fmt.Errorf("%w; name its CA with --server-ca", err)
	}
	return errors.New(output.Printable(err.Error()))
}
