package rtnl

import (
	"encoding/binary"
	"errors"
	"syscall"

	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"
)

// A Socket asks the kernel about one namespace, or gets its events.
type Socket struct{ *netlink.Conn }

// ErrInterrupted says that a list may have gaps.
var ErrInterrupted = errors.New("the kernel's data changed while it was listed")

// usualDatagram is the most that the kernel puts into a datagram, unless one message needs more.
const usualDatagram = 32 << 10

// Dump calls each with the messages of a list, which are good until it returns.
// Unlike the library's Execute it does not collect them, so a list of any length costs no memory.
func (s Socket) Dump(kind netlink.HeaderType, request []byte, each func(message []byte)) error {
	header := netlink.Header{Type: kind, Flags: netlink.Request | netlink.Dump}
	if _, err := s.Send(netlink.Message{Header: header, Data: request}); err != nil {
		return err
	}
	raw, err := s.SyscallConn()
	if err != nil {
		return err
	}

	d := dump{each: each}
	datagram := make([]byte, usualDatagram)
	for !d.done {
		datagram, err = receive(raw, datagram)
		if err != nil {
			return err
		}
		d.take(datagram)
	}
	return d.err
}

// receive reads a datagram of any length, into buffer if that has room.
func receive(raw syscall.RawConn, buffer []byte) ([]byte, error) {
	var length int
	var failure error
	err := raw.Read(func(fd uintptr) bool {
		length, _, failure = unix.Recvfrom(int(fd), nil, unix.MSG_PEEK|unix.MSG_TRUNC)
		if failure != nil {
			return !errors.Is(failure, unix.EAGAIN)
		}
		if length > cap(buffer) {
			buffer = make([]byte, length)
		}
		length, failure = unix.Read(int(fd), buffer[:cap(buffer)])
		return true
	})
	if err != nil || failure != nil {
		return nil, errors.Join(err, failure)
	}
	return buffer[:length], nil
}

type dump struct {
	each func(message []byte)
	done bool
	err  error
}

func (d *dump) take(datagram []byte) {
	const typeOffset, flagsOffset = 4, 6
	for len(datagram) > 0 && !d.done {
		length := int(Attribute(datagram).Uint32())
		if length < unix.SizeofNlMsghdr || length > len(datagram) {
			d.done = true
			d.err = errors.New("a netlink message is cut short")
			return
		}
		if binary.NativeEndian.Uint16(datagram[flagsOffset:])&unix.NLM_F_DUMP_INTR != 0 {
			d.err = ErrInterrupted
		}

		message := datagram[unix.SizeofNlMsghdr:length]
		switch binary.NativeEndian.Uint16(datagram[typeOffset:]) {
		case unix.NLMSG_DONE, unix.NLMSG_ERROR:
			d.done = true
			if code := int32(Attribute(message).Uint32()); code < 0 {
				d.err = unix.Errno(-code)
			}
		default:
			d.each(message)
		}
		datagram = After(datagram, Align(length))
	}
}

// InterfaceName returns "" if no interface has the index.
func (s Socket) InterfaceName(index uint32) string {
	request, _ := unix.NewIfreq("") // Only a long name fails.
	request.SetUint32(index)
	raw, err := s.SyscallConn()
	if err != nil {
		return ""
	}
	// A failure leaves the name empty.
	_ = raw.Control(func(fd uintptr) { _ = unix.IoctlIfreq(int(fd), unix.SIOCGIFNAME, request) })
	return request.Name()
}
