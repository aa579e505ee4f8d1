package e2e

import (
	"fmt"
	"net"
	"net/http"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

const latest = "distributed-notif-24"

func TestTheLatestDialectStartsMessageIDsAnywhere(t *testing.T) {
	t.Parallel()
	for _, transport := range []string{"udp", "dtls"} {
		t.Run(transport, func(t *testing.T) {
			t.Parallel()
			n := newNode(t, 2, "--dialect", latest)
			n.switchEnvelope(true)
			collector := n.addUDPCollector(transport == "dtls", "")
			collector.bare.Store(true)
			n.patch(subscriptionsPath, overUDP(subscriptionConfig(1, "collector", terms(allInterfaces, 5)))).
				want(http.StatusNoContent)
			wantEqual(t, "the publishers", collector.first(ofKind(started)).publishers, []uint32{1, 2})
			for _, publisher := range []uint32{1, 2} {
				collector.first(func(e event) bool { return e.isFrom(publisher) && e.sequence == 3 })
			}
			collector.wantUnbroken() // The envelope's numbers still start at 1.

			collector.mu.Lock()
			defer collector.mu.Unlock()
			first := collector.ids[1][0]
			wantEqual(t, "the ids", collector.ids[1][:3], []uint32{first, first + 1, first + 2})
			if first == collector.ids[2][0] || first == collector.ids[0][0] {
				t.Errorf("two publishers start at %d", first)
			}
		})
	}
}

func TestTheLatestDialectListsNoPublishersInTheReply(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1, "--dialect", latest)
	reply := n.rpc("establish-subscription", terms(allInterfaces, 10)).want(http.StatusOK)
	wantLacks(t, reply.body, publisherID)

	sub := decode[established](reply)
	wantEqual(t, "the publishers", n.subscription(sub.ID).Publishers, []uint32{1})
	n.stream(sub.URI).nextFrom(1)
	for _, module := range []string{"ietf-distributed-notif,2026-10-04", "ietf-udp-notif-transport,2026-07-29"} {
		n.get(dataPath+"/ietf-yang-library:modules-state/module="+module).want(http.StatusOK, `"implement"`)
	}

	user := n.as("gail", "--group", "g")
	wantLacks(t, user.stream(user.establish(allInterfaces).URI).next(update).text, publisherID)
}

func TestTheLatestDialectKeepsMessagesToFewSegments(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0, "--dialect", latest)
	n.addAgent(1, "--source", "sim", "--ports", "24")
	collector := n.addUDPCollector(false, `, "max-segment-size": 128`)
	n.patch(subscriptionsPath, overUDP(subscriptionConfig(1, "collector", terms(allInterfaces, 50)))).
		want(http.StatusNoContent)
	if piece := collector.nextFrom(1); len(piece.text) > 63*(128-16) || len(piece.interfaces) < 2 {
		t.Errorf("a message has %d bytes and %d interfaces", len(piece.text), len(piece.interfaces))
	}
}

func TestTheReceiverFindsNoFaultInTheLatestDialect(t *testing.T) {
	t.Parallel()
	for _, scheme := range []string{"udp", "dtls"} {
		t.Run(scheme, func(t *testing.T) {
			t.Parallel()
			n := newNode(t, 2, "--dialect", latest)
			receive := n.addReceiver(scheme, "--check")
			n.patch(subscriptionsPath, overUDP(subscriptionConfig(1, "collector", onChange(allInterfaces, "")))).
				want(http.StatusNoContent)
			n.patch(subscriptionsPath, overUDP(subscriptionConfig(2, "collector", onChange(allInterfaces, "")))).
				want(http.StatusNoContent)
			eventually(t, "four updates are printed", func() bool {
				return strings.Count(receive.stdout.String(), "push-update") == 4
			})
			wantEqual(t, "the exit status", receive.stop(syscall.SIGINT), 0)
		})
	}
}

// startNamed returns the agent with the id and the port that it has registered with.
func startNamed(t *testing.T, name string, args ...string) (agent *process, id uint32, port uint16) {
	t.Helper()
	agent = start(t, linecast(slices.Concat([]string{"agent", "--name", name, "--source", "sim"}, args)...))
	must(fmt.Sscan(strings.Join(agent.await(`registered .* id=(\d+) source-port=(\d+)`)[1:], " "), &id, &port))
	return agent, id, port
}

// All named agents are in this one test, since every parent gives out the same ports.
func TestANamedAgentKeepsTheNumbersThatTheParentGaveIt(t *testing.T) {
	t.Parallel()
	h := newHub(t)
	local := []string{"--parent", h.dir}
	if squatter, err := net.ListenPacket("udp", "127.0.0.1:30001"); err == nil {
		defer squatter.Close()
	}
	h.addCard(10001)

	east, eastID, eastPort := startNamed(t, "east", local...)
	west, westID, westPort := startNamed(t, "west", local...)
	wantEqual(t, "the ids", []uint32{eastID, westID}, []uint32{10002, 10003})
	if eastPort == 30001 || eastPort == westPort {
		t.Errorf("the ports are %d and %d", eastPort, westPort)
	}
	h.get(publishersPath+"/publisher=10003").want(http.StatusOK, `"name": "west"`)
	start(t, linecast("agent", "--parent", h.dir, "--name", "east", "--source", "sim")).wantFailure("is taken")

	east.stop(syscall.SIGTERM)
	west.stop(syscall.SIGKILL)
	h.parent.stop(syscall.SIGKILL)
	h.startParent()
	_, newID, _ := startNamed(t, "north", "--parent", h.dir, "--no-export")
	_, againID, againPort := startNamed(t, "west", local...)
	wantEqual(t, "the ids", []uint32{newID, againID}, []uint32{10004, westID})
	wantEqual(t, "the port", againPort, westPort)

	// Credentials decide the id, whatever the name.
	_, remoteID, remotePort := startNamed(t, "east", "--parent", h.link, "--credentials", h.issue(7))
	if remoteID != 7 || remotePort == eastPort {
		t.Errorf("the agent with credentials has id %d and port %d", remoteID, remotePort)
	}

	collector := h.addCollector(collectorOptions{})
	h.configure(1, allInterfaces)
	wantEqual(t, "the port on the wire", collector.nextFrom(westID).port, westPort)
	wantEqual(t, "the port on the wire", collector.nextFrom(remoteID).port, remotePort)

	for advice, args := range map[string][]string{
		"unless --name": nil, "without spaces": {"--name", "a b"}, "--source-port is": {"--name", "a", "--id", "5"},
	} {
		p, status := run(t, linecast(slices.Concat([]string{"agent", "--source", "sim"}, local, args)...))
		wantEqual(t, "the status", status, 2)
		wantContains(t, p.stderr.String(), advice)
	}
}

// One subscription has what the three levels of the operators' requirements ask for at once.
func TestASubscriptionAsOperatorsWriteIt(t *testing.T) {
	t.Parallel()
	if runtime.GOOS != "linux" {
		testenv.Missing(t, "Linux")
	}
	n := newNode(t, 1)
	n.addAgent(2, "--source", "sim", "--ports", "8", "--flap", "100ms")
	n.switchEnvelope(true)
	collector := n.addUDPCollector(true, "")
	const how = `, "encoding": "ietf-udp-notif-transport:encode-cbor", "source-interface": "lo", "dscp": 16`
	anchored := strings.Replace(terms(allInterfaces, 20), "20}", `20, "anchor-time": "2020-01-01T00:00:00Z"}`, 1)
	n.patch(subscriptionsPath, overUDP(subscriptionConfig(1, "collector", anchored+how))).want(http.StatusNoContent)
	n.patch(subscriptionsPath, overUDP(subscriptionConfig(2, "collector", onChange(allInterfaces, "")+how))).
		want(http.StatusNoContent)

	announced := collector.first(func(e event) bool { return e.kind == started && e.id == 1 })
	wantEqual(t, "the publishers", announced.publishers, []uint32{1, 2})
	wantContains(t, announced.text, "envelope", "anchor-time", "module-version",
		decode[string](n.get(libraryPath+"/content-id")))
	segmented := collector.first(func(e event) bool { return e.id == 1 && e.isFrom(2) })
	wantEqual(t, "the interfaces", len(segmented.interfaces), 8)
	collector.first(ofKind(change))

	n.get(capabilitiesPath).want(http.StatusOK,
		"periodic-notifications-supported", "on-change-supported", "udp-notif", "dtls12", "encode-cbor")
	n.get(libraryPath).want(http.StatusOK, "augmented-by", "interface-designation", "supports-vrf")
}
