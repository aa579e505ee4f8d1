package e2e

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

const (
	routingPath = dataPath + "/ietf-routing:routing"
	allRIBs     = "/ietf-routing:routing/ribs/rib"
)

// command returns one that runs in the namespace.
func (ns netns) command(args ...string) *exec.Cmd {
	return exec.Command("ip", append([]string{"netns", "exec", ns.name}, args...)...)
}

func (ns netns) sysctl(name, value string) {
	ns.t.Helper()
	cmd := ns.command("tee", "/proc/sys/net/"+name)
	cmd.Stdin = strings.NewReader(value)
	if output, err := cmd.CombinedOutput(); err != nil {
		ns.t.Fatalf("%s: %v: %s", name, err, output)
	}
}

// openDir is for a daemon that runs as a user of its own.
func openDir(t *testing.T) string {
	t.Helper()
	dir := tempDir(t)
	if err := os.Chmod(dir, 0o777); err != nil {
		t.Fatal(err)
	}
	return dir
}

// wantValid has yanglint check a reply against the published modules.
func wantValid(t *testing.T, r reply, modules ...string) {
	t.Helper()
	file := filepath.Join(tempDir(t), "reply.json")
	if err := os.WriteFile(file, []byte(r.body), 0o600); err != nil {
		t.Fatal(err)
	}
	args := []string{"-Q", "-D", "-t", "get", "-p", testenv.Shared(t, "yang"), "-p", testenv.Shared(t, "more-yang")}
	cmd := exec.Command(testenv.Program(t, "yanglint"), slices.Concat(args, modules, []string{file})...)
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("yanglint: %v: %s", err, output)
	}
}

type kernelHop struct {
	Gateway, Dev string
	Via          struct{ Host string }
	Weight       int
}

func (h kernelHop) String() string {
	return fmt.Sprint(h.Gateway, h.Via.Host, "%", h.Dev, "*", h.Weight)
}

// routes returns what "ip -j route" lists, one route a line.
func (ns netns) routes() (lines []string) {
	ns.t.Helper()
	protocols := map[string]string{"kernel": "direct", "": "static", "196": "static", "77": "other"}
	specials := map[string]string{"local": "receive", "broadcast": "receive", "anycast": "receive", "multicast": " "}

	for family, shapes := range map[string][2]string{"4": {"0.0.0.0/0", "/32"}, "6": {"::/0", "/128"}} {
		var routes []struct {
			kernelHop
			Type, Dst, Table, Protocol string
			Metric                     int
			Nexthops                   []kernelHop
		}
		output := must(exec.Command("ip", "-n", ns.name, "-j", "-"+family, "route", "show", "table", "all").Output())
		if err := json.Unmarshal(output, &routes); err != nil {
			ns.t.Fatal(err)
		}

		for _, r := range routes {
			prefix := strings.Replace(r.Dst, "default", shapes[0], 1)
			if !strings.Contains(prefix, "/") {
				prefix += shapes[1]
			}
			next := strings.TrimSpace(cmp.Or(specials[r.Type], r.Type))
			if r.Nexthops == nil {
				r.Nexthops = []kernelHop{r.kernelHop}
			}
			lines = append(lines, fmt.Sprintln("ipv"+family+"-"+cmp.Or(r.Table, "main"), prefix,
				cmp.Or(protocols[r.Protocol], r.Protocol), r.Metric, cmp.Or(next, fmt.Sprint(r.Nexthops))))
		}
	}
	slices.Sort(lines)
	return lines
}

type publishedHop struct {
	Interface string `json:"outgoing-interface"`
	Only4     string `json:"ietf-ipv4-unicast-routing:next-hop-address"`
	Only6     string `json:"ietf-ipv6-unicast-routing:next-hop-address"`
	Listed4   string `json:"ietf-ipv4-unicast-routing:address"`
	Listed6   string `json:"ietf-ipv6-unicast-routing:address"`
	Via       string `json:"linecast-routing:via"`
	Weight    int    `json:"linecast-routing:weight"`
}

func (h publishedHop) String() string {
	gateway := h.Only4 + h.Only6 + h.Listed4 + h.Listed6 + h.Via
	return kernelHop{Gateway: gateway, Dev: h.Interface, Weight: h.Weight}.String()
}

type publishedRoute struct {
	Prefix4  string `json:"ietf-ipv4-unicast-routing:destination-prefix"`
	Prefix6  string `json:"ietf-ipv6-unicast-routing:destination-prefix"`
	Protocol string `json:"source-protocol"`
	Metric   int    `json:"route-preference"`
	Next     struct {
		publishedHop
		Special string          `json:"special-next-hop"`
		Throw   json.RawMessage `json:"linecast-routing:throw"`
		List    struct {
			Hops []publishedHop `json:"next-hop"`
		} `json:"next-hop-list"`
	} `json:"next-hop"`
}

type publishedRouting struct {
	Ribs struct {
		Rib []struct {
			Name   string
			Routes struct{ Route []publishedRoute }
		}
	}
}

// lines spells the routes as netns.routes does.
func (p publishedRouting) lines() (lines []string) {
	for _, rib := range p.Ribs.Rib {
		for _, r := range rib.Routes.Route {
			hops := r.Next.List.Hops
			if hops == nil {
				hops = []publishedHop{r.Next.publishedHop}
			}
			if r.Next.Throw != nil {
				r.Next.Special = "throw"
			}
			_, protocol, _ := strings.Cut(r.Protocol, ":")
			lines = append(lines, fmt.Sprintln(rib.Name, r.Prefix4+r.Prefix6, protocol, r.Metric,
				cmp.Or(r.Next.Special, fmt.Sprint(hops))))
		}
	}
	slices.Sort(lines)
	return lines
}

func (c client) routes() []string {
	c.t.Helper()
	return decode[publishedRouting](c.get(routingPath).want(http.StatusOK)).lines()
}

// routed returns two joined namespaces, whose link is up and also has IPv6.
func routed(t *testing.T) (red, blue netns) {
	t.Helper()
	red, blue = joined(t)
	red.ip("address add 2001:db8::1/64 dev eth0 nodad")
	eventually(t, "IPv6 is ready", func() bool {
		return strings.Contains(strings.Join(red.routes(), ""), "ipv6-local 2001:db8::1/128")
	})
	return red, blue
}

func TestTheRIBsAreWhatIPRouteLists(t *testing.T) {
	t.Parallel()
	red, _ := routed(t)
	red.ip(
		"route add default via 192.0.2.2",
		"route add 10.1.0.0/16 via 192.0.2.2 metric 20 proto bgp",
		"route add 10.1.0.0/16 via 192.0.2.3 metric 10 proto ospf",
		"route add 10.2.0.0/16 nexthop via 192.0.2.2 weight 3 nexthop via inet6 fe80::2 dev eth0",
		"route add 10.3.0.0/16 via inet6 fe80::2 dev eth0 proto 77",
		"route add blackhole 10.4.0.0/16", "route add unreachable 10.5.0.0/16", "route add prohibit 10.6.0.0/16",
		"route add throw 10.7.0.0/16 table 7", "route add 10.8.0.1/32 dev eth0 table 70000",
		"route add 2001:db8:1::/48 via 2001:db8::2 proto isis table 7",
		"route add 2001:db8:2::/48 nexthop via 2001:db8::2 nexthop via 2001:db8::3 weight 2",
		"route add 2001:db8:3::/48 from 2001:db8:4::/48 via 2001:db8::2",
		"nexthop add id 1 via 192.0.2.4 dev eth0", "nexthop add id 2 via 192.0.2.5 dev eth0",
		"nexthop add id 3 group 1/2,5", "route add 10.9.0.0/16 nhid 3", "route add 10.10.0.0/16 nhid 1")
	n := newNode(t, 0)
	n.addAgent(1, "--source", "routes", "--netns", red.name)

	listed := red.routes()
	wantEqual(t, "the routes", n.routes(), listed)
	red.sysctl("ipv4/nexthop_compat_mode", "0")
	wantEqual(t, "the routes that only name their next hop", n.routes(), listed)

	all := n.get(routingPath)
	wantContains(t, compact(all.body), `"linecast-routing:protocol-number":77`,
		`"linecast-routing:source-prefix":"2001:db8:4::/48"`,
		`"name":"ipv4-main","address-family":"ietf-ipv4-unicast-routing:ipv4-unicast","default-rib":true`,
		`"name":"ipv6-7","address-family":"ietf-ipv6-unicast-routing:ipv6-unicast","default-rib":false`,
		`"source-protocol":"linecast-routing:ospf","active":[null]`)
	wantLacks(t, compact(all.body), `"source-protocol":"linecast-routing:bgp","active"`)
	wantValid(t, all, testenv.Shared(t, "more-yang/ietf-routing@2018-03-13.yang"),
		testenv.Shared(t, "more-yang/ietf-ipv4-unicast-routing@2018-03-13.yang"),
		testenv.Shared(t, "more-yang/ietf-ipv6-unicast-routing@2018-03-13.yang"),
		"../internal/yang/builtin/reported/linecast-routing.yang")

	n.rpc("establish-subscription", onChange(allRIBs+"/routes", "")).
		want(http.StatusNotImplemented, "on-change-unsupported")
}

func TestANewTableReachesTheSubscriptionThatWaitsForIt(t *testing.T) {
	t.Parallel()
	red, blue := joined(t)
	n := newNode(t, 0)
	n.addAgent(1, "--source", "routes", "--netns", red.name)
	n.addAgent(2, "--source", "routes", "--netns", blue.name, "--name-prefix", "blue:")
	wantLacks(t, n.get(publishersPath).body, "refused-claim")

	_, stream := n.subscribe(terms("/routing/ribs/rib[name='blue:ipv4-1000']", 10))
	blue.ip("route add 10.0.0.0/8 via 192.0.2.1 table 1000")
	stream.until("the route", func(e event) bool {
		return e.isFrom(2) && strings.Contains(e.text, "10.0.0.0/8") && strings.Contains(e.text, `"blue:eth0"`)
	})
	blue.ip("route flush table 1000")
	stream.until("the empty table", func(e event) bool { return e.isFrom(2) && !strings.Contains(e.text, "routes") })

	red.delete()
	wantEqual(t, "the exit status", n.agents[1].wait(), 1)
	n.agents[1].await("was deleted")
}

func TestALongTableArrivesWholeInSeveralMessages(t *testing.T) {
	t.Parallel()
	const count = 17_000
	red, _ := joined(t)
	var commands, want []string
	for i := range count {
		prefix := fmt.Sprintf("10.%d.%d.0/24", i>>8, i&255)
		commands = append(commands, "route add "+prefix+" via 192.0.2.2 table 9")
		want = append(want, prefix)
	}
	red.ip(commands...)
	n := newNode(t, 0)
	n.addAgent(1, "--source", "routes", "--netns", red.name)

	_, stream := n.subscribe(terms(allRIBs+"[name='ipv4-9']/routes/route/v4ur:destination-prefix", 100))
	first, second := stream.nextFrom(1), stream.nextFrom(1)
	wantEqual(t, "the time of the second piece", second.time, first.time)

	var got []string
	prefix := regexp.MustCompile(`"ietf-ipv4-unicast-routing:destination-prefix":"([^"]+)"`)
	for _, match := range prefix.FindAllStringSubmatch(first.text+second.text, -1) {
		got = append(got, match[1])
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %d prefixes, want those %d of the table", len(got), count)
	}
	wantContains(t, second.text, `"rib":[{"name":"ipv4-9"`)
}

// frr starts one of FRR's daemons, with all its files in dir.
func (ns netns) frr(dir, daemon, configuration string, args ...string) {
	ns.t.Helper()
	file := filepath.Join(dir, daemon)
	if err := os.WriteFile(file+".conf", []byte(configuration), 0o644); err != nil {
		ns.t.Fatal(err)
	}
	start(ns.t, ns.command(append([]string{
		testenv.Program(ns.t, "/usr/lib/frr/"+daemon), "--config_file", file + ".conf", "--pid_file", file + ".pid",
		"--socket", filepath.Join(dir, "zserv"), "--vty_socket", dir, "--vty_port", "0", "--log", "stdout",
	}, args...)...))
	eventually(ns.t, daemon+" has started", func() bool {
		_, err := os.Stat(file + ".vty")
		return err == nil
	})
}

func TestTheRoutesOfFRRHaveTheirProtocols(t *testing.T) {
	t.Parallel()
	const peering = "router bgp %d\n bgp router-id %s\n no bgp ebgp-requires-policy\n no bgp network import-check\n" +
		" neighbor %s remote-as external\n neighbor %[3]s timers connect 1\n"
	red, blue := routed(t)
	n := newNode(t, 0)
	n.addAgent(1, "--source", "routes", "--netns", red.name)

	blue.frr(openDir(t), "bgpd", fmt.Sprintf(peering, 65002, "192.0.2.2", "192.0.2.1")+
		" address-family ipv4 unicast\n  network 198.51.100.0/24\n", "--no_zebra")
	dir := openDir(t)
	red.frr(dir, "zebra", "")
	red.frr(dir, "staticd", "ip route 203.0.113.0/24 192.0.2.2\nip route 203.0.113.0/24 192.0.2.3\n"+
		"ipv6 route 2001:db8:9::/48 blackhole\n")
	red.frr(dir, "bgpd", fmt.Sprintf(peering, 65001, "192.0.2.1", "192.0.2.2"))

	for _, route := range []string{
		"ipv4-main 198.51.100.0/24 bgp 20 [192.0.2.2%eth0*0]\n",
		"ipv4-main 203.0.113.0/24 static 20 [192.0.2.2%eth0*1 192.0.2.3%eth0*1]\n",
		"ipv6-main 2001:db8:9::/48 static 20 blackhole\n",
	} {
		eventually(t, "there is "+route, func() bool { return slices.Contains(n.routes(), route) })
	}
	wantEqual(t, "the routes", n.routes(), red.routes())
}

func TestTheRoutesFitADevicesOwnCopyAndDeviations(t *testing.T) {
	t.Parallel()
	red, _ := joined(t)
	dir := yangDir(t, `module vendor {
		namespace "urn:example:vendor"; prefix v;
		import ietf-routing { prefix rt; }
		deviation /rt:routing/rt:ribs/rt:rib/rt:routes/rt:route/rt:route-preference { deviate not-supported; }
	}`, testenv.Read(t, testenv.Shared(t, "more-yang/ietf-routing@2018-03-13.yang")))
	n := newNode(t, 0, "--yang-dir", dir)
	n.addAgent(1, "--source", "routes", "--netns", red.name)
	// The built-in module has no such node.
	n.addFeed(2, "--owns", "/routing/interfaces").
		send(`{"ietf-routing:routing": {"interfaces": {"interface": ["p9"]}}}`)

	wantLacks(t, n.get(routingPath).want(http.StatusOK, "192.0.2.0/24", "p9").body, "route-preference")
}

func TestADevicesRoutingKeepsItsNameBesideTheRoutes(t *testing.T) {
	t.Parallel()
	red, _ := joined(t)
	n := newNode(t, 0, "--yang-dir", yangDir(t, `module vendor {
		namespace "urn:example:vendor"; prefix rt;
		container routing { leaf mode { type string; } }
	}`))
	n.addAgent(1, "--source", "routes", "--netns", red.name)
	n.addFeed(2, "--owns", "/routing").send(`{"vendor:routing": {"mode": "fast"}}`)

	for filter, publisher := range map[string]uint32{"/routing": 2, "/rt:routing": 2, "/routing/ribs": 1} {
		wantEqual(t, "the publishers of "+filter, n.establish(filter).Publishers, []uint32{publisher})
	}
}
