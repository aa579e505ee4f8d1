package subscription

import (
	"context"
	"fmt"
	"slices"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/parent/datastore"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
)

// TestReceiver is the action linecast:test. It takes no address and sends no data, so it lends nobody a right.
func (r *Registry) TestReceiver(ctx context.Context, call door.Call, _ *data.Node) (*data.Node, error) {
	instance := call.Path.Parent()
	name := instance.Last().Keys[0].String()

	var ways []*notif.Endpoint
	err := r.config.Running.Exclusively(ctx, func(now datastore.Snapshot) (datastore.Settling, error) {
		if err := now.Rules.Of(call.User).CheckChange(call.Path); err != nil {
			return nil, err
		}
		if r.endpoints[name] == nil {
			return nil, fault.Missing(instance.String(), fmt.Sprintf("there is no receiver instance %q", name))
		}
		ways = waysTo(name, r.endpoints[name], sortedByID(r.subscriptions))
		return nil, nil
	})
	if err != nil {
		return nil, err
	}

	results := r.config.Roster.Trials.Run(ctx, ways)
	output := call.NewOutput()
	addResults(output, results, r.config.Running.RightsOf(call.User))
	return output, ctx.Err()
}

// waysTo returns an instance's endpoint with each source address, device and DSCP that its subscriptions have.
func waysTo(name string, endpoint *notif.Endpoint, subscriptions []*subscription) []*notif.Endpoint {
	var ways []*notif.Endpoint
	for _, sub := range subscriptions {
		for _, target := range sub.receivers() {
			if target != name || sub.relayed() || sub.invalid != nil {
				continue
			}
			way := sub.terms.Toward(endpoint)
			if !slices.ContainsFunc(ways, func(known *notif.Endpoint) bool { return *known == *way }) {
				ways = append(ways, way)
			}
		}
	}

	if ways == nil {
		return []*notif.Endpoint{endpoint}
	}
	return ways
}

// addResults gives like results of hidden publishers once, so that their number stays hidden too.
func addResults(output *data.Node, results []roster.Result, reader *rights.Rights) {
	unnamed := map[notif.Verdict]bool{}
	for _, result := range results {
		result.Cause = reader.Cause(result.Cause)
		named := reader.MayReadPublisher(result.Publisher)
		if !named && unnamed[result.Verdict] {
			continue
		}

		n := output.Add("result")
		n.Set("outcome", data.Text(string(result.Outcome)))
		if result.Cause != "" {
			n.Set("cause", data.Text(result.Cause))
		}
		if named {
			n.Set("publisher", data.Uint32(result.Publisher))
		} else {
			unnamed[result.Verdict] = true
		}
	}
}
