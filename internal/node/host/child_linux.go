package host

import "syscall"

// childAttributes leaves Ctrl-C to the supervisor, which stops its children in order, and ends them if it is killed.
func childAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGTERM}
}

// endOrphans kills what a dead agent has left in its process group, such as lldpcli.
// That is set-user-ID on Debian, and so cannot be tied to its parent.
func endOrphans(group int) { _ = syscall.Kill(-group, syscall.SIGKILL) }
