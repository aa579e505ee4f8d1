package cli

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/linecast/linecast/internal/cli/command"
)

var versionCommand = command.Command{
	Name:    "version",
	Summary: "print the version, as --version does",
	Define:  defineVersion,
}

func defineVersion(f *command.Flags) command.Action {
	return func(context.Context) error {
		_, err := fmt.Printf("linecast %s %s %s/%s\n", f.Version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
		return err
	}
}

// version is the release, or else the one that Go derives from the repository, or "(devel)".
func version(release string) string {
	if info, ok := debug.ReadBuildInfo(); ok && release == "" {
		return info.Main.Version
	}
	return release
}
