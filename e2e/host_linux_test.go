package e2e

import (
	"net"
	"net/http"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/linecast/linecast/internal/testenv"
)

type interfaceState struct {
	Type       string `json:"type"`
	OperStatus string `json:"oper-status"`
	Index      int    `json:"if-index"`
	Statistics struct {
		InOctets uint64 `json:"in-octets,string"`
	} `json:"statistics"`
}

func loopbackOctets(t *testing.T) uint64 {
	t.Helper()
	_, counters, _ := strings.Cut(testenv.Read(t, "/proc/net/dev"), " lo:")
	return must(strconv.ParseUint(strings.Fields(counters)[0], 10, 64))
}

func TestTheLinuxSourceReportsWhatTheKernelCounts(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.addAgent(1, "--source", "linux", "--interfaces", "l?")
	before := loopbackOctets(t)
	lo := decode[[]interfaceState](n.get(interfacesPath + "/interface=lo").want(http.StatusOK))[0]
	if after := loopbackOctets(t); lo.Statistics.InOctets <= before || lo.Statistics.InOctets > after {
		t.Errorf("in-octets is %d, and the kernel went from %d to %d", lo.Statistics.InOctets, before, after)
	}
	wantEqual(t, "lo", []string{lo.Type, lo.OperStatus}, []string{"iana-if-type:softwareLoopback", "up"})
	wantEqual(t, "if-index", lo.Index, must(net.InterfaceByName("lo")).Index)
}

func TestAnOverlappingClaimWaitsForItsOwnerToLeave(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.addAgent(5, "--source", "linux", "--interfaces", "lo")
	n.addAgent(2, "--source", "linux", "--interfaces", "lo")
	n.get(publishersPath+"/publisher=2").want(http.StatusOK, "refused-claim", "[name='lo']")
	sub := n.establish(allInterfaces)
	wantEqual(t, "the publishers", sub.Publishers, []uint32{5})
	stream := n.stream(sub.URI)
	stream.nextFrom(5)
	n.agents[5].stop(syscall.SIGTERM)
	stream.wantList(modified, 2)
	wantEqual(t, "the interfaces", stream.nextFrom(2).interfaces, []string{"lo"})
}

func TestAKilledDemoTakesItsAgentsAlong(t *testing.T) {
	dir := tempDir(t)
	ns := newNetns(t)
	ns.ip("link set lo up")
	demo := start(t, ns.inside(demoCommand(t, "--dir", dir)))
	demo.await(`publisher 1 +port \d+ +subscription 1 +lo in-octets`)
	demo.stop(syscall.SIGKILL)
	eventually(t, "the agents have ended", func() bool { return processesMentioning(t, dir) == 0 })
}

// denyNetlink makes socket(AF_NETLINK) fail for this thread and the processes that it starts.
func denyNetlink() error {
	const numberOffset, firstArgumentOffset = 0, 16
	load := func(offset uint32) unix.SockFilter {
		return unix.SockFilter{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, K: offset}
	}
	skipUnless := func(value uint32, steps uint8) unix.SockFilter {
		return unix.SockFilter{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: value, Jf: steps}
	}
	filter := []unix.SockFilter{
		load(numberOffset), skipUnless(unix.SYS_SOCKET, 3), load(firstArgumentOffset), skipUnless(unix.AF_NETLINK, 1),
		{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ERRNO | uint32(unix.EAFNOSUPPORT)},
		{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ALLOW},
	}
	if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
		return err
	}
	program := &unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	_, _, errno := unix.Syscall(unix.SYS_PRCTL, unix.PR_SET_SECCOMP, unix.SECCOMP_MODE_FILTER,
		uintptr(unsafe.Pointer(program)))
	if errno != 0 {
		return errno
	}
	return nil
}

func TestWithoutNetlinkTheDemoIsSimulatedAndSaysSo(t *testing.T) {
	cmd := demoCommand(t)
	runtime.LockOSThread() // Never unlocked, so the thread and its filter end with the test.
	if err := denyNetlink(); err != nil {
		testenv.Missing(t, "seccomp: "+err.Error())
	}
	demo := start(t, cmd)
	demo.await(`publisher 1 .* xe-1/0/.*\(simulated\)`)
	demo.await(`publisher 2 .* xe-2/0/.*\(simulated\)`)
	wantContains(t, demo.stdout.String(), "Only simulated line cards are shown")
	wantLacks(t, demo.stdout.String(), "this host's")
}
