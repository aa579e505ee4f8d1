package notif

import "golang.org/x/sys/unix"

func bindToDevice(fd int, name string) error {
	if len(name) >= unix.IFNAMSIZ {
		return unix.ENODEV // The kernel would cut the name short, and might find another device.
	}
	return unix.BindToDevice(fd, name)
}
