package https

import "golang.org/x/sys/unix"

// unacknowledged returns how many bytes the kernel still holds for a TCP socket.
func unacknowledged(fd int) (int, error) {
	return unix.GetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_NWRITE)
}
