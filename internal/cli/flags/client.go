package flags

import (
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"strings"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/cli/client"
	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/files/plaintext"
)

// Client says how to reach a running parent. The directory supplies what the other flags leave out.
type Client struct {
	dir    datadir.Dir
	url    string
	caFile string
	login  login

	// dirFlag is the name of the flag that sets dir.
	dirFlag string
}

// Define declares the flags.
func (c *Client) Define(f *command.Flags) {
	c.DefineWithDir(f, "dir")
	f.Lookup("dir").Usage += " (default " + string(PackagedDir) + ", unless there is --server)"
}

// DefineWithDir is Define for a command whose --dir is not the parent's. It takes another name for that flag.
func (c *Client) DefineWithDir(f *command.Flags, dirFlag string) {
	c.dirFlag = dirFlag
	f.StringVar((*string)(&c.dir), dirFlag, "",
		"take the parent's address, CA and administrator's token from its directory `D`")
	f.StringVar(&c.url, "server", "", "the parent's `URL`, as https://HOST:PORT")
	f.StringVar(&c.caFile, "server-ca", "",
		"the PEM `FILE` with the CA of the parent's certificate (default the directory's and the system's)")
	c.login.define(f)
}

// Given reports whether the flags name a parent.
func (c *Client) Given() bool { return c.dir != "" || c.url != "" }

// Connect returns a client, which has not yet sent anything. It may ask for a password at the terminal.
func (c *Client) Connect(ctx context.Context) (*client.Client, error) {
	if !c.Given() {
		if err := checkPackagedDir(); err != nil {
			return nil, err
		}
		c.dir = PackagedDir
	}

	address, err := c.address()
	if err != nil {
		return nil, err
	}

	credentials, err := c.login.credentials(ctx, c.dir)
	if err != nil {
		return nil, err
	}

	roots, err := c.roots()
	if err != nil {
		return nil, err
	}
	return client.New(address, credentials, roots), nil
}

func (c *Client) address() (string, error) {
	text, err := c.givenURL()
	if err != nil {
		return "", err
	}
	if !strings.Contains(text, "://") {
		text = "https://" + text
	}

	parsed, err := url.Parse(text)
	if err != nil || parsed.Scheme != "https" || parsed.Host == "" {
		return "", command.UsageError("--server takes https://HOST:PORT")
	}
	return "https://" + parsed.Host, nil
}

func (c *Client) givenURL() (string, error) {
	if c.url != "" {
		return c.url, nil
	}

	text, err := plaintext.ReadTrimmed(c.dir.Path(datadir.URL))
	if errors.Is(err, fs.ErrNotExist) {
		return "", fmt.Errorf("no parent is running in %s; start one, or name another with --%s or --server",
			c.dir, c.dirFlag)
	}
	return text, err
}

// roots returns nil for the system's.
func (c *Client) roots() (*x509.CertPool, error) {
	switch {
	case c.caFile != "":
		return addCAs(x509.NewCertPool(), c.caFile)
	case c.dir == "":
		return nil, nil
	}

	// A parent with --tls-cert is not certified by its own CA.
	roots, err := x509.SystemCertPool()
	if err != nil {
		roots = x509.NewCertPool()
	}
	return addCAs(roots, c.dir.Path(datadir.CA))
}

func addCAs(roots *x509.CertPool, file string) (*x509.CertPool, error) {
	authorities, err := pki.ReadCertificates(file)
	if err != nil {
		return nil, err
	}

	for _, ca := range authorities {
		roots.AddCert(ca)
	}
	return roots, nil
}
