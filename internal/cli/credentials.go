package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/flags"
	"github.com/linecast/linecast/internal/files/datadir"
)

var credentialsIssueCommand = command.Command{
	Name:     "credentials issue",
	Operands: "FILE",
	Summary:  "write the credentials of an agent on another host to a file, or - for standard output",
	Example:  "card3.pem --id 3 --dir node",
	Define:   defineCredentialsIssue,
}

func defineCredentialsIssue(f *command.Flags) command.Action {
	id := defineAgentID(f)
	dir := flags.Dir(f)
	replace := f.Bool("replace", false, "end the credentials that the id has, and overwrite the file")
	owns := defineOwns(f)

	return func(ctx context.Context) error {
		if err := flags.CheckDir(*dir); err != nil {
			return err
		}

		paths, err := owns.check(ctx, *dir)
		if err != nil {
			return err
		}

		file := f.Operand(0)
		write := func(credentials []byte) error { return writeCredentials(file, credentials, *replace) }
		err = pki.AgentsOf(*dir).Issue(*id, paths, *replace, write)
		if errors.Is(err, pki.ErrEnrolled) {
			return fmt.Errorf("%w; --replace ends them and issues new ones", err)
		}
		if err != nil {
			return err
		}

		if file != "-" {
			fmt.Printf("Copy %s to the agent's host, and give it as --credentials.\n", file)
		}
		return nil
	}
}

func writeCredentials(file string, credentials []byte, replace bool) error {
	if file == "-" {
		_, err := os.Stdout.Write(credentials)
		return err
	}

	if info, err := os.Lstat(file); err == nil && (!replace || !info.Mode().IsRegular()) {
		return fmt.Errorf("%s is there already", file)
	}
	return datadir.Dir(filepath.Dir(file)).Write(filepath.Base(file), credentials, datadir.Secret)
}

var credentialsRevokeCommand = command.Command{
	Name:    "credentials revoke",
	Summary: "end an agent's credentials, and with them its session",
	Example: "--id 3 --dir node",
	Define:  defineCredentialsRevoke,
}

func defineCredentialsRevoke(f *command.Flags) command.Action {
	id := defineAgentID(f)
	dir := flags.Dir(f)

	return func(context.Context) error {
		if err := flags.CheckDir(*dir); err != nil {
			return err
		}
		if err := pki.AgentsOf(*dir).Revoke(*id); err != nil {
			return err
		}

		fmt.Printf("Revoked the credentials of publisher %d.\n", *id)
		return nil
	}
}

var credentialsListCommand = command.Command{
	Name:    "credentials list",
	Summary: "list the agents that have credentials",
	Example: "--dir node",
	Define:  defineCredentialsList,
}

func defineCredentialsList(f *command.Flags) command.Action {
	dir := flags.Dir(f)

	return func(context.Context) error {
		if err := flags.CheckDir(*dir); err != nil {
			return err
		}

		all, err := pki.AgentsOf(*dir).List()
		for _, agent := range all {
			fields := []string{fmt.Sprint(agent.ID), agent.Issued.Format(time.RFC3339), agent.Fingerprint}
			fmt.Println(strings.Join(append(fields, agent.Owns...), "\t"))
		}
		return err
	}
}

func defineAgentID(f *command.Flags) *uint32 {
	id := new(uint32)
	f.Var(command.ID(id), "id", "the agent's message publisher id `N`")
	f.Require("id")
	return id
}
