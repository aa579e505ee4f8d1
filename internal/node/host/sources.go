package host

import (
	"os"

	"github.com/linecast/linecast/agents"
	"github.com/linecast/linecast/agents/linux"
	"github.com/linecast/linecast/agents/lldp"
	"github.com/linecast/linecast/agents/routes"
	"github.com/linecast/linecast/agents/system"
)

// A Source is a kind of a host's own data.
type Source struct {
	// Name is the value of --source.
	Name string
	// Data says in a few words what it publishes.
	Data string
	// Flags are the agent's that go with it.
	Flags []string
	// Check says why this machine does not support it at the moment.
	Check func() error
}

// Args returns the arguments of "linecast agent" that choose the source.
func (s Source) Args() []string { return append([]string{"--source", s.Name}, s.Flags...) }

// Places say where the sources find the machine.
type Places struct{ Root, LLDPSocket string }

// DefaultPlaces are those of the machine that the process runs on.
var DefaultPlaces = Places{Root: "/", LLDPSocket: lldp.DefaultSocket}

// Sources returns them all, with the interfaces first.
func Sources(p Places) []Source {
	return []Source{
		{
			Name:  "linux",
			Data:  "interfaces",
			Check: func() error { return errorOf(linux.New(linux.Config{})) },
		},
		{
			Name:  "system",
			Data:  "hardware and load",
			Flags: []string{"--root", p.Root},
			Check: func() error { return errorOf(system.New(system.Config{Root: p.Root})) },
		},
		{
			Name:  "routes",
			Data:  "routes",
			Check: func() error { return errorOf(routes.New(routes.Config{})) },
		},
		{
			Name:  "lldp",
			Data:  "LLDP neighbours",
			Flags: []string{"--lldpd-socket", p.LLDPSocket},
			Check: func() error { return checkLLDP(p.LLDPSocket) },
		},
	}
}

// checkLLDP takes it for no fault that lldpd is installed and not in use.
func checkLLDP(socket string) error {
	if _, err := os.Stat(socket); err != nil {
		return err
	}
	return errorOf(lldp.New(lldp.Config{Socket: socket}))
}

func errorOf(_ agents.Source, err error) error { return err }
