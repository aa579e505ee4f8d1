package datastore

import (
	"context"

	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/validate"
)

// An Operation runs an RPC or an action whose caller and input have been checked. The output is nil if it has none.
type Operation func(ctx context.Context, call door.Call, input *data.Node) (*data.Node, error)

// Call authorises a call, validates its input, and runs the operation, which is nil for one that is not supported.
func (r *Running) Call(ctx context.Context, call door.Call, run Operation) (output *data.Node, err error) {
	defer func() {
		if rights.IsDenial(err) {
			r.config.Denials.Operations.Add(1)
		}
	}()
	if err := r.RightsOf(call.User).CheckCall(call.Path); err != nil {
		return nil, err
	}

	where := call.Path.Along("input")
	input, err := call.Input(where)
	if err != nil {
		return nil, err
	}
	if err := checkGrowth(r.config.Limits, nil, input, where); err != nil {
		return nil, err
	}
	if err := validate.Input(where, input); err != nil {
		return nil, err
	}

	if run == nil {
		message := "linecast publishes a device's data, and does not run its operation " + call.Operation().Name
		return nil, fault.New(fault.NotSupported, call.Path.String(), message)
	}
	return run(ctx, call, input)
}
