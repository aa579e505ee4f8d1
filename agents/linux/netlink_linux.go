package linux

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math"
	"unsafe"

	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"

	"github.com/linecast/linecast/agents/internal/rtnl"
)

// A socket asks the kernel about the interfaces of one namespace.
type socket struct{ rtnl.Socket }

// Values of IFLA_EXT_MASK. Only for a request with a mask does the kernel make room for its longest link message.
// Without one the list ends at an interface that has many alternative names.
const (
	withStatistics    = 1 << 0 // RTEXT_FILTER_VF
	withoutStatistics = 1 << 3 // RTEXT_FILTER_SKIP_STATS
)

func linkRequest(mask uint32) []byte {
	return rtnl.AppendUint32(make([]byte, unix.SizeofIfInfomsg), unix.IFLA_EXT_MASK, mask)
}

// links lists the interfaces with their addresses. With rtnl.ErrInterrupted the list may have gaps.
func (s socket) links(mask uint32) (table, error) {
	all := table{}
	var malformed error
	into := func(kind netlink.HeaderType) func([]byte) {
		return func(message []byte) {
			_, err := all.apply(kind, message)
			malformed = cmp.Or(malformed, err)
		}
	}

	linksErr := s.Dump(unix.RTM_GETLINK, linkRequest(mask), into(unix.RTM_NEWLINK))
	if linksErr != nil && !errors.Is(linksErr, rtnl.ErrInterrupted) {
		return nil, linksErr
	}
	err := s.Dump(unix.RTM_GETADDR, make([]byte, unix.SizeofIfAddrmsg), into(unix.RTM_NEWADDR))
	return all, cmp.Or(malformed, err, linksErr)
}

func (s socket) silent(each func(index int32, fresh silent)) error {
	return s.Dump(unix.RTM_GETLINK, linkRequest(withoutStatistics), func(message []byte) {
		each(indexIn(unix.RTM_NEWLINK, message), decodeSilent(rtnl.After(message, unix.SizeofIfInfomsg)))
	})
}

// neighbours lists them by the index of their link.
func (s socket) neighbours() (map[int32][]neighbour, error) {
	all := map[int32][]neighbour{}
	err := s.Dump(unix.RTM_GETNEIGH, make([]byte, unix.SizeofNdMsg), func(message []byte) {
		if index, n := decodeNeighbour(message); n.origin() != "" {
			all[index] = append(all[index], n)
		}
	})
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
	err := s.Dump(unix.RTM_GETSTATS, request, func(message []byte) {
		if stats := rtnl.After(message, sizeofStatsMessage).Get(statsLink64); stats != nil {
			each(int32(rtnl.Attribute(message).Uint32At(statsIndexOffset)), decodeCounters(stats))
		}
	})
	if errors.Is(err, unix.EOPNOTSUPP) {
		return s.countersOfLinks(each)
	}
	return err
}

// countersOfLinks is for kernels before 4.7, and for sandboxes that stand in for one.
func (s socket) countersOfLinks(each func(index int32, c counters)) error {
	all, err := s.links(withStatistics)
	for index, l := range all {
		each(index, l.counters)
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
