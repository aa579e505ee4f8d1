package e2e

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

// A netns is a network namespace that lasts as long as its test.
type netns struct {
	t    *testing.T
	name string
}

func newNetns(t *testing.T) netns {
	t.Helper()
	ns := netns{t, "linecast-" + rand.Text()[:8]}
	ip := testenv.Program(t, "ip")
	if output, err := exec.Command(ip, "netns", "add", ns.name).CombinedOutput(); err != nil {
		testenv.Missing(t, "the right to make a network namespace: "+string(output))
	}
	t.Cleanup(ns.delete)
	return ns
}

func (ns netns) delete() { _ = exec.Command("ip", "netns", "delete", ns.name).Run() }

// ip runs the commands in the namespace, and returns their output as JSON.
func (ns netns) ip(commands ...string) []byte {
	ns.t.Helper()
	cmd := exec.Command("ip", "-n", ns.name, "-s", "-j", "-batch", "-")
	cmd.Stdin = strings.NewReader(strings.Join(commands, "\n") + "\n")
	output, err := cmd.CombinedOutput()
	if err != nil {
		ns.t.Fatalf("ip %.200s: %v: %s", commands, err, output)
	}
	return output
}

// joined returns two namespaces with the ends of a veth pair, both called eth0.
// The link is silent unless a test speaks.
func joined(t *testing.T) (red, blue netns) {
	t.Helper()
	red, blue = newNetns(t), newNetns(t)
	red.ip("link add eth0 address 02:00:00:00:00:01 type veth peer name eth0 address 02:00:00:00:00:02 netns " +
		blue.name)
	for i, ns := range []netns{red, blue} {
		ns.ip("link set eth0 addrgenmode none", fmt.Sprintf("address add 192.0.2.%d/24 dev eth0", 1+i),
			"link set eth0 up", "link set lo up")
	}
	return red, blue
}

type kernelLink struct {
	Index int    `json:"ifindex"`
	MAC   string `json:"address"`
	Stats struct {
		RX, TX struct{ Bytes, Packets uint64 }
	} `json:"stats64"`
}

func (ns netns) link(name string) kernelLink {
	ns.t.Helper()
	var links []kernelLink
	if err := json.Unmarshal(ns.ip("link show "+name), &links); err != nil {
		ns.t.Fatal(err)
	}
	return links[0]
}

func interfacePath(name string) string { return interfacesPath + "/interface=" + url.PathEscape(name) }

// publishedLink returns an interface in the kernel's terms.
func (c client) publishedLink(name string, indexOffset int) kernelLink {
	c.t.Helper()
	entry := decode[[]struct {
		Index      int    `json:"if-index"`
		MAC        string `json:"phys-address"`
		Statistics struct {
			InOctets    uint64 `json:"in-octets,string"`
			InUnicast   uint64 `json:"in-unicast-pkts,string"`
			InMulticast uint64 `json:"in-multicast-pkts,string"`
			OutOctets   uint64 `json:"out-octets,string"`
			OutUnicast  uint64 `json:"out-unicast-pkts,string"`
		} `json:"statistics"`
	}](c.get(interfacePath(name)).want(http.StatusOK))[0]
	l := kernelLink{Index: entry.Index - indexOffset, MAC: entry.MAC}
	s := entry.Statistics
	l.Stats.RX.Bytes = s.InOctets
	l.Stats.RX.Packets = s.InUnicast + s.InMulticast
	l.Stats.TX.Bytes = s.OutOctets
	l.Stats.TX.Packets = s.OutUnicast
	return l
}

// awaitData waits until the reply for a path has the text, which is written without white space.
func (c client) awaitData(path, text string) {
	c.t.Helper()
	eventually(c.t, path+" has "+text, func() bool { return strings.Contains(compact(c.get(path).body), text) })
}

func (c client) awaitAbsence(path string) {
	c.t.Helper()
	eventually(c.t, path+" is gone", func() bool { return c.get(path).status == http.StatusNotFound })
}

func TestOneParentCoversTwoNamespacesAsTheKernelCountsThem(t *testing.T) {
	t.Parallel()
	red, blue := joined(t)
	n := newNode(t, 0)
	n.addAgent(1, "--source", "linux", "--netns", red.name, "--name-prefix", "red/")
	n.addAgent(2, "--source", "linux", "--netns", "/var/run/netns/"+blue.name, "--name-prefix", "blue/",
		"--index-offset", "500")
	n.awaitData(interfacePath("red/eth0"), `"oper-status":"up"`)
	n.get(interfacePath("red/eth0")).want(http.StatusOK, `"10000000000"`)
	n.get(interfacePath("blue/lo")).want(http.StatusOK, "softwareLoopback", "127.0.0.1")
	wantLacks(t, n.get(publishersPath).body, "refused-claim")

	const send = "import socket\nfor _ in range(50): socket.socket(type=socket.SOCK_DGRAM).sendto(bytes(1000), " +
		"('192.0.2.2', 9))"
	must(exec.Command("ip", "netns", "exec", red.name, testenv.Program(t, "python3"), "-c", send).Output())
	eventually(t, "the agents and the kernel agree on 50 kB", func() bool {
		sender, receiver := red.link("eth0"), blue.link("eth0")
		return receiver.Stats.RX.Bytes > 50_000 && n.publishedLink("red/eth0", 200_000) == sender &&
			n.publishedLink("blue/eth0", 500) == receiver
	})

	red.delete()
	wantEqual(t, "the exit status", n.agents[1].wait(), 1)
	n.agents[1].await("was deleted")
	n.awaitAbsence(interfacePath("blue/eth0"))
	p, _ := run(t, linecast(n.agentArgs(1, n.ports[1], "--source", "linux", "--netns", red.name)...))
	wantContains(t, p.stderr.String(), "there is no network namespace")
}

func TestTheLinuxSourceFollowsAddressesNamesAndBridges(t *testing.T) {
	t.Parallel()
	ns := newNetns(t)
	ns.ip("link add spare type veth peer name far", "address add 198.51.100.1/24 dev spare")
	n := newNode(t, 0)
	n.addAgent(1, "--source", "linux", "--netns", ns.name, "--interfaces", "lo", "--interfaces", "eth*")
	eth0 := interfacePath("eth0")

	ns.ip("link set spare name eth0", "address add 2001:db8::1/64 dev eth0 nodad")
	n.awaitData(eth0,
		`"address":[{"ip":"2001:db8::1","prefix-length":64,"origin":"static","status":"preferred"}]}`)
	n.wantData(eth0+"/ietf-ip:ipv4/address=198.51.100.1",
		`{"ietf-ip:address": [{"ip": "198.51.100.1", "prefix-length": 24, "origin": "static"}]}`)

	// The kernel tells of a port that leaves a bridge with a message that deletes a link.
	ns.ip("link add br0 type bridge", "link set eth0 master br0", "link set eth0 nomaster",
		"address delete 198.51.100.1/24 dev eth0")
	n.awaitAbsence(eth0 + "/ietf-ip:ipv4")
	n.get(eth0).want(http.StatusOK, "2001:db8::1")

	ns.ip("link set eth0 name spare")
	n.awaitAbsence(eth0)
}

func TestTheLinuxSourceRecoversFromLostEvents(t *testing.T) {
	t.Parallel()
	ns := newNetns(t)
	ns.ip("link add old type bridge")
	n := newNode(t, 0)
	n.addAgent(1, "--source", "linux", "--netns", ns.name)
	ns.ip("link set lo up")
	n.awaitData(interfacePath("lo"), "127.0.0.1")

	n.agents[1].signal(syscall.SIGSTOP)
	var flood []string
	for i := range 5000 {
		flood = append(flood, fmt.Sprint("link set lo alias number-", i))
	}
	ns.ip(append(flood, "link delete old", "link add new type bridge")...)
	n.agents[1].signal(syscall.SIGCONT)

	n.agents[1].await("the kernel dropped events")
	n.awaitData(interfacePath("lo"), "number-4999")
	n.awaitData(interfacePath("new"), "iana-if-type:bridge")
	n.awaitAbsence(interfacePath("old"))
}

func TestAFlapIsTwoChangesEvenIfTheAgentHearsOfItLate(t *testing.T) {
	t.Parallel()
	red, blue := joined(t)
	n := newNode(t, 0)
	n.addAgent(1, "--source", "linux", "--netns", red.name, "--interfaces", "eth*")
	n.awaitData(interfacePath("eth0"), `"oper-status":"up"`)
	_, stream := n.subscribe(
		onChange(allInterfaces+"/admin-status | "+allInterfaces+"/ip:ipv4 | "+allInterfaces+"/statistics", ""))
	_, carrier := n.subscribe(onChange(allInterfaces+"/oper-status", ""))
	stream.following(update)
	carrier.following(update)
	const eth0 = "/ietf-interfaces:interfaces/interface=eth0"

	blue.ip("link set eth0 down")
	wantContains(t, carrier.following(change).text, eth0+"/oper-status", `down"`)
	blue.ip("link set eth0 up")
	wantContains(t, carrier.following(change).text, eth0+"/oper-status", `"up"`)

	n.agents[1].signal(syscall.SIGSTOP)
	red.ip("link set eth0 down", "link set eth0 up", "address delete 192.0.2.1/24 dev eth0")
	n.agents[1].signal(syscall.SIGCONT)
	wantContains(t, stream.following(change).text, eth0+"/admin-status", `"down"`)
	wantContains(t, stream.following(change).text, eth0+"/admin-status", `"up"`)
	wantContains(t, stream.following(change).text, eth0+"/ietf-ip:ipv4", `"delete"`)

	red.ip("link add eth1 type bridge")
	wantContains(t, stream.following(change).text, "interface=eth1", `"create"`)
}
