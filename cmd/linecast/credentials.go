package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/files/datadir"
)

func parseAgents(f *flags, required ...string) (pki.Agents, error) {
	dir := dirFlag(f)
	if err := f.parse(append(required, "dir")...); err != nil {
		return pki.Agents{}, err
	}
	return pki.AgentsOf(*dir), requireParentDirectory(*dir)
}

func runCredentialsIssue(_ context.Context, f *flags) error {
	var id uint32
	f.Var(idFlag(&id), "id", "the agent's message publisher id `N`")
	replace := f.Bool("replace", false, "end the credentials that the id has, and overwrite the file")
	agents, err := parseAgents(f, "id")
	if err != nil {
		return err
	}
	err = agents.Issue(id, *replace, func(credentials []byte) error {
		if f.operand == "-" {
			_, err := os.Stdout.Write(credentials)
			return err
		}
		if info, err := os.Lstat(f.operand); err == nil && (!*replace || !info.Mode().IsRegular()) {
			return fmt.Errorf("%s is there already", f.operand)
		}
		return datadir.Dir(filepath.Dir(f.operand)).Write(filepath.Base(f.operand), credentials, datadir.Secret)
	})
	if errors.Is(err, pki.ErrEnrolled) {
		return fmt.Errorf("%w; --replace ends them and issues new ones", err)
	} else if err == nil && f.operand != "-" {
		fmt.Printf("Copy %s to the agent's host, and give it as --credentials.\n", f.operand)
	}
	return err
}

func runCredentialsRevoke(_ context.Context, f *flags) error {
	var id uint32
	f.Var(idFlag(&id), "id", "the agent's message publisher id `N`")
	agents, err := parseAgents(f, "id")
	if err == nil {
		err = agents.Revoke(id)
	}
	if err == nil {
		fmt.Printf("Revoked the credentials of publisher %d.\n", id)
	}
	return err
}

func runCredentialsList(_ context.Context, f *flags) error {
	agents, err := parseAgents(f)
	if err != nil {
		return err
	}
	all, err := agents.List()
	for _, e := range all {
		fmt.Printf("%d\t%s\t%s\n", e.ID, e.Issued.Format(time.RFC3339), e.Fingerprint)
	}
	return err
}
