package parent

import (
	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/parent/subscription"
)

// A Census is the parent in numbers. It has no id and no name, as NACM does not guard it.
type Census struct {
	Publishers    roster.Census
	Subscriptions subscription.Census

	DeniedOperations, DeniedWrites, DeniedNotifications uint64
	// Own is what the parent publishes itself.
	Own engine.Totals
}

// Census counts what the parent has now.
func (p *Parent) Census() Census {
	p.roster.Survey() // Agents count denied notifications too.
	return Census{
		Publishers:          p.roster.Census(),
		Subscriptions:       p.subscriptions.Census(),
		DeniedOperations:    uint64(p.denials.Operations.Load()),
		DeniedWrites:        uint64(p.denials.Writes.Load()),
		DeniedNotifications: uint64(p.denials.Notifications.Load()),
		Own:                 p.publisher.Totals(),
	}
}
