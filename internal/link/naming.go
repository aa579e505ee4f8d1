package link

import (
	"fmt"
	"regexp"
)

// NumbersRoute takes a Naming, and answers with Numbers.
const NumbersRoute = "/numbers"

// A Naming asks for the id and the source port of an agent.
type Naming struct {
	Name string `json:"name"`
	// TakenPort, unless 0, is a new port that another process on the agent's host turned out to have.
	TakenPort uint16 `json:"taken-port,omitempty"`
}

// Numbers are the same for a name from the time that its agent has first run.
type Numbers struct {
	ID         uint32 `json:"id"`
	SourcePort uint16 `json:"source-port"`
	// New is set if no agent has had the port yet, so that it may still be changed.
	New bool `json:"new,omitempty"`
}

var agentName = regexp.MustCompile(`^[[:graph:]]{1,64}$`)

// CheckName refuses what cannot be an agent's name.
func CheckName(name string) error {
	if !agentName.MatchString(name) {
		return fmt.Errorf("an agent's name is 1 to 64 ASCII characters without spaces, which %.80q is not", name)
	}
	return nil
}
