package system

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync/atomic"
	"time"

	"github.com/prometheus/procfs"

	"github.com/linecast/linecast/agents"
)

const (
	hostnamePath = "/ietf-system:system/hostname"
	statePath    = "/ietf-system:system-state"
	hostPath     = "/linecast-host:host"
	hardwarePath = "/ietf-hardware:hardware"

	// pollInterval is how often the data of an on-change subscription is read.
	pollInterval = 5 * time.Second
	// longestKept bounds how long a change of a device or a mount can go unseen that the kernel does not announce.
	longestKept = time.Minute
)

var notOnChange = []string{
	statePath + "/clock/current-datetime",
	hardwarePath + "/component/sensor-data/value",
	hardwarePath + "/component/sensor-data/value-timestamp",
	hostPath + "/cpus",
	hostPath + "/load",
	hostPath + "/memory",
	hostPath + "/file-systems/file-system/usage",
}

// A machine is a host's files.
type machine struct {
	root dir
	proc procfs.FS
}

func (m machine) isOwn() bool { return m.root == "/" }

func newSource(config Config) (agents.Source, error) {
	m := machine{root: dir(cmp.Or(config.Root, "/"))}
	var err error
	m.proc, err = procfs.NewFS(m.root.path("proc"))
	if err == nil {
		_, err = os.Stat(m.root.path("proc/stat"))
	}
	if err != nil {
		return agents.Source{}, fmt.Errorf("%s has no /proc of Linux mounted in it: %w", m.root, err)
	}

	return agents.NewSourceFunc(func(uint32) agents.Program {
		s := &source{machine: m}
		return agents.Program{Name: "system", Setup: s.setUp, Publish: s.followDevices}
	}), nil
}

// A source claims each component by itself, so that a feed can add others.
type source struct {
	machine machine
	// layout is what fits the parent's schema.
	layout atomic.Pointer[layout]
	// replugged is set when a device has come or gone, and followDevices may have changed the claims.
	replugged atomic.Bool
	// listening is set while the kernel's events tell of that.
	listening atomic.Bool
}

// A layout leaves out what a device's own modules have no place for.
type layout struct {
	// claims are all but those of the components.
	claims []string
	// hardware is nil if there can be no components.
	hardware *agents.Handle
}

func (l *layout) claimsWith(components []component) []string {
	claims := slices.Clone(l.claims)
	for _, c := range components {
		claims = append(claims, componentPath(c.name))
	}
	return claims
}

// componentPath takes a name without a double quote.
func componentPath(name string) string { return hardwarePath + `/component[name="` + name + `"]` }

func (s *source) setUp(ctx context.Context, store *agents.Store) error {
	for _, path := range notOnChange {
		_ = store.NotOnChange(ctx, path) // A deviation may have removed it.
	}

	l := new(layout)
	for _, path := range []string{hostnamePath, statePath, hostPath} {
		if store.Own(ctx, path) == nil {
			l.claims = append(l.claims, path)
		}
	}
	if store.Own(ctx, componentPath(chassis)) == nil {
		l.hardware, _ = store.Resolve(ctx, hardwarePath) // It leads to that claim.
	}
	s.layout.Store(l)

	if err := s.serveHardware(ctx, store, l); err != nil {
		return err
	}
	return errors.Join(s.serveHostname(ctx, store), s.serveContainers(ctx, store))
}

// serveHardware also makes all the claims.
func (s *source) serveHardware(ctx context.Context, store *agents.Store, l *layout) error {
	if l.hardware == nil {
		return store.Own(ctx, l.claims...)
	}

	h := &hardware{store: store, layout: l, inventory: inventory{machine: s.machine}}
	components, _ := h.inventory.current() // A read reports the error.
	if err := store.Own(ctx, l.claimsWith(components)...); err != nil {
		return err
	}

	return l.hardware.Poll(ctx, pollInterval, func(ctx context.Context) error {
		if s.replugged.Swap(false) {
			h.forget()
		}
		h.inventory.isTold = s.listening.Load() && s.machine.isOwn()
		return h.read(ctx)
	})
}

func (s *source) serveHostname(ctx context.Context, store *agents.Store) error {
	leaf, err := store.Resolve(ctx, hostnamePath)
	if err != nil {
		return nil //nolint:nilerr // A deviation has removed it.
	}
	return leaf.Poll(ctx, pollInterval, func(ctx context.Context) error {
		if leaf.Set(ctx, agents.Text(s.machine.hostname())) != nil {
			return leaf.Remove(ctx) // Linux allows names that are no domain names.
		}
		return nil
	})
}

// A reader fills a record with as much as it can get, even when it fails.
type reader func(*agents.Record) error

// serveContainers gives each its own function, so that a subscription reads only the files that it needs.
func (s *source) serveContainers(ctx context.Context, store *agents.Store) error {
	m := s.machine
	for _, container := range []struct {
		path string
		read reader
	}{
		{statePath + "/platform", (&platform{machine: m}).read},
		{statePath + "/clock", (&clock{machine: m}).read},
		{hostPath + "/cpus", m.readCPUs},
		{hostPath + "/load", m.readLoad},
		{hostPath + "/memory", m.readMemory},
		{hostPath + "/file-systems", newMountTable(m).read},
	} {
		handle, err := store.Resolve(ctx, container.path)
		if err != nil {
			continue // A deviation has removed it.
		}

		err = handle.Poll(ctx, pollInterval, func(ctx context.Context) error {
			var content agents.Record
			failure := container.read(&content)
			return errors.Join(failure, handle.Offer(ctx, &content))
		})
		if err != nil {
			return err
		}
	}
	return nil
}
