//go:build !linux

package host

import "syscall"

// childAttributes leaves children in the terminal's process group: nothing else would end them with the demo.
func childAttributes() *syscall.SysProcAttr { return nil }

// endOrphans has no process group to go by.
func endOrphans(int) {}
