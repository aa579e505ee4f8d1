//go:build linux

package main

import (
	"context"
	"log/slog"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"syscall"
	"time"

	"github.com/linecast/linecast/agents"
	"github.com/linecast/linecast/agents/sim"
	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/engine/driver"
	"github.com/linecast/linecast/internal/notif/transport"
	"github.com/linecast/linecast/internal/yang/builtin"
)

// patience bounds every wait.
const patience = 5 * time.Minute

// A rig has what one measure has set up.
type rig struct {
	dir      string
	cleanups []func()
}

func withRig(run func(*rig) []row) []row {
	r := &rig{dir: must(os.MkdirTemp("", "lc-bench-"))}
	r.later(func() { _ = os.RemoveAll(r.dir) })
	defer r.unwind(0)
	return run(r)
}

// later runs cleanup when the measure ends.
func (r *rig) later(cleanup func()) { r.cleanups = append(r.cleanups, cleanup) }

// unwind runs the cleanups but the first few.
func (r *rig) unwind(keep int) {
	for _, cleanup := range slices.Backward(r.cleanups[keep:]) {
		cleanup()
	}
	r.cleanups = r.cleanups[:keep]
}

func (r *rig) path(name string) string { return filepath.Join(r.dir, name) }

// start runs a process until the measure ends, or stop is called.
func (r *rig) start(name string, args ...string) (cmd *exec.Cmd, stop func()) {
	cmd = exec.Command(name, args...)
	return cmd, r.launch(cmd)
}

// launch is start for a command that is already made.
func (r *rig) launch(cmd *exec.Cmd) (stop func()) {
	check(cmd.Start())
	stop = sync.OnceFunc(func() {
		_ = cmd.Process.Signal(syscall.SIGTERM)
		_ = cmd.Wait() // It was told to end.
	})
	r.later(stop)
	return stop
}

// output runs a command to its end.
func output(cmd *exec.Cmd) []byte {
	cmd.Stderr = os.Stderr
	return must(cmd.Output())
}

var lastPort uint16 = 29000

// freePort returns a port outside the ephemeral range that is free for TCP and UDP.
func freePort() uint16 {
	for {
		lastPort++
		if port, err := transport.Reserve(0, netip.Addr{}, lastPort); err == nil {
			check(port.Close())
			return lastPort
		}
	}
}

func await(what string, holds func() bool) {
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(2 * time.Millisecond) {
		require(time.Now().Before(deadline), what)
	}
}

// ownCPU returns the seconds that this process has used.
func ownCPU() float64 {
	var usage syscall.Rusage
	check(syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}

// open returns a source's data, as an agent gives it to its engine.
func open(source agents.Source) engine.Source {
	return must(must(driver.Start(source, driver.Agent{ID: 1, Log: slog.Default()})).Open(builtin.Schema()))
}

// openAndRun is open for a source that changes by itself, until stop is called.
func openAndRun(source agents.Source) (_ engine.Source, stop func()) {
	d := must(driver.Start(source, driver.Agent{ID: 1, Log: slog.Default()}))
	opened := must(d.Open(builtin.Schema()))

	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { check(d.Run(ctx)) })
	return opened, func() {
		cancel()
		running.Wait()
	}
}

func card(ports int) engine.Source { return open(must(sim.New(sim.Config{Ports: ports}))) }
