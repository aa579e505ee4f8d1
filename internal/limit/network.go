package limit

import "net/netip"

// NetworkOf returns what a limit takes for one client: an IPv4 address, or an IPv6 /64, as a host may use any address
// in that.
func NetworkOf(address netip.Addr) netip.Prefix {
	address = address.Unmap()
	network, _ := address.Prefix(min(address.BitLen(), 64)) // The length fits the address.
	return network
}
