// Command linecast-agent is "linecast agent" alone: smaller, and without cgo.
package main

import (
	"os"

	"github.com/linecast/linecast/internal/cli/agent"
	"github.com/linecast/linecast/internal/cli/command"
)

// release is set by the linker in a release build.
var release string

func main() {
	os.Exit(agent.Command.RunAlone(command.VersionOf(release), os.Args[1:]))
}
