package host

import (
	"context"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/process/serve"
)

const (
	firstPause = 250 * time.Millisecond
	// longestPause is also how long a run must last for the pauses to begin anew.
	longestPause = 30 * time.Second
)

// A Supervisor keeps agents running. It starts each as a user would, with "linecast agent".
type Supervisor struct {
	// Dir is the parent's.
	Dir datadir.Dir
	// Drain is each agent's, and Flags are further ones for all.
	Drain time.Duration
	Flags []string
	// Environment is the agents'.
	Environment []string
}

// Ended is told how an agent has ended, and when it will start again. An error gives that agent up.
type Ended func(outcome string, pause time.Duration) error

// Keep runs an agent until ctx ends, and returns once that has stopped.
func (s Supervisor) Keep(ctx context.Context, args []string, ended Ended) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}

	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		began := time.Now()
		outcome := runToEnd(s.command(ctx, self, args))
		if ctx.Err() != nil {
			return nil //nolint:nilerr // It was asked to stop.
		}

		if time.Since(began) >= longestPause {
			pause = firstPause
		}
		if err := ended(outcome, pause); err != nil {
			return err
		}
		if !sleep(ctx, pause) {
			return nil
		}
	}
}

func (s Supervisor) command(ctx context.Context, program string, args []string) *exec.Cmd {
	common := []string{"agent", "--parent", s.Dir.Path(datadir.Socket), "--drain", s.Drain.String()}
	process := exec.CommandContext(ctx, program, slices.Concat(common, s.Flags, args)...)

	// Only the supervisor speaks to the service manager. An environment that is nil would be the whole one.
	isManagers := func(variable string) bool { return strings.HasPrefix(variable, "NOTIFY_SOCKET=") }
	process.Env = slices.DeleteFunc(append([]string{}, s.Environment...), isManagers)

	process.Stderr = os.Stderr
	process.SysProcAttr = childAttributes()
	process.Cancel = func() error { return process.Process.Signal(syscall.SIGTERM) }
	process.WaitDelay = s.Drain + serve.ShutdownTime
	return process
}

func runToEnd(process *exec.Cmd) (outcome string) {
	// The kernel ties the child to the thread that started it.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()

	if err := process.Run(); process.ProcessState == nil {
		return err.Error()
	}
	endOrphans(process.Process.Pid)
	return process.ProcessState.String()
}

// sleep reports whether ctx has outlasted the time.
func sleep(ctx context.Context, span time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(span):
		return true
	}
}
