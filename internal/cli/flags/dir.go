// Package flags has the flags that several subcommands share, and names the flag to blame for an error.
package flags

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/files/datadir"
)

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
