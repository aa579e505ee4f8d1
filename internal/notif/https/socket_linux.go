package https

import "golang.org/x/sys/unix"

// unacknowledged returns how many bytes the kernel still holds for a TCP socket.
func unacknowledged(fd int) (int, error) { return unix.IoctlGetInt(fd, unix.SIOCOUTQ) }
