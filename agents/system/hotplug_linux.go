package system

import (
	"bytes"
	"context"
	"errors"
	"os"
	"time"

	"golang.org/x/sys/unix"

	"github.com/linecast/linecast/agents"
)

// settleTime lets a driver make its files, and a burst of events cost one scan.
const settleTime = 250 * time.Millisecond

// followDevices claims a component when the kernel announces it, or a filter with its name would never get here.
// Where the kernel's events cannot be had, the next read finds it.
func (s *source) followDevices(ctx context.Context, store *agents.Store) error {
	events, err := listenToKernel()
	if err != nil {
		return nil
	}
	defer events.Close()
	context.AfterFunc(ctx, func() { _ = events.Close() })

	s.replugged.Store(true) // Setup may have looked before this listened.
	s.listening.Store(true)
	defer s.listening.Store(false)

	for awaitDevices(events) {
		l := s.layout.Load()
		if l == nil || l.hardware == nil {
			continue
		}

		// A read may come at any moment, and must not rely on the claims that it made last.
		s.replugged.Store(true)
		if components, err := s.machine.scan(); err == nil {
			_ = store.Own(ctx, l.claimsWith(components)...) // A read reports what fails.
		}
		s.replugged.Store(true)
		l.hardware.PollNow()
	}
	return nil
}

func listenToKernel() (*os.File, error) {
	const kernelGroup = 1

	fd, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK,
		unix.NETLINK_KOBJECT_UEVENT)
	if err != nil {
		return nil, err
	}
	if err := unix.Bind(fd, &unix.SockaddrNetlink{Family: unix.AF_NETLINK, Groups: kernelGroup}); err != nil {
		return nil, errors.Join(err, unix.Close(fd))
	}
	return os.NewFile(uintptr(fd), "uevents"), nil
}

// awaitDevices returns settleTime after a device has come or gone, and false once the socket is closed.
func awaitDevices(events *os.File) bool {
	_ = events.SetReadDeadline(time.Time{})
	var header [512]byte
	for settling := false; ; {
		length, err := events.Read(header[:])
		overflowed := errors.Is(err, unix.ENOBUFS)
		if err != nil && !overflowed {
			return errors.Is(err, os.ErrDeadlineExceeded)
		}

		if !settling && (overflowed || changesHardware(header[:length])) {
			settling = true
			_ = events.SetReadDeadline(time.Now().Add(settleTime))
		}
	}
}

// changesHardware takes an event, which begins as "add@/devices/…". Containers add virtual interfaces all the time.
func changesHardware(event []byte) bool {
	action, path, _ := bytes.Cut(event, []byte("@"))
	return string(action) != "change" && !bytes.HasPrefix(path, []byte("/devices/virtual/net/"))
}
