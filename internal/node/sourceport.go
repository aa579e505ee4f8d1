package node

import (
	"errors"
	"fmt"
	"net/netip"

	"github.com/linecast/linecast/internal/notif/transport"
	"github.com/linecast/linecast/internal/process/option"
)

// These are below the ephemeral range, where the kernel could give a port to any connection.
const (
	firstSourcePort = 28400
	lastSourcePort  = 32767
)

// ErrNoSourcePort ends a search for one.
var ErrNoSourcePort = errors.New("no source port is free")

// ReserveSourcePort takes the given port, or for 0 the first free one at or above from.
func ReserveSourcePort(id uint32, address netip.Addr, given, from uint16) (*transport.Port, error) {
	if given != 0 {
		port, err := transport.Reserve(id, address, given)
		return port, option.Blame(option.SourcePort, err)
	}

	for number := from; number <= lastSourcePort; number++ {
		port, err := transport.Reserve(id, address, number)
		if !errors.Is(err, transport.ErrPortTaken) {
			return port, option.Blame(option.SourcePort, err)
		}
	}
	return nil, option.Blame(option.SourcePort, fmt.Errorf("%w from %d up", ErrNoSourcePort, from))
}
