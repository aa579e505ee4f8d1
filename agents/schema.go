package agents

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/linecast/linecast/internal/engine/driver"
	"github.com/linecast/linecast/internal/link"
)

// An otherSchema ends an engine, because the parent has come back with this schema.
type otherSchema struct{ *link.Schema }

func (otherSchema) Error() string { return "the parent has another schema" }

// followSchema runs one engine after another, each with the schema that the parent has then.
func (a *agent) followSchema(ctx context.Context) error {
	next, err := a.awaitSchema(ctx)
	for next != nil {
		set, err := next.Set()
		if err != nil {
			return fmt.Errorf("cannot compile the parent's schema; is the parent a later release? %w", err)
		}
		// Reading a schema leaves far more garbage than an agent makes in its steady state.
		debug.FreeOSMemory()
		for err = driver.ErrReopen; errors.Is(err, driver.ErrReopen); {
			err = a.publish(ctx, set, next.Digest)
		}
		other, changed := errors.AsType[otherSchema](err)
		if !changed {
			return err
		}
		a.config.Log.Info("the parent has another schema; changing to it")
		next = other.Schema
	}
	return err
}

// awaitSchema returns nil if ctx ends first.
func (a *agent) awaitSchema(ctx context.Context) (*link.Schema, error) {
	for complained := false; ; complained = true {
		first, err := a.parent.schemaOtherThan(ctx, "")
		if _, refused := errors.AsType[refusal](err); refused || first != nil {
			return first, err
		}
		if !complained && ctx.Err() == nil {
			a.config.Log.Warn("waiting for the parent", "error", err)
		}
		if !pause(ctx) {
			return nil, nil
		}
	}
}
