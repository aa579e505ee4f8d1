package feed

import (
	"context"
	"fmt"
	"os"
	"sync"
	"time"
)

const (
	firstBackoff = 250 * time.Millisecond
	// longestBackoff is also how long a program must last for the backoff to start anew.
	longestBackoff = 30 * time.Second
	// graceTime is how long a program gets to finish: after it closes its output, and after SIGTERM.
	graceTime = time.Second
)

// supervise runs a command again and again, until ctx ends.
func (f feed) supervise(ctx context.Context, command string) {
	for backoff := firstBackoff; ; backoff = min(2*backoff, longestBackoff) {
		began := time.Now()
		outcome := f.runProgram(ctx, command)
		if ctx.Err() != nil {
			return
		}
		if time.Since(began) >= longestBackoff {
			backoff = firstBackoff
		}

		// The command stays out of the cause, which the parent shows, for it may hold a password.
		f.tree.Fail(ctx, fmt.Errorf("the feed's program has ended (%s), and has written nothing since", outcome))
		f.log.Warn("starting the feed's program again", "outcome", outcome, "after", backoff)
		select {
		case <-ctx.Done():
			return
		case <-time.After(backoff):
		}
	}
}

// runProgram returns how the program has ended, once all that it wrote is taken and its processes are gone.
func (f feed) runProgram(ctx context.Context, command string) (outcome string) {
	j, err := startJob(command)
	if err != nil {
		return err.Error()
	}
	defer j.output.Close()

	stopped := make(chan struct{})
	drained := make(chan struct{})
	var reading sync.WaitGroup
	reading.Go(func() {
		defer close(drained)
		_ = f.read(ctx, leftovers{j.output, stopped}, func(refusal) {}) // The exit status says more.
	})

	select {
	case <-ctx.Done():
	case <-j.exited:
	case <-drained:
		j.awaitExit()
	}
	outcome = j.stop()

	close(stopped)
	_ = j.output.SetReadDeadline(time.Now().Add(graceTime))
	reading.Wait()
	return outcome
}

// leftovers reads a program's output. Once that is stopped, it does not wait for a daemon that holds the pipe open.
type leftovers struct {
	pipe    *os.File
	stopped <-chan struct{}
}

func (l leftovers) Read(p []byte) (int, error) {
	select {
	case <-l.stopped:
		_ = l.pipe.SetReadDeadline(time.Now().Add(graceTime))
	default:
	}
	return l.pipe.Read(p)
}
