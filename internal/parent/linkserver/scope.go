package linkserver

import (
	"slices"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/yang/codec"
)

// confineHello holds what an agent says of itself to the paths that its credentials allow.
func (s *server) confineHello(hello link.Hello, owns []string) link.Hello {
	scope, err := link.ParseScope(s.Schema, owns)
	if err != nil {
		s.Log.Warn("an agent's credentials have a path that is not in the parent's modules, and allows nothing",
			"publisher", hello.ID, "error", err)
	}

	hello.Scope = scope
	hello.Capability.NotOnChange = scope.Narrow(hello.Capability.NotOnChange, false)
	return hello
}

// confineEvents leaves out the events that an agent's credentials do not allow.
func (s *server) confineEvents(batch link.Events, owns []string) link.Events {
	scope, _ := link.ParseScope(s.Schema, owns) // The agent's session has warned of it.
	if !scope.Limited() {
		return batch
	}

	sent := len(batch.Events)
	batch.Events = slices.DeleteFunc(batch.Events, func(event link.Event) bool {
		record, err := codec.Decoder{Set: s.Schema.Events()}.Unmarshal(event.Record, codec.JSON)
		return err != nil || !scope.MayRaise(record)
	})
	if refused := sent - len(batch.Events); refused > 0 {
		s.Log.Warn("refused events that are outside the agent's credentials",
			"publisher", batch.Publisher, "count", refused)
	}
	return batch
}
