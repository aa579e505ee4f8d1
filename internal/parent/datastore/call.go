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

// Call admits a call, and runs the operation, which is nil for one that is not supported.
func (r *Running) Call(ctx context.Context, call door.Call, run Operation) (*data.Node, error) {
	input, err := r.Admit(call)
	if err != nil {
		return nil, err
	}
	if run == nil {
		message := "linecast publishes a device's data, and does not run its operation " + call.Operation().Name
		return nil, fault.New(fault.NotSupported, call.Path.String(), message)
	}

	output, err := run(ctx, call, input)
	return output, r.countDenial(err)
}

// Admit authorises a call, and returns its valid input.
func (r *Running) Admit(call door.Call) (*data.Node, error) {
	if err := r.RightsOf(call.User).CheckCall(call.Path); err != nil || call.Input == nil {
		return nil, r.countDenial(err)
	}

	where := call.Path.Along("input")
	input, err := call.Input(where)
	if err != nil {
		return nil, err
	}
	if err := checkGrowth(r.config.Limits, nil, input, where); err != nil {
		return nil, err
	}
	return input, validate.Input(where, input)
}

func (r *Running) countDenial(err error) error {
	if rights.IsDenial(err) {
		r.config.Denials.Operations.Add(1)
	}
	return err
}
