package routes

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"golang.org/x/sys/unix"

	"github.com/linecast/linecast/agents/internal/rtnl"
)

// objectAttribute is RTA_NH_ID.
const objectAttribute = 30

// A hop is one next hop of a route.
type hop struct {
	index   uint32
	gateway netip.Addr
	weight  uint32
	dead    bool
}

func (r *reading) hopsOf(message []byte) []hop {
	attributes := rtnl.After(message, unix.SizeofRtMsg)
	if paths := attributes.Get(unix.RTA_MULTIPATH); paths != nil {
		return decodeMultipath(paths)
	}
	if index := attributes.Get(unix.RTA_OIF).Uint32(); index != 0 {
		return []hop{{index: index, gateway: gatewayIn(attributes), dead: flagsOf(message)&unix.RTNH_F_DEAD != 0}}
	}
	// With net.ipv4.nexthop_compat_mode off, a route only names its object.
	if id := attributes.Get(objectAttribute).Uint32(); id != 0 {
		return r.hopsOfObject(id)
	}
	return nil
}

// decodeMultipath reads a series of struct rtnexthop, each followed by its attributes.
func decodeMultipath(paths []byte) (hops []hop) {
	const flagsAt, weightAt, indexAt = 2, 3, 4
	for len(paths) >= unix.SizeofRtNexthop {
		length := int(binary.NativeEndian.Uint16(paths))
		if length < unix.SizeofRtNexthop || length > len(paths) {
			break
		}
		hops = append(hops, hop{
			index:   rtnl.Attribute(paths).Uint32At(indexAt),
			gateway: gatewayIn(paths[unix.SizeofRtNexthop:length]),
			weight:  uint32(paths[weightAt]) + 1,
			dead:    paths[flagsAt]&unix.RTNH_F_DEAD != 0,
		})
		paths = rtnl.After(paths, rtnl.Align(length))
	}
	return hops
}

func gatewayIn(attributes rtnl.Attributes) netip.Addr {
	const familySize = 2
	if via := attributes.Get(unix.RTA_VIA); len(via) > familySize {
		return via[familySize:].Addr()
	}
	return attributes.Get(unix.RTA_GATEWAY).Addr()
}

// An object is what "ip nexthop" lists: a next hop, or a group of them.
type object struct {
	hop hop
	// group is a series of struct nexthop_grp, in linux/nexthop.h.
	group rtnl.Attribute
}

func (r *reading) hopsOfObject(id uint32) (hops []hop) {
	const memberSize, weightAt, highWeightAt = 8, 4, 5
	if r.objects == nil {
		r.objects = map[uint32]object{}
		r.err = r.listObjects()
	}

	o, exists := r.objects[id]
	if exists && o.group == nil {
		return []hop{o.hop}
	}
	for member := range slices.Chunk(o.group[:len(o.group)/memberSize*memberSize], memberSize) {
		h := r.objects[member.Uint32()].hop
		h.weight = uint32(member[highWeightAt])<<8 + uint32(member[weightAt]) + 1
		hops = append(hops, h)
	}
	return hops
}

// listObjects needs a socket of its own, since the reading's is in the middle of a list.
func (r *reading) listObjects() error {
	const headerSize, flagsAt = 8, 4 // Of struct nhmsg.
	s, err := r.router.namespace.Dial(0)
	if err != nil {
		return err
	}
	defer s.Close()

	err = s.Dump(unix.RTM_GETNEXTHOP, make([]byte, headerSize), func(message []byte) {
		attributes := rtnl.After(message, headerSize)
		r.objects[attributes.Get(unix.NHA_ID).Uint32()] = object{
			hop: hop{
				index:   attributes.Get(unix.NHA_OIF).Uint32(),
				gateway: attributes.Get(unix.NHA_GATEWAY).Addr(),
				dead:    rtnl.Attribute(message).Uint32At(flagsAt)&unix.RTNH_F_DEAD != 0,
			},
			group: slices.Clone(attributes.Get(unix.NHA_GROUP)),
		}
	})
	if err != nil && !errors.Is(err, rtnl.ErrInterrupted) {
		return fmt.Errorf("cannot list the next hops: %w", err)
	}
	return nil
}
