package system

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/prometheus/procfs"
	"golang.org/x/sys/unix"

	"github.com/linecast/linecast/agents"
)

// withoutDevice are the local kinds of file system that are not mounted from /dev.
var withoutDevice = []string{"tmpfs", "rootfs", "overlay", "zfs", "ubifs", "jffs2"}

// isLocal leaves out the kernel's own file systems, and those of the network and FUSE, where statfs can hang.
func isLocal(mount *procfs.MountInfo) bool {
	onDevice := strings.HasPrefix(mount.Source, "/dev/") && !strings.HasPrefix(mount.FSType, "fuse")
	return onDevice || slices.Contains(withoutDevice, mount.FSType)
}

// mountEscapes are those of mountinfo.
var mountEscapes = strings.NewReplacer(`\040`, " ", `\011`, "\t", `\012`, "\n", `\134`, `\`)

// A mountTable keeps the agent's own mounts until the kernel says that they have changed.
type mountTable struct {
	machine machine
	// watched is mountinfo, or nil if that is read each time.
	watched *os.File
	mounts  []*procfs.MountInfo
	found   time.Time
}

func newMountTable(m machine) *mountTable {
	t := &mountTable{machine: m}
	if !m.isOwn() {
		return t
	}

	// With os.Open, Go's own poller would take the news.
	if fd, err := unix.Open("/proc/self/mountinfo", unix.O_RDONLY|unix.O_CLOEXEC, 0); err == nil {
		t.watched = os.NewFile(uintptr(fd), "mountinfo")
	}
	return t
}

// mayHaveChanged asks by poll, which marks a change as urgent data.
// A file system that turns read-only after an error gives no sign.
func (t *mountTable) mayHaveChanged() bool {
	if t.watched == nil {
		return true
	}
	ready, err := unix.Poll([]unix.PollFd{{Fd: int32(t.watched.Fd()), Events: unix.POLLPRI}}, 0)
	return err != nil || ready > 0 || time.Since(t.found) >= longestKept
}

func (t *mountTable) current() ([]*procfs.MountInfo, error) {
	if t.mayHaveChanged() {
		t.found = time.Time{}
		mounts, err := t.machine.mounts()
		if err != nil {
			return nil, err
		}
		t.mounts = visibleOnce(mounts)
		t.found = time.Now()
	}
	return t.mounts, nil
}

func (t *mountTable) read(r *agents.Record) (failure error) {
	mounts, err := t.current()
	if err != nil {
		return err
	}

	for _, mount := range mounts {
		point := mountEscapes.Replace(mount.MountPoint)
		var stat unix.Statfs_t
		err := unix.Statfs(t.machine.root.path(point), &stat)

		_, readOnly := mount.SuperOptions["ro"]
		entry := r.Add("file-system")
		entry.Set("mount-point", agents.Text(printable(point)))
		setText(entry, "device", printable(mountEscapes.Replace(mount.Source)))
		setText(entry, "type", mount.FSType)
		entry.Set("read-only", agents.Bool(readOnly))

		// A mount point may be closed to the agent for good, or be hidden from it.
		if err == nil {
			setUsage(entry.Add("usage"), stat)
		} else if !errors.Is(err, fs.ErrPermission) && !errors.Is(err, fs.ErrNotExist) {
			failure = cmp.Or(failure, fmt.Errorf("statfs %s: %w", printable(point), err))
		}
	}
	return failure
}

// mounts are for another root those of its first process, since "self" there is still the agent.
func (m machine) mounts() ([]*procfs.MountInfo, error) {
	if m.isOwn() {
		return m.proc.GetMounts()
	}
	return m.proc.GetProcMounts(1)
}

// visibleOnce returns the local mounts that no later one covers, and of each file system the shortest path.
func visibleOnce(mounts []*procfs.MountInfo) []*procfs.MountInfo {
	topmost := map[string]*procfs.MountInfo{}
	for _, mount := range mounts {
		topmost[mount.MountPoint] = mount
	}

	shortest := map[string]*procfs.MountInfo{}
	for _, mount := range mounts {
		other := shortest[mount.MajorMinorVer]
		isShorter := other == nil || len(mount.MountPoint) < len(other.MountPoint)
		if topmost[mount.MountPoint] == mount && isLocal(mount) && isShorter {
			shortest[mount.MajorMinorVer] = mount
		}
	}
	return slices.DeleteFunc(mounts, func(m *procfs.MountInfo) bool { return shortest[m.MajorMinorVer] != m })
}

func setUsage(r *agents.Record, stat unix.Statfs_t) {
	block := uint64(cmp.Or(stat.Frsize, stat.Bsize))
	r.Set("size", agents.Uint(stat.Blocks*block))
	r.Set("free", agents.Uint(stat.Bfree*block))
	r.Set("available", agents.Uint(stat.Bavail*block))
	if stat.Files > 0 {
		r.Set("inodes", agents.Uint(stat.Files))
		r.Set("inodes-free", agents.Uint(stat.Ffree))
	}
}
