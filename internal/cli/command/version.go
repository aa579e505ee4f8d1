package command

import (
	"fmt"
	"runtime"
	"runtime/debug"
)

// VersionOf returns the release, or else the version that Go derives from the repository, or "(devel)".
func VersionOf(release string) string {
	if info, ok := debug.ReadBuildInfo(); ok && release == "" {
		return info.Main.Version
	}
	return release
}

// PrintVersion answers --version.
func PrintVersion(program, version string) error {
	_, err := fmt.Printf("%s %s %s %s/%s\n", program, version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return err
}
