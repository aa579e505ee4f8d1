package netconf

import (
	"context"

	"github.com/linecast/linecast/internal/netconf/editconfig"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/patch"
)

const datastoreLeaf = "ietf-netconf-nmda:datastore"

// editConfig is of RFC 6241, 7.2. Every edit is validated, and is made whole or not at all.
func (r *request) editConfig(ctx context.Context) (codec.Text, error) {
	input, err := r.admit()
	if err != nil {
		return nil, err
	}
	if input.Get("error-option").String() == "continue-on-error" {
		refusal := r.badParameter("error-option", "an edit is made whole or not at all; use rollback-on-error")
		refusal.Tag = fault.NotSupported
		return nil, refusal
	}
	return nil, r.edit(ctx, defaultOperation(input), input.Get("test-option").String() == "test-only")
}

// editData is of RFC 8526, 3.1.2.
func (r *request) editData(ctx context.Context) (codec.Text, error) {
	input, err := r.admitOnRunning("datastore")
	if err != nil {
		return nil, err
	}
	return nil, r.edit(ctx, defaultOperation(input), false)
}

func defaultOperation(input *data.Node) patch.Operation {
	return patch.Operation(input.Get("default-operation").String())
}

// copyConfig is of RFC 6241, 7.3.
func (r *request) copyConfig(ctx context.Context) (codec.Text, error) {
	if _, err := r.admit(); err != nil {
		return nil, err
	}
	if r.config == nil {
		return nil, r.badParameter("source", "it is the same as the target; give a config")
	}
	return nil, r.edit(ctx, patch.Replace, false)
}

// deleteConfig is of RFC 6241, 7.4.
func (r *request) deleteConfig(context.Context) (codec.Text, error) {
	call := r.call()
	call.Input = nil // No target would be valid.
	if _, err := r.Parent.Admit(call); err != nil {
		return nil, err
	}
	return nil, r.badParameter("target", "running is the only configuration, and it cannot be deleted")
}

// validate is of RFC 6241, 8.6.4.1. A config is a whole configuration. Running has been validated at each edit.
func (r *request) validate(ctx context.Context) (codec.Text, error) {
	if _, err := r.admitOnRunning("source/" + datastoreLeaf); err != nil || r.config == nil {
		return nil, err
	}
	return nil, r.edit(ctx, patch.Replace, true)
}

func (r *request) edit(ctx context.Context, operation patch.Operation, trial bool) error {
	decoder := editconfig.Decoder{
		Decoder:  codec.Decoder{Set: r.Parent.Schema(), ConfigOnly: true, MaxEntries: r.Limits.Entries},
		MaxEdits: r.Limits.Edits,
	}
	change, err := decoder.Decode(r.config, operation)
	if err != nil {
		return err
	}

	_, err = r.Parent.Edit(ctx, door.Edit{
		User:     r.record.User,
		Session:  r.record,
		Edits:    change.Edits,
		Requires: change.Requires,
		Trial:    trial,
	})
	return err
}

// lock is of RFC 6241, 7.5.
func (r *request) lock(context.Context) (codec.Text, error) {
	if _, err := r.admitOnRunning("target/" + datastoreLeaf); err != nil {
		return nil, err
	}
	return nil, r.Parent.Sessions().Lock(r.record)
}

// unlock is of RFC 6241, 7.6.
func (r *request) unlock(context.Context) (codec.Text, error) {
	if _, err := r.admitOnRunning("target/" + datastoreLeaf); err != nil {
		return nil, err
	}
	return nil, r.Parent.Sessions().Unlock(r.record)
}

// admitOnRunning is admit for an operation with a leaf that may name a datastore (RFC 8526, 3.2).
func (r *request) admitOnRunning(leaf string) (*data.Node, error) {
	input, err := r.admit()
	if err != nil {
		return nil, err
	}
	if named := input.Get(leaf); named.Exists() && named.String() != running {
		return nil, r.badParameter(leaf, "only running is a configuration, not "+named.String())
	}
	return input, nil
}
