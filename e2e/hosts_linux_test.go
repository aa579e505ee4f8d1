package e2e

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/linecast/linecast/internal/testenv"
)

func (ns netns) inside(cmd *exec.Cmd) *exec.Cmd {
	wrapped := exec.Command("ip", append([]string{"netns", "exec", ns.name}, cmd.Args...)...)
	wrapped.Env = cmd.Env
	return wrapped
}

func (ns netns) run(program string, args ...string) string {
	ns.t.Helper()
	output, err := ns.inside(exec.Command(testenv.Program(ns.t, program), args...)).CombinedOutput()
	if err != nil {
		ns.t.Fatalf("%s %v: %v: %s", program, args, err, output)
	}
	return string(output)
}

// The main thread cannot end, and /proc/net shows its namespace. So the main goroutine keeps it from openIn.
func init() { runtime.LockOSThread() }

// openIn opens a socket inside the namespace, on a thread that ends with the call.
func openIn[Socket any](ns netns, open func() (Socket, error)) (socket Socket, err error) {
	handle, err := os.Open("/run/netns/" + ns.name)
	if err != nil {
		return socket, err
	}
	defer handle.Close()
	done := make(chan struct{})
	go func() {
		defer close(done)
		runtime.LockOSThread()
		if err = unix.Setns(int(handle.Fd()), unix.CLONE_NEWNET); err == nil {
			socket, err = open()
		}
	}()
	<-done
	return socket, err
}

func (ns netns) dial(ctx context.Context, network, address string) (net.Conn, error) {
	return openIn(ns, func() (net.Conn, error) { return new(net.Dialer).DialContext(ctx, network, address) })
}

func (ns netns) listen(network, address string) (net.Listener, error) {
	return openIn(ns, func() (net.Listener, error) { return net.Listen(network, address) })
}

// drop makes the namespace lose the packets that match at a hook, until heal.
func (ns netns) drop(hook, match string) {
	ns.t.Helper()
	ns.run("nft",
		fmt.Sprintf("add table ip faults; add chain ip faults lose { type filter hook %s priority 0; }; "+
			"add rule ip faults lose %s counter drop", hook, match))
}

func (ns netns) awaitDrops() {
	ns.t.Helper()
	eventually(ns.t, "ten packets are lost", func() bool {
		var packets int
		_, counter, _ := strings.Cut(ns.run("nft", "list table ip faults"), "counter packets")
		must(fmt.Sscan(counter, &packets))
		return packets >= 10
	})
}

func (ns netns) heal() { ns.run("nft", "delete table ip faults") }

// A chassis has the parent and each card in a namespace, on a backplane behind a gateway. The receiver is beyond that.
type chassis struct {
	*node
	gateway  netns
	hosts    []netns
	receiver *process
}

const (
	chassisAddress = "198.51.100.1"
	parentAddress  = "192.0.2.10"
)

func newChassis(t *testing.T, cards uint32) chassis {
	c := chassis{
		gateway: newNetns(t),
		node:    &node{dir: tempDir(t), agents: map[uint32]*process{}, ports: map[uint32]uint16{}},
	}
	outside := newNetns(t)
	c.gateway.ip("link add backplane type bridge", "address add 192.0.2.1/24 dev backplane", "link set backplane up",
		"link add uplink type veth peer name eth0 netns "+outside.name, "address add "+chassisAddress+"/24 dev uplink",
		"link set uplink up")
	outside.ip("address add 198.51.100.2/24 dev eth0", "link set eth0 up")
	c.gateway.run("sysctl", "-w", "net.ipv4.ip_forward=1")
	c.gateway.run("nft", "-f", "../examples/one-address.nft")
	for id := range cards + 1 {
		host := newNetns(t)
		slot := fmt.Sprint("slot", id)
		c.gateway.ip("link add "+slot+" type veth peer name eth0 netns "+host.name,
			"link set "+slot+" master backplane up")
		host.ip(fmt.Sprintf("address add 192.0.2.%d/24 dev eth0", 10+id),
			"link set eth0 up", "link set lo up", "route add default via 192.0.2.1")
		c.hosts = append(c.hosts, host)
		c.ports[id] = uint16(28400 + id)
	}

	dir := tempDir(t)
	at := netip.MustParseAddrPort("198.51.100.2:9443")
	c.receiver = start(t, outside.inside(linecast("receive", "--dir", dir, "--listen", at.String())))
	c.parent = start(t,
		c.hosts[0].inside(linecast("parent", "--dir", c.dir, "--source-port", "28400",
			"--agent-listen", parentAddress+":8444")))
	c.receiver.await("msg=ready")
	c.parent.await("msg=ready")
	c.client = clientOf(t, c.dir, "https://127.0.0.1:8443")
	c.http.Transport.(*http.Transport).DialContext = c.hosts[0].dial
	c.useReceiver("collector", dir, at)
	for id := uint32(1); id <= cards; id++ {
		c.startCard(id)
	}
	return c
}

func (c chassis) startCard(id uint32) {
	c.agents[id] = start(c.t, c.hosts[id].inside(linecast("agent", "--parent", "https://"+parentAddress+":8444",
		"--credentials", c.issue(id, "--replace"),
		"--id", decimal(id), "--source-port", decimal(c.ports[id]), "--source", "sim", "--ports", "2")))
	c.awaitData(publishersPath, "xe-"+decimal(id))
}

func (c chassis) events() []event { return printed(c.t, c.receiver.stdout.String()) }

// awaitNew waits for a message that has not arrived yet.
func (c chassis) awaitNew(what string, after func(), matches func(event) bool) {
	c.t.Helper()
	old := len(c.events())
	after()
	eventually(c.t, what+" arrives", func() bool { return slices.ContainsFunc(c.events()[old:], matches) })
}

func (c chassis) awaitUpdate(id uint32) {
	c.t.Helper()
	c.awaitNew("an update of publisher "+decimal(id), func() {}, func(e event) bool { return e.isFrom(id) })
}

func (c chassis) awaitList(after func(), ids ...uint32) {
	c.t.Helper()
	c.awaitNew(fmt.Sprint("the list ", ids), after, func(e event) bool {
		return e.kind != update && slices.Equal(e.publishers, ids)
	})
}

func TestCardsOnOtherHostsShareOneAddressThroughLossAndPartitions(t *testing.T) {
	t.Parallel()
	c := newChassis(t, 3)
	c.awaitList(func() { c.configure(1, allInterfaces) }, 1, 2, 3)
	for _, loss := range []string{"numgen random mod 100 lt 10", ""} {
		for id := range c.agents {
			c.awaitUpdate(id)
		}
		c.gateway.drop("forward", loss)
		c.gateway.awaitDrops()
		c.gateway.heal()
	}
	for id := range c.agents {
		c.awaitUpdate(id)
		wantNoGap(t, c.ports[id], c.events)
	}
	(&feed{t: t, events: c.events()}).wantOrder(1)

	c.awaitList(func() { c.hosts[0].drop("input", "ip saddr 192.0.2.12") }, 1, 3)
	c.awaitUpdate(2) // It is within its hold time.
	c.awaitList(c.hosts[0].heal, 1, 2, 3)
	c.awaitUpdate(2)

	// The gateway still remembers the card's last connection, which had the same port.
	c.awaitList(func() { c.agents[3].stop(syscall.SIGKILL) }, 1, 2)
	c.awaitList(func() { c.startCard(3) }, 1, 2, 3)
	c.awaitUpdate(3)

	c.wantSourcePorts(&feed{events: c.events()})
	for _, e := range c.events() {
		if e.address != chassisAddress {
			t.Fatalf("a %s came from %s", e.kind, e.address)
		}
	}
}
