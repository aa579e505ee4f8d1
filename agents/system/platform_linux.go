package system

import (
	"cmp"
	"time"

	"golang.org/x/sys/unix"

	"github.com/linecast/linecast/agents"
)

func timeValue(t time.Time) agents.Value {
	return agents.Text(t.UTC().Format("2006-01-02T15:04:05.000Z"))
}

// hostname prefers another root's file, since /proc gives each reader the name of its own container.
func (m machine) hostname() string {
	const inKernel = "proc/sys/kernel/hostname"
	if m.isOwn() {
		return m.root.text(inKernel)
	}
	return m.root.text("etc/hostname", inKernel)
}

// readPlatform gives the fields of uname (RFC 7317, 3.1).
func (m machine) readPlatform(r *agents.Record) (failure error) {
	kernel := m.root.sub("proc/sys/kernel")
	for _, field := range [][2]string{{"os-name", "ostype"}, {"os-release", "osrelease"}, {"os-version", "version"}} {
		text, err := kernel.read(field[1])
		setText(r, field[0], text)
		failure = cmp.Or(failure, err)
	}

	var names unix.Utsname
	err := unix.Uname(&names)
	setText(r, "machine", cmp.Or(kernel.text("arch"), unix.ByteSliceToString(names.Machine[:]))) // Linux 6.1 adds arch.
	return cmp.Or(failure, err)
}

func (m machine) readClock(r *agents.Record) error {
	r.Set("current-datetime", timeValue(time.Now()))

	stat, err := m.proc.Stat()
	if stat.BootTime != 0 {
		r.Set("boot-datetime", timeValue(time.Unix(int64(stat.BootTime), 0)))
	}
	return err
}
