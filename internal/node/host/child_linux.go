package host

import "syscall"

// childAttributes leaves Ctrl-C to the supervisor, which stops its children in order, and ends them if it is killed.
func childAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGTERM}
}
