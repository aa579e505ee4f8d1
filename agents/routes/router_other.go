//go:build !linux

package routes

import (
	"errors"

	"github.com/linecast/linecast/agents"
)

func newSource(Config) (agents.Source, error) {
	return agents.Source{}, errors.New("this is not Linux")
}
