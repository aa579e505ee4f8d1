package notif

import (
	"cmp"
	"errors"
	"fmt"
	"syscall"
)

// A Device is the way out of a publisher that a subscription asks for (RFC 8639, 2.5).
// At most one of its fields is set. The zero Device leaves it to routing.
type Device struct {
	Interface string `json:"interface,omitempty"`
	VRF       string `json:"vrf,omitempty"`
}

// Bind keeps a socket that is not yet bound from sending by any other way. It fits net.Dialer.Control.
func (d Device) Bind(_, _ string, raw syscall.RawConn) (err error) {
	if d == (Device{}) {
		return nil
	}
	controlErr := raw.Control(func(fd uintptr) { err = bindToDevice(int(fd), cmp.Or(d.Interface, d.VRF)) })
	if errors.Is(err, syscall.ENODEV) {
		return fmt.Errorf("%s: this publisher has no such device", d)
	} else if err != nil {
		return fmt.Errorf("%s: cannot bind to the device: %w", d, err)
	}
	return controlErr
}

func (d Device) String() string {
	if d.VRF != "" {
		return fmt.Sprintf("source-vrf %q", d.VRF)
	}
	return fmt.Sprintf("source-interface %q", d.Interface)
}
