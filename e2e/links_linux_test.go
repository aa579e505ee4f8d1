package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

func TestManyAlternativeNamesHideNoInterface(t *testing.T) {
	t.Parallel()
	ns := newNetns(t)
	commands := []string{"link add named type bridge", "link add after type bridge"}
	// 40 of them are more than a page, and 300 more than the kernel's usual datagram.
	for i := range 300 {
		commands = append(commands, fmt.Sprintf("link property add dev named altname %0120d", i))
	}
	ns.ip(commands...)
	n := newNode(t, 0)
	n.addAgent(1, "--source", "linux", "--netns", ns.name)
	n.get(interfacesPath).want(http.StatusOK, `"named"`, `"after"`)

	ns.ip("link set named up")
	n.awaitData(interfacePath("named"), `"admin-status":"up"`)
}

func TestTheDescriptionOfAnInterfaceThatIsDownIsFresh(t *testing.T) {
	t.Parallel()
	ns := newNetns(t)
	ns.ip("link add br0 type bridge")
	n := newNode(t, 0)
	n.addAgent(1, "--source", "linux", "--netns", ns.name)

	ns.ip("link set br0 alias first")
	n.get(interfacePath("br0")).want(http.StatusOK, `"first"`)
	ns.ip("link set br0 alias second")
	_, stream := n.subscribe(onChange(allInterfaces+"/description", ""))
	wantContains(t, stream.following(update).text, `"second"`)
	ns.ip("link set br0 alias third")
	wantContains(t, stream.following(change).text, `"third"`)
}

func TestNoFlapOfACarrierGoesUnseen(t *testing.T) {
	t.Parallel()
	red, blue := joined(t)
	n := newNode(t, 0)
	n.addAgent(1, "--source", "linux", "--netns", red.name, "--interfaces", "eth0")
	n.awaitData(interfacePath("eth0"), `"oper-status":"up"`)
	_, stream := n.subscribe(onChange(allInterfaces+"/oper-status | "+allInterfaces+"/description", ""))
	stream.following(update)

	// They come so fast that the kernel merges some.
	const flaps = 20
	blue.ip(slices.Repeat([]string{"link set eth0 down", "link set eth0 up"}, flaps)...)
	for range flaps {
		wantContains(t, stream.following(change).text, `down"`)
		wantContains(t, stream.following(change).text, `"up"`)
	}
	red.ip("link set eth0 alias no-more")
	wantContains(t, stream.following(change).text, "no-more")
}

func TestLayersFollowPortsAndNames(t *testing.T) {
	t.Parallel()
	red, _ := joined(t)
	red.ip("link add br0 type bridge", "link add p0 type veth peer name p1", "link set p0 master br0",
		"link add mv0 link eth0 type macvlan", "link add vx0 type vxlan id 7 dev eth0 dstport 4789")
	n := newNode(t, 0)
	n.addAgent(1, "--source", "linux", "--netns", red.name, "--name-prefix", "r:", "--exclude", "vx0")
	awaitLayers := func(want ...string) {
		t.Helper()
		eventually(t, fmt.Sprint("the layers are ", want), func() bool {
			var got []string
			for _, entry := range decode[struct {
				Interface []struct {
					Name   string
					Higher []string `json:"higher-layer-if"`
					Lower  []string `json:"lower-layer-if"`
				}
			}](n.get(interfacesPath)).Interface {
				if entry.Higher != nil || entry.Lower != nil {
					got = append(got, fmt.Sprint(entry.Higher, entry.Name, entry.Lower))
				}
			}
			slices.Sort(got)
			return slices.Equal(got, want)
		})
	}
	awaitLayers("[]r:br0[r:p0]", "[]r:mv0[r:eth0]", "[r:br0]r:p0[]", "[r:mv0 r:vx0]r:eth0[]")

	_, stream := n.subscribe(onChange(allInterfaces+"[name='r:br0']/lower-layer-if", ""))
	stream.following(update)
	red.ip("link set p1 master br0")
	wantContains(t, stream.following(change).text, `"create"`, "lower-layer-if=r%3Ap1")

	red.ip("link set p0 nomaster", "link set br0 name lan", "link delete vx0")
	awaitLayers("[]r:lan[r:p1]", "[]r:mv0[r:eth0]", "[r:lan]r:p1[]", "[r:mv0]r:eth0[]")
}

// neighbours returns what "ip -j neighbour" lists, each as its two addresses.
func (ns netns) neighbours() (all []string) {
	ns.t.Helper()
	var entries []struct{ Dst, LLAddr string }
	if err := json.Unmarshal(ns.ip("neighbour show"), &entries); err != nil {
		ns.t.Fatal(err)
	}
	for _, entry := range entries {
		all = append(all, fmt.Sprintf(`{"ip":%q,"link-layer-address":%q`, entry.Dst, entry.LLAddr))
	}
	return all
}

func TestNeighboursMTUAndForwardingAreTheKernels(t *testing.T) {
	t.Parallel()
	red, _ := routed(t)
	red.sysctl("ipv4/conf/all/forwarding", "0")
	red.sysctl("ipv4/conf/eth0/forwarding", "0")
	n := newNode(t, 0)
	n.addAgent(1, "--source", "linux", "--netns", red.name)
	_, stream := n.subscribe(onChange(allInterfaces+"[name='eth0']/*[self::ip:ipv4 or self::ip:ipv6]", ""))
	wantContains(t, stream.following(update).text,
		`"ietf-ip:ipv4":{"forwarding":false,"mtu":1500`, `"ietf-ip:ipv6":{"forwarding":false,"mtu":1500`)

	red.ip("neighbour add 192.0.2.9 lladdr 02:00:00:00:00:09 dev eth0",
		"neighbour add 2001:db8::9 lladdr 02:00:00:00:00:0a dev eth0 router nud stale",
		"link add bare type bridge", "neighbour add 169.254.0.1 lladdr 02:00:00:00:00:0b dev bare")
	const send = "import socket; socket.socket(type=socket.SOCK_DGRAM).sendto(b'', ('192.0.2.2', 9))"
	must(red.command(testenv.Program(t, "python3"), "-c", send).Output())
	n.awaitData(interfacesPath, `{"ip":"192.0.2.2","link-layer-address":"02:00:00:00:00:02","origin":"dynamic"}`)
	n.awaitData(interfacePath("bare"), "169.254.0.1")

	all := n.get(interfacesPath)
	text := compact(all.body)
	wantContains(t, text, red.neighbours()...)
	wantEqual(t, "the number of neighbours", strings.Count(text, "link-layer-address"), 4)
	wantContains(t, text, `09","origin":"static"}`, `0a","origin":"dynamic","is-router":[null],"state":"stale"}`,
		`"ietf-ip:ipv4":{"forwarding":false,"mtu":65535`)
	wantValid(t, all, testenv.Shared(t, "yang/ietf-interfaces@2018-02-20.yang"),
		testenv.Shared(t, "yang/ietf-ip@2018-02-22.yang"), testenv.Shared(t, "yang/iana-if-type@2026-03-17.yang"))

	// The neighbours have made no change.
	red.sysctl("ipv4/conf/all/forwarding", "1")
	wantContains(t, stream.following(change).text, "ipv4/forwarding", "true")
	red.sysctl("ipv6/conf/all/forwarding", "1")
	wantContains(t, stream.following(change).text, "ipv6/forwarding", "true")
	red.sysctl("ipv6/conf/eth0/mtu", "1400")
	wantContains(t, stream.following(change).text, "ipv6/mtu", "1400")
	red.ip("link set eth0 mtu 9000")
	stream.awaitChange("ipv4/mtu", "9000")

	red.ip("neighbour delete 192.0.2.9 dev eth0")
	wantLacks(t, n.get(interfacesPath).body, "192.0.2.9")
}
