package e2e

import (
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

const (
	lldpPath      = dataPath + "/ieee802-dot1ab-lldp:lldp"
	lldpPortPath  = lldpPath + "/port=eth0,01-80-C2-00-00-0E"
	lldpNeighbour = "/ieee802-dot1ab-lldp:lldp/port=eth0,01-80-C2-00-00-0E/remote-systems-data=0,1"
)

// An lldpDaemon is a real lldpd in a namespace.
type lldpDaemon struct {
	*process
	ns     netns
	socket string
}

func newLLDPDaemon(ns netns) *lldpDaemon {
	return &lldpDaemon{ns: ns, socket: filepath.Join(openDir(ns.t), "lldpd.socket")}
}

func (d *lldpDaemon) start(hostname string) {
	t := d.ns.t
	t.Helper()
	configuration := d.socket + ".conf"
	text := "configure system hostname " + hostname + "\nconfigure lldp tx-interval 1\nconfigure lldp tx-hold 10\n"
	if err := os.WriteFile(configuration, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	program := testenv.Program(t, "lldpd", "/usr/sbin/lldpd")
	d.process = start(t, d.ns.command(program, "-d", "-u", d.socket, "-O", configuration))
	d.await("should resume operations")
}

// ask returns what lldpcli prints, by key.
func (d *lldpDaemon) ask(command string) map[string]string {
	d.t.Helper()
	args := append([]string{"-u", d.socket, "-f", "keyvalue"}, strings.Fields(command)...)
	values := map[string]string{}
	output := must(exec.Command(testenv.Program(d.t, "lldpcli", "/usr/sbin/lldpcli"), args...).Output())
	for line := range strings.Lines(string(output)) {
		key, value, _ := strings.Cut(strings.TrimSpace(line), "=")
		values[key] = value
	}
	return values
}

func (f *feed) awaitChange(parts ...string) {
	f.t.Helper()
	f.until("a change with "+strings.Join(parts, " "), func(e event) bool {
		lacks := func(part string) bool { return !strings.Contains(e.text, part) }
		return e.kind == change && !slices.ContainsFunc(parts, lacks)
	})
}

func TestLLDPNeighboursComeChangeAndGoAsLLDPCLIShowsThem(t *testing.T) {
	t.Parallel()
	red, blue := joined(t)
	near, far := newLLDPDaemon(red), newLLDPDaemon(blue)
	near.start("red")
	n := newNode(t, 0)
	n.addAgent(1, "--source", "lldp", "--lldpd-socket", near.socket)
	n.awaitData(lldpPortPath, `"port-id":"02-00-00-00-00-01"`)
	_, stream := n.subscribe(onChange("/lldp", ""))
	first := stream.following(update).text
	wantContains(t, first, `"system-name":"red"`, `"admin-status":"tx-and-rx"`, `"message-tx-interval":1`)
	wantLacks(t, first, "total-frames", "remote-systems-data")

	far.start("blue")
	stream.awaitChange(`"create"`, lldpNeighbour, `"chassis-id":"02-00-00-00-00-02"`)
	far.ask("configure lldp custom-tlv oui 33,44,55 subtype 44 oui-info 45,46")
	stream.awaitChange(`"info-identifier":3359829,"info-subtype":44,"info-index":1,"remote-info":"RUY="`)

	shown := near.ask("show neighbors details")
	all := n.get(lldpPath).want(http.StatusOK)
	wantEqual(t, "the neighbour's name in lldpcli", shown["lldp.eth0.chassis.name"], "blue")
	wantContains(t, all.body, shown["lldp.eth0.chassis.descr"])
	wantContains(t, compact(all.body),
		`"remote-index":`+shown["lldp.eth0.rid"]+`,"chassis-id-subtype":"mac-address"`,
		`"port-desc":"`+shown["lldp.eth0.port.descr"]+`","system-name":"blue"`,
		`"system-capabilities-supported":"bridge`,
		`"address-subtype":"ietf-routing:ipv4","address":"C0000202","if-subtype":"port-ref","if-id":`+
			shown["lldp.eth0.chassis.mgmt-iface"],
		`"remote-inserts":`+near.ask("show statistics")["lldp.eth0.insert_cnt.insert_cnt"])
	wantValid(t, all, testenv.Shared(t, "more-yang/ietf-routing@2018-03-13.yang"),
		testenv.Shared(t, "more-yang/ieee802-dot1ab-lldp.yang"))

	far.ask("configure system hostname azure")
	stream.awaitChange(`"replace"`, lldpNeighbour+"/system-name", "azure")
	far.stop(syscall.SIGTERM)
	stream.awaitChange(`"delete"`, lldpNeighbour+`"`)

	// Of this lldpd tells nobody.
	near.ask("configure ports eth0 lldp status rx-only")
	stream.awaitChange("/admin-status", "rx-only")
}

func TestTheParentPushesTheLLDPChangesOfAnAgentThatCannot(t *testing.T) {
	t.Parallel()
	red, blue := joined(t)
	near := newLLDPDaemon(red)
	near.start("red")
	n := newNode(t, 0)
	n.addAgent(1, "--source", "lldp", "--lldpd-socket", near.socket, "--no-export")
	_, stream := n.subscribe(onChange("/lldp", ""))
	stream.following(update)

	newLLDPDaemon(blue).start("blue")
	stream.awaitChange(`"create"`, `"chassis-id":"02-00-00-00-00-02"`)
}

func TestTheLLDPSourceSaysThatLLDPDIsAwayAndRecovers(t *testing.T) {
	t.Parallel()
	red, _ := joined(t)
	daemon := newLLDPDaemon(red)
	// The device has its own copy of the module.
	dir := yangDir(t, testenv.Read(t, testenv.Shared(t, "more-yang/ieee802-dot1ab-lldp.yang")))
	n := newNode(t, 0, "--yang-dir", dir)
	n.addAgent(1, "--source", "lldp", "--lldpd-socket", daemon.socket)
	publisher := publishersPath + "/publisher=1"
	isFailing := func() bool { return strings.Contains(n.get(publisher).body, `"failing"`) }

	eventually(t, "the source fails", isFailing)
	n.get(publisher).want(http.StatusOK, "lldpd does not answer at "+daemon.socket)
	daemon.start("first")
	eventually(t, "the source works, without a subscription", func() bool { return !isFailing() })

	_, stream := n.subscribe(terms("/lldp/local-system-data/system-name", 50))
	awaitUpdate := func(name string, incomplete bool) {
		t.Helper()
		stream.until("an update with "+name, func(e event) bool {
			return strings.Contains(e.text, name) && strings.Contains(e.text, "incomplete-update") == incomplete
		})
	}
	awaitUpdate("first", false)
	daemon.stop(syscall.SIGTERM)
	awaitUpdate("first", true)
	eventually(t, "the source fails again", isFailing)
	daemon.start("second")
	awaitUpdate("second", false)
}
