package flags

import (
	"cmp"
	"time"

	"github.com/linecast/linecast/internal/cli/client"
	"github.com/linecast/linecast/internal/cli/command"
)

// Terms defines the flags of a datastore subscription. The function that it returns takes the first operand as
// the filter.
func Terms(f *command.Flags) func() (client.Terms, error) {
	var terms client.Terms
	f.Var(command.Centiseconds(&terms.Period), "period", "the `TIME` between updates (default 1s)")
	onChange := f.Bool("on-change", false, "get the data once, and then each change")
	f.Var(command.Centiseconds(&terms.Dampening), "dampening",
		"with --on-change, the least `TIME` between a publisher's updates")
	Datastore(f, &terms.Datastore)

	return func() (client.Terms, error) {
		switch {
		case *onChange && f.Given("period"):
			return terms, command.UsageError("give --period or --on-change, not both")
		case !*onChange && f.Given("dampening"):
			return terms, command.UsageError("--dampening needs --on-change")
		case f.Given("period") && terms.Period == 0:
			return terms, command.UsageError("--period must be at least 10ms")
		}

		terms.XPath = f.Operand(0)
		if !*onChange {
			terms.Period = cmp.Or(terms.Period, time.Second)
		}
		return terms, nil
	}
}

// Datastore defines --datastore.
func Datastore(f *command.Flags, name *string) {
	*name = "operational"
	f.Var(command.Choice(name, "operational", "running"), "datastore", "the `DATASTORE`, operational or running")
}
