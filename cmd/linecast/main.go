// Command linecast is a YANG-Push publisher whose agents push straight to the receivers.
package main

import (
	"os"

	"github.com/linecast/linecast/internal/cli"
)

// release is set by the linker in a release build.
var release string

func main() {
	os.Exit(cli.Run(release, os.Args[1:]))
}
