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

// A platform has the fields of uname (RFC 7317, 3.1), which stay while the kernel runs.
type platform struct {
	machine machine
	known   *agents.Record
}

func (p *platform) read(r *agents.Record) (failure error) {
	if p.known != nil {
		*r = *p.known
		return nil
	}

	kernel := p.machine.root.sub("proc/sys/kernel")
	for _, field := range [][2]string{{"os-name", "ostype"}, {"os-release", "osrelease"}, {"os-version", "version"}} {
		text, err := kernel.read(field[1])
		setText(r, field[0], text)
		failure = cmp.Or(failure, err)
	}

	var names unix.Utsname
	failure = cmp.Or(failure, unix.Uname(&names))
	setText(r, "machine", cmp.Or(kernel.text("arch"), unix.ByteSliceToString(names.Machine[:]))) // Linux 6.1 adds arch.

	if failure == nil {
		p.known = r
	}
	return failure
}

// A clock asks for the time of boot again when the time is set, because that moves it too.
type clock struct {
	machine     machine
	boot, asked time.Time
}

func (c *clock) read(r *agents.Record) error {
	now := time.Now()
	r.Set("current-datetime", timeValue(now))

	step := now.Round(0).Sub(c.asked.Round(0)) - now.Sub(c.asked) // Round drops the monotonic reading.
	if c.asked.IsZero() || step.Abs() > time.Second/2 {
		stat, err := c.machine.proc.Stat()
		if err != nil || stat.BootTime == 0 {
			return err
		}
		c.boot = time.Unix(int64(stat.BootTime), 0)
		c.asked = now
	}
	r.Set("boot-datetime", timeValue(c.boot))
	return nil
}
