//go:build !linux

package system

import (
	"errors"

	"github.com/linecast/linecast/agents"
)

func newSource(Config) (agents.Source, error) {
	return agents.Source{}, errors.New("cannot read the system from /proc: this is not Linux")
}
