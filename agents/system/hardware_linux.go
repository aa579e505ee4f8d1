package system

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/linecast/linecast/agents"
)

// hardware writes the components to the store: all of them when one has changed, and else only the readings.
type hardware struct {
	store     *agents.Store
	layout    *layout
	inventory inventory

	// written is nil unless the store has just these components, each with its entry.
	written []component
	entries []entry
	change  agents.Change
}

// An entry is a component in the store.
type entry struct {
	status string
	// value and timestamp are nil unless it is a sensor, and the schema has them.
	value, timestamp *agents.Handle
}

// forget has the next read find and write everything anew.
func (h *hardware) forget() {
	h.inventory = inventory{machine: h.inventory.machine}
	h.written = nil
}

func (h *hardware) read(ctx context.Context) error {
	components, failure := h.inventory.current()
	readings := make([]reading, len(components))
	for i, c := range components {
		if c.class == "sensor" {
			readings[i] = c.sensor.read()
		}
	}

	// A deviation may refuse a reading, which only writeAll can leave out.
	sameStatus := func(e entry, r reading) bool { return e.status == r.status }
	if slices.Equal(components, h.written) && slices.EqualFunc(h.entries, readings, sameStatus) {
		if h.writeReadings(ctx, readings) == nil {
			return failure
		}
	}
	return errors.Join(failure, h.writeAll(ctx, components, readings))
}

func (h *hardware) writeReadings(ctx context.Context, readings []reading) error {
	for i, e := range h.entries {
		if e.status == "ok" && e.value != nil {
			h.change.Set(e.value, agents.Int(readings[i].value))
		}
		if e.status == "ok" && e.timestamp != nil {
			h.change.Set(e.timestamp, timeValue(readings[i].time))
		}
	}
	return h.store.Commit(ctx, &h.change)
}

func (h *hardware) writeAll(ctx context.Context, components []component, readings []reading) (failure error) {
	h.written = nil
	if err := h.store.Own(ctx, h.layout.claimsWith(components)...); err != nil {
		return err
	}

	children := map[string][]agents.Value{}
	for _, c := range components {
		children[c.parent] = append(children[c.parent], agents.Text(c.name))
	}

	h.entries = make([]entry, len(components))
	for i, c := range components {
		var err error
		h.entries[i], err = h.write(ctx, c, children[c.name], readings[i])
		failure = cmp.Or(failure, err)
	}

	if failure == nil {
		h.written = components
	}
	return failure
}

func (h *hardware) write(ctx context.Context, c component, children []agents.Value, now reading) (entry, error) {
	e := entry{status: now.status}
	handle, err := h.layout.hardware.Child(ctx, "component", agents.Text(c.name))
	if err != nil {
		return e, err
	}

	// A feature or a deviation may have removed any of these.
	if data, err := handle.Child(ctx, "sensor-data"); err == nil && c.class == "sensor" {
		e.value, _ = data.Child(ctx, "value")
		e.timestamp, _ = data.Child(ctx, "value-timestamp")
	}
	return e, handle.Offer(ctx, c.record(children, now))
}
