// Package systemd tells the service manager when a process is ready and when it stops. See sd_notify(3).
package systemd

import (
	"context"
	"log/slog"
	"net"
	"os"
	"time"
)

// A Notifier does nothing unless a service manager has started the process and wants to hear of it.
type Notifier struct {
	socket string
	log    *slog.Logger
	cancel func() bool
	told   chan struct{}
}

// Open reports the end of ctx as the beginning of the stop. The caller defers Close.
func Open(ctx context.Context, log *slog.Logger) *Notifier {
	n := &Notifier{socket: os.Getenv("NOTIFY_SOCKET"), log: log, told: make(chan struct{})}
	n.cancel = context.AfterFunc(ctx, func() {
		n.tell("STOPPING=1")
		close(n.told)
	})
	return n
}

// Ready reports that the process has started.
func (n *Notifier) Ready() { n.tell("READY=1") }

// Close waits for the report of the stop, if that has begun.
func (n *Notifier) Close() {
	if !n.cancel() {
		<-n.told
	}
}

func (n *Notifier) tell(state string) {
	if n.socket == "" {
		return
	}
	if err := notify(n.socket, state); err != nil {
		n.log.Warn("cannot notify the service manager", "state", state, "error", err)
	}
}

func notify(socket, state string) error {
	conn, err := net.DialUnix("unixgram", nil, &net.UnixAddr{Name: socket})
	if err != nil {
		return err
	}
	defer conn.Close()

	if err := conn.SetWriteDeadline(time.Now().Add(time.Second)); err != nil {
		return err
	}
	_, err = conn.Write([]byte(state))
	return err
}
