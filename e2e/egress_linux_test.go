package e2e

import (
	"fmt"
	"net/http"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/crypto/ssh"
)

// A site has a parent and card 1 on one host, card 2 on another, and a receiver that both reach by their eth0.
type site struct {
	*node
	far       netns
	hosts     [2]netns
	collector *process
	adapt     func(config string) string
	// wires counts the links. Each has a subnet of its own, so a source address tells the way.
	wires int
}

const farAddress = "203.0.113.1"

func newSite(t *testing.T, scheme string) *site {
	s := &site{far: newNetns(t), hosts: [2]netns{newNetns(t), newNetns(t)}, adapt: overUDP}
	s.far.ip("link set lo up", "address add "+farAddress+"/32 dev lo")
	s.node = s.hosts[0].isolatedNode(tempDir(t))
	for i, host := range s.hosts {
		s.wire(host, "eth0", "")
		id := uint32(i + 1)
		start(t, host.inside(linecast(s.agentArgs(id, uint16(28400+id), "--source", "sim", "--ports", "1")...)))
		eventually(t, "the agent has claims", func() bool { return strings.Contains(s.publisher(id), `claim"`) })
	}

	dir := tempDir(t)
	flag := strings.Replace("--"+scheme, "https", "listen", 1)
	s.collector = start(t, s.far.inside(linecast("receive", "--dir", dir, flag, farAddress+":9443")))
	s.collector.await("msg=ready")
	add := []string{"receiver", "add", "collector", scheme + "://" + farAddress + ":9443", "--dir", s.dir}
	if scheme != "udp" {
		add = append(add, "--ca", filepath.Join(dir, "ca.pem"))
	}
	_, status := run(t, s.hosts[0].inside(linecast(add...)))
	wantEqual(t, "the status of receiver add", status, 0)
	if scheme == "https" {
		s.adapt = strings.Clone
	}
	return s
}

// wire gives a host one more way to the receiver, which routing likes less than the earlier ones.
// It returns the host's address there.
func (s *site) wire(host netns, device, vrf string) string {
	s.wires++
	subnet := fmt.Sprintf("10.0.%d.", s.wires)
	peer := fmt.Sprint("wire", s.wires)
	route := fmt.Sprintf("route add %s via %s2 metric %d", farAddress, subnet, s.wires)

	host.ip("link add " + device + " type veth peer name " + peer + " netns " + s.far.name)
	s.far.ip("address add "+subnet+"2/24 dev "+peer, "link set "+peer+" up")
	if vrf != "" {
		host.ip("link set " + device + " master " + vrf)
		route += " vrf " + vrf
	}
	host.ip("address add "+subnet+"1/24 dev "+device, "link set "+device+" up", route)
	return subnet + "1"
}

func (s *site) publisher(id uint32) string {
	return s.get(publishersPath + "/publisher=" + decimal(id)).body
}

func (s *site) subscribeBy(id uint32, members string) {
	s.t.Helper()
	s.patch(subscriptionsPath, s.adapt(subscriptionConfig(id, "collector", terms(allInterfaces, 10)+members))).
		want(http.StatusNoContent)
}

// sources returns the addresses from which a subscription's messages have come.
func (s *site) sources(id uint32) []string {
	var all []string
	for _, e := range printed(s.t, s.collector.stdout.String()) {
		if e.id == id {
			all = append(all, e.address)
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

func (s *site) awaitUpdate(id, publisher uint32) {
	s.t.Helper()
	eventually(s.t, "an update arrives", func() bool {
		return slices.ContainsFunc(printed(s.t, s.collector.stdout.String()), func(e event) bool {
			return e.id == id && e.isFrom(publisher)
		})
	})
}

func (s *site) awaitLack(publisher uint32, leaf string) {
	s.t.Helper()
	eventually(s.t, "the publisher names the device that it lacks", func() bool {
		return strings.Contains(s.publisher(publisher), leaf+` \"mgmt\": this publisher has no such device`)
	})
}

func TestEachPublisherSendsByTheSubscriptionsDeviceOrNotAtAll(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ scheme, leaf string }{
		{"https", "source-interface"}, {"udp", "source-interface"}, {"dtls", "source-interface"}, {"udp", "source-vrf"},
	} {
		t.Run(c.scheme+" "+c.leaf, func(t *testing.T) {
			t.Parallel()
			s := newSite(t, c.scheme)
			s.subscribeBy(1, `, "`+c.leaf+`": "mgmt"`)
			eventually(t, "the parent names the device that it lacks", func() bool {
				return strings.Contains(s.receiver(1).Delivery.LastError, c.leaf+` "mgmt"`)
			})

			first := s.wire(s.hosts[0], "mgmt", "")
			s.awaitUpdate(1, 1)
			s.awaitLack(2, c.leaf)
			wantEqual(t, "the sources", s.sources(1), []string{first})

			second := s.wire(s.hosts[1], "mgmt", "")
			s.awaitUpdate(1, 2)
			s.hosts[1].ip("link delete mgmt")
			s.subscribeBy(2, "")
			s.awaitUpdate(2, 1)
			s.awaitUpdate(2, 2)
			if c.scheme == "udp" { // A connection takes seconds to fail.
				s.awaitLack(2, c.leaf)
			}
			wantEqual(t, "the sources", s.sources(1), []string{first, second})
			wantEqual(t, "the sources by routing", s.sources(2), []string{"10.0.1.1", "10.0.2.1"})
		})
	}
}

func TestSubscriptionsWithAndWithoutADeviceShareARoute(t *testing.T) {
	t.Parallel()
	for _, scheme := range []string{"https", "dtls"} {
		t.Run(scheme, func(t *testing.T) {
			t.Parallel()
			s := newSite(t, scheme)
			s.subscribeBy(1, "")
			s.awaitUpdate(1, 1)
			s.subscribeBy(2, `, "source-interface": "eth0"`)
			s.awaitUpdate(2, 1)

			before := len(s.collector.stdout.String())
			eventually(t, "both go on", func() bool {
				later := s.collector.stdout.String()[before:]
				return strings.Count(later, `"id":1,`) > 10 && strings.Count(later, `"id":2,`) > 10
			})
			wantEqual(t, "the sources", s.sources(2), s.sources(1))
		})
	}
}

func TestASubscriptionLeavesByItsVRF(t *testing.T) {
	t.Parallel()
	probe := exec.Command("ip", "-n", newNetns(t).name, "link", "add", "red", "type", "vrf", "table", "10")
	if output, err := probe.CombinedOutput(); err != nil {
		t.Skipf("the kernel has no VRF driver: %s", output)
	}

	s := newSite(t, "https")
	var inside []string
	for _, host := range s.hosts {
		host.ip("link add red type vrf table 10", "link set red up")
		inside = append(inside, s.wire(host, "eth1", "red"))
	}
	s.subscribeBy(1, `, "source-vrf": "red"`)
	s.awaitUpdate(1, 1)
	s.awaitUpdate(1, 2)
	wantEqual(t, "the sources", s.sources(1), inside)
}

// countMarked returns a count of the packets that leave a TCP port with DSCP 10.
func (ns netns) countMarked(port uint16) func() int {
	ns.run("nft", "add table ip seen; add chain ip seen out { type filter hook output priority 0; }; "+
		"add rule ip seen out tcp sport "+decimal(port)+" ip dscp 10 counter")
	return func() (packets int) {
		_, counter, _ := strings.Cut(ns.run("nft", "list table ip seen"), "counter packets")
		must(fmt.Sscan(counter, &packets))
		return packets
	}
}

func TestANETCONFSessionIsMarkedWhileItHasTheSubscription(t *testing.T) {
	t.Parallel()
	ns := newNetns(t)
	n := &netconfNode{port: 8830, keys: map[string]ssh.Signer{}, reach: ns.dial}
	n.node = ns.isolatedNode(tempDir(t), "--netconf-listen", n.address())
	n.addUser("olga", "--group", "admin")
	marked := ns.countMarked(n.port)

	s := n.session("olga")
	s.get(`<streams/>`)
	wantEqual(t, "the marked packets before the subscription", marked(), 0)
	id := textIn(s.call(establishment(allInterfaces, every(5)+`<dscp>10</dscp>`)).want().text, "id")
	s.next(update)
	if marked() == 0 {
		t.Error("the update was not marked")
	}

	s.call(onSubscription("delete-subscription", id, "")).ok()
	eventually(t, "a reply is no longer marked", func() bool {
		before := marked()
		s.get(`<streams/>`)
		return marked() == before
	})
}

func TestAnEventStreamIsMarkedWhileItIsRead(t *testing.T) {
	t.Parallel()
	ns := newNetns(t)
	n := ns.isolatedNode(tempDir(t))
	marked := ns.countMarked(8443)

	sub := decode[established](n.rpc("establish-subscription", terms(allInterfaces, 5)+`, "dscp": 10`).
		want(http.StatusOK))
	wantEqual(t, "the marked packets before the stream", marked(), 0)
	stream := n.stream(sub.URI)
	stream.next(update)
	if marked() == 0 {
		t.Error("the update was not marked")
	}

	stream.stop()
	eventually(t, "a reply on the same connection is not marked", func() bool {
		before := marked()
		n.get(subscriptionPath(sub.ID)).want(http.StatusOK, `"dscp": 10`)
		return marked() == before
	})
}
