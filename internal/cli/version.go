package cli

import (
	"context"

	"github.com/linecast/linecast/internal/cli/command"
)

var versionCommand = command.Command{
	Name:    "version",
	Summary: "print the version, as --version does",
	Define:  defineVersion,
}

func defineVersion(f *command.Flags) command.Action {
	return func(context.Context) error { return command.PrintVersion("linecast", f.Version) }
}
