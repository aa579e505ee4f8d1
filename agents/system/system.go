// Package system is the source for a Linux host itself: ietf-system, ietf-hardware with its sensors, and the use of
// processors, memory and file systems in linecast-host. It reads /proc and /sys only when someone asks for the data.
package system

import "github.com/linecast/linecast/agents"

// Config says which host is meant.
type Config struct {
	// Root is where the host's root directory is mounted, with its /proc and /sys. Empty means the agent's own.
	Root string
}

// New returns the source. It fails where there is no /proc of Linux.
func New(config Config) (agents.Source, error) { return newSource(config) }
