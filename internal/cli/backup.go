package cli

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/flags"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/node"
)

var backupCommand = command.Command{
	Name:     "backup",
	Operands: "TARGET",
	Summary:  "copy a parent's database and keys to a new directory, also while it runs",
	Example:  "node-backup --dir node",
	Define:   defineBackup,
}

func defineBackup(f *command.Flags) command.Action {
	dir := flags.Dir(f)

	return func(ctx context.Context) error {
		if err := flags.CheckDir(*dir); err != nil {
			return err
		}

		target := filepath.Clean(f.Operand(0))
		if err := node.Backup(ctx, *dir, target); err != nil {
			return err
		}

		fmt.Printf("%s has the database and the keys. Keep it as secret as %s.\n", target, *dir)

		needsKey, err := node.NeedsKeyFile(ctx, datadir.Dir(target))
		if needsKey {
			fmt.Println("To start from it, the parent also needs its --secret-key-file. Keep a copy of that apart.")
		}
		return err
	}
}
