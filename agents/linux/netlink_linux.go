package linux

import (
	"encoding/binary"
	"errors"
	"math"
	"unsafe"

	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"
)

// A socket asks the kernel about the interfaces of one namespace.
type socket struct{ *netlink.Conn }

var errInterrupted = errors.New("the interfaces changed while they were listed")

func (s socket) dump(kind netlink.HeaderType, request []byte) ([]netlink.Message, error) {
	header := netlink.Header{Type: kind, Flags: netlink.Request | netlink.Dump}
	return s.Execute(netlink.Message{Header: header, Data: request})
}

// links lists the interfaces with their addresses. With errInterrupted the list may have gaps.
func (s socket) links() (table, error) {
	links, err := s.dump(unix.RTM_GETLINK, make([]byte, unix.SizeofIfInfomsg))
	if err != nil {
		return nil, err
	}

	addresses, err := s.dump(unix.RTM_GETADDR, make([]byte, unix.SizeofIfAddrmsg))
	if err != nil {
		return nil, err
	}

	all := table{}
	for _, message := range append(links, addresses...) {
		if _, err := all.apply(message); err != nil {
			return nil, err
		}
		if message.Header.Flags&netlink.DumpInterrupted != 0 {
			err = errInterrupted
		}
	}
	return all, err
}

// Of struct if_stats_msg, in linux/if_link.h.
const (
	statsIndexOffset, statsFilterOffset, sizeofStatsMessage = 4, 8, 12
	// statsLink64 is the attribute IFLA_STATS_LINK_64, and its bit in the filter.
	statsLink64 = 1
)

// counters asks for nothing else, which costs the kernel a fraction of a list of links.
func (s socket) counters(each func(index int32, c counters)) error {
	request := make([]byte, sizeofStatsMessage)
	binary.NativeEndian.PutUint32(request[statsFilterOffset:], statsLink64)
	messages, err := s.dump(unix.RTM_GETSTATS, request)
	if errors.Is(err, unix.EOPNOTSUPP) {
		return s.countersOfLinks(each)
	}

	for _, message := range messages {
		const attributeHeader = 4
		if body := message.Data; len(body) >= sizeofStatsMessage+attributeHeader {
			index := int32(binary.NativeEndian.Uint32(body[statsIndexOffset:]))
			each(index, decodeCounters(body[sizeofStatsMessage+attributeHeader:]))
		}
	}
	return err
}

// countersOfLinks is for kernels before 4.7, and for sandboxes that stand in for one.
func (s socket) countersOfLinks(each func(index int32, c counters)) error {
	all, err := s.links()
	for index, l := range all {
		each(index, l.counters)
	}
	if errors.Is(err, errInterrupted) {
		return nil
	}
	return err
}

// ethtoolSettings is struct ethtool_cmd, in linux/ethtool.h.
type ethtoolSettings struct {
	command   uint32
	_         [2]uint32
	speedLow  uint16
	_         [14]byte
	speedHigh uint16
	_         [14]byte
}

// speed returns bits a second, or 0 where the driver does not know. A link message does not have it,
// and sysfs is that of the agent's own namespace.
func (s socket) speed(name string) uint64 {
	settings := ethtoolSettings{command: unix.ETHTOOL_GSET}
	request := struct {
		name     [unix.IFNAMSIZ]byte
		settings *ethtoolSettings
		_        [16]byte
	}{settings: &settings}
	copy(request.name[:], name)
	raw, err := s.SyscallConn()
	if err != nil {
		return 0
	}

	var failure unix.Errno
	err = raw.Control(func(fd uintptr) {
		_, _, failure = unix.Syscall(unix.SYS_IOCTL, fd, unix.SIOCETHTOOL, uintptr(unsafe.Pointer(&request)))
	})
	megabits := uint64(settings.speedHigh)<<16 | uint64(settings.speedLow)
	if err != nil || failure != 0 || megabits > math.MaxInt32 {
		return 0
	}
	return megabits * 1_000_000
}
