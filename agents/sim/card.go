package sim

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/linecast/linecast/agents"
)

const (
	interfacesPath = "/ietf-interfaces:interfaces"
	listPath       = interfacesPath + "/interface"
	portSpeed      = 10_000_000_000
	timeLayout     = "2006-01-02T15:04:05.000Z"
)

type card struct {
	config  Config
	slot    uint32
	started time.Time
	// ports has the handle of each entry.
	ports atomic.Pointer[[]*agents.Handle]
}

func timeValue(t time.Time) agents.Value { return agents.Text(t.UTC().Format(timeLayout)) }

func (c *card) portName(n int) string { return fmt.Sprintf("xe-%d/0/%d", c.slot, n) }

func (c *card) setUp(ctx context.Context, store *agents.Store) error {
	claims := make([]string, c.config.Ports)
	for n := range claims {
		claims[n] = fmt.Sprintf("%s[name='%s']", listPath, c.portName(n))
	}
	if err := store.Own(ctx, claims...); err != nil {
		return fmt.Errorf("this source needs the list of ietf-interfaces, which a deviation removes: %w", err)
	}
	_ = store.NotOnChange(ctx, listPath+"/statistics") // A deviation may have removed them.

	interfaces, err := store.Resolve(ctx, interfacesPath)
	if err != nil {
		return err
	}
	ports := make([]*agents.Handle, c.config.Ports)
	load := &traffic{store: store, started: c.started}
	for n := range ports {
		ports[n], err = interfaces.Child(ctx, "interface", agents.Text(c.portName(n)))
		if err != nil {
			return err
		}
		c.describe(ctx, ports[n], n)
		load.addPort(ctx, ports[n], n)
	}
	c.ports.Store(&ports)
	return interfaces.OnDue(ctx, load.count)
}

func (c *card) describe(ctx context.Context, port *agents.Handle, n int) {
	// Each publisher has values of if-index of its own, far above the kernel's usual ones and within int32.
	index := int64(c.slot%20_000+1)*maxPorts + int64(n)
	address := fmt.Sprintf("02:%02x:%02x:%02x:%02x:%02x",
		byte(c.slot>>8), byte(c.slot), byte(n>>16), byte(n>>8), byte(n))

	offer(ctx, port, "type", agents.Text("iana-if-type:ethernetCsmacd"))
	offer(ctx, port, "admin-status", agents.Text("up"))
	offer(ctx, port, "oper-status", agents.Text("up"))
	offer(ctx, port, "if-index", agents.Int(index))
	offer(ctx, port, "phys-address", agents.Text(address))
	offer(ctx, port, "speed", agents.Uint(portSpeed))
}

// offer sets a leaf and returns it. The result is nil if a device's deviation has removed it or narrowed its type.
func offer(ctx context.Context, holder *agents.Handle, name string, value agents.Value) *agents.Handle {
	leaf, err := holder.Child(ctx, name)
	if err != nil || leaf.Set(ctx, value) != nil {
		return nil
	}
	return leaf
}

// flap never changes anything without a flap time.
func (c *card) flap(ctx context.Context, store *agents.Store) error {
	for ticks, flaps := time.Tick(c.config.Flap), 0; ; {
		select {
		case <-ctx.Done():
			return nil
		case <-ticks:
		}
		if ports := c.ports.Load(); ports != nil {
			setStatus(ctx, store, (*ports)[flaps/2%len(*ports)], [2]string{"down", "up"}[flaps%2])
			flaps++
		}
	}
}

func setStatus(ctx context.Context, store *agents.Store, port *agents.Handle, status string) {
	var change agents.Change
	if leaf, err := port.Child(ctx, "oper-status"); err == nil {
		change.Set(leaf, agents.Text(status))
	}
	if leaf, err := port.Child(ctx, "last-change"); err == nil {
		change.Set(leaf, timeValue(time.Now()))
	}
	_ = store.Commit(ctx, &change) // A port cannot go into a state that a deviation has removed.
}
