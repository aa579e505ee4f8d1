package netconf

import (
	"net"
	"net/netip"
	"testing"
)

func TestAModulesURLIsOneThatTheClientCanReach(t *testing.T) {
	address := func(text string) net.Addr { return net.TCPAddrFromAddrPort(netip.MustParseAddrPort(text)) }
	for _, c := range []struct{ restconf, reached, want string }{
		{"127.0.0.1:8443", "127.0.0.1:830", "https://127.0.0.1:8443/restconf/yang/"},
		{"127.0.0.1:8443", "192.0.2.1:830", ""},
		{"192.0.2.2:8443", "192.0.2.1:830", "https://192.0.2.2:8443/restconf/yang/"},
		{"[::]:8443", "192.0.2.1:830", "https://192.0.2.1:8443/restconf/yang/"},
		{"[::]:8443", "[2001:db8::1]:830", "https://[2001:db8::1]:8443/restconf/yang/"},
	} {
		if got := schemaLocation(address(c.restconf), address(c.reached)); got != c.want {
			t.Errorf("%v: got %q", c, got)
		}
	}
}
