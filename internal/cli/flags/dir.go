// Package flags has the flags that several subcommands share, and names the flag to blame for an error.
package flags

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/files/datadir"
)

// PackagedDir is the directory of the parent that the package runs.
const PackagedDir datadir.Dir = "/var/lib/linecast"

func checkPackagedDir() error {
	const required = "--dir or --server is required"

	_, err := os.Stat(PackagedDir.Path(datadir.URL))
	switch {
	case errors.Is(err, fs.ErrPermission):
		return command.Usagef("%s, or sudo to read %s", required, PackagedDir)
	case err != nil:
		return command.Usagef("%s, since no parent is running in %s", required, PackagedDir)
	}
	return nil
}

// ReceiverAddress is where "linecast receive" listens by default.
const ReceiverAddress = "127.0.0.1:9443"

// ReceiverDir returns the default directory of "linecast receive".
func ReceiverDir() (datadir.Dir, error) {
	base, err := os.UserConfigDir()
	return datadir.Dir(filepath.Join(base, "linecast", "receiver")), err
}

// Dir defines and requires --dir, for a command that works on a parent's files.
func Dir(f *command.Flags) *datadir.Dir {
	f.Require("dir")
	return (*datadir.Dir)(f.String("dir", "", "the parent's data directory `D`"))
}

// CheckDir fails unless a parent has run in the directory.
func CheckDir(dir datadir.Dir) error {
	_, err := os.Stat(dir.Path(datadir.Database))
	if errors.Is(err, fs.ErrNotExist) {
		return NoParent(dir)
	}
	return err
}

// NoParent is the error for a directory in which no parent has run.
func NoParent(dir datadir.Dir) error {
	return fmt.Errorf("no parent has run in %s; give its --dir, or start it first", dir)
}
