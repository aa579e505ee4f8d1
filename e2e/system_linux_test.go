package e2e

import (
	"fmt"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

const (
	hardwarePath = dataPath + "/ietf-hardware:hardware"
	hostPath     = dataPath + "/linecast-host:host"
	allOfSystem  = "/ietf-hardware:hardware | /ietf-system:system | /ietf-system:system-state | /linecast-host:host"
)

// A fakeRoot is a host's /proc and /sys, written by the test. No real sensor is read.
type fakeRoot struct {
	t   *testing.T
	dir string
}

// put takes a link as "-> target".
func (r fakeRoot) put(files map[string]string) {
	r.t.Helper()
	for name, content := range files {
		path := filepath.Join(r.dir, name)
		err := os.MkdirAll(filepath.Dir(path), 0o755)
		if target, isLink := strings.CutPrefix(content, "-> "); err == nil && isLink {
			err = os.Symlink(filepath.Join(r.dir, target), path)
		} else if err == nil {
			putFile(r.t, path, content+"\n")
		}
		if err != nil {
			r.t.Fatal(err)
		}
	}
}

func (r fakeRoot) remove(name string) {
	r.t.Helper()
	if err := os.RemoveAll(filepath.Join(r.dir, name)); err != nil {
		r.t.Fatal(err)
	}
}

func newFakeRoot(t *testing.T) fakeRoot {
	t.Helper()
	r := fakeRoot{t, t.TempDir()}
	r.put(map[string]string{
		"etc/hostname":              "edge-1",
		"proc/sys/kernel/ostype":    "Linux",
		"proc/sys/kernel/osrelease": "6.1.0-test",
		"proc/sys/kernel/version":   "#1 SMP",
		"proc/sys/kernel/arch":      "riscv64",
		"proc/cpuinfo":              testenv.Read(t, "/proc/cpuinfo"), // Its form follows the architecture.
		"proc/loadavg":              "0.50 1.25 12.00 1/100 4242",
		"proc/meminfo":              "MemTotal: 2048 kB\nMemFree: 1024 kB\nSwapTotal: 0 kB",
		"proc/stat": "cpu  30 2 10 900719925474 5 6 7 8 0 0\ncpu0 29 2 10 57 5 6 7 8 0 0\n" +
			"cpu2 1 0 0 1 0 0 0 0 0 0\nbtime 1700000000",
		"proc/1/mountinfo": `20 1 8:1 / / rw - ext4 /dev/sda1 rw
21 20 0:5 / /proc rw - proc proc rw
22 20 8:1 /etc /bound rw - ext4 /dev/sda1 rw
23 20 0:6 / /my\040disk rw - ext4 /dev/sdb1 rw
24 23 0:7 / /my\040disk rw - ext4 /dev/sdc1 ro
25 20 0:8 / /remote rw - nfs server:/home rw`,

		"sys/class/dmi/id/sys_vendor":     "Example\x01Networks",
		"sys/class/dmi/id/product_name":   "To Be Filled By O.E.M.",
		"sys/class/dmi/id/board_name":     "EX-1",
		"sys/class/dmi/id/product_serial": "S123  ",
		"sys/class/dmi/id/product_uuid":   "not a UUID",

		"sys/devices/nvme0/model":    "Fast Disk",
		"sys/block/nvme0n1/device":   "-> sys/devices/nvme0",
		"sys/block/nvme0n1/size":     "2000000",
		"sys/block/loop0/size":       "8",
		"sys/devices/pci1/vendor":    "0x8086",
		"sys/devices/pci1/device":    "0x1533",
		"sys/devices/pci1/driver":    "-> sys/bus/igb",
		`sys/class/net/e'"0/device`:  "-> sys/devices/pci1",
		"sys/class/net/lo/operstate": "unknown",

		"sys/class/hwmon/hwmon0/name":           "nvme",
		"sys/class/hwmon/hwmon0/device":         "-> sys/devices/nvme0",
		"sys/class/hwmon/hwmon0/temp1_input":    "-5250",
		"sys/class/hwmon/hwmon0/temp1_label":    "Composite",
		"sys/class/hwmon/hwmon0/temp1_max":      "80000",
		"sys/class/hwmon/hwmon1/name":           "psu",
		"sys/class/hwmon/hwmon1/fan1_input":     "4200",
		"sys/class/hwmon/hwmon1/fan2_input":     "0",
		"sys/class/hwmon/hwmon1/fan2_fault":     "1",
		"sys/class/hwmon/hwmon1/in0_input":      "12050",
		"sys/class/hwmon/hwmon1/curr1_input/x":  "a directory, which not even root can read",
		"sys/class/hwmon/hwmon1/power1_average": "1500000000",
		"sys/class/hwmon/hwmon1/pwm1":           "128",

		"sys/class/thermal/thermal_zone0/type":   "acpitz",
		"sys/class/thermal/thermal_zone0/temp":   "41000",
		"sys/class/thermal/thermal_zone1/temp":   "-274000",
		"sys/class/thermal/cooling_device0/type": "fan",
	})
	return r
}

func newSystemNode(t *testing.T, parentArgs ...string) (*node, fakeRoot) {
	t.Helper()
	root := newFakeRoot(t)
	n := newNode(t, 0, parentArgs...)
	n.addAgent(1, "--source", "system", "--root", root.dir)
	return n, root
}

type hardwareComponent struct {
	Name, Class, Parent, Description string
	Maker                            string `json:"mfg-name"`
	Model                            string `json:"model-name"`
	Serial                           string `json:"serial-num"`
	Sensor                           struct {
		Value  *int
		Type   string `json:"value-type"`
		Scale  string `json:"value-scale"`
		Status string `json:"oper-status"`
	} `json:"sensor-data"`
}

// hardwareOf returns a line for each component but the processors.
func hardwareOf(c client) (lines []string) {
	c.t.Helper()
	hardware := decode[struct{ Component []hardwareComponent }](c.get(hardwarePath).want(http.StatusOK))
	for _, h := range hardware.Component {
		class := strings.TrimPrefix(h.Class, "iana-hardware:")
		fields := []string{h.Name, class, h.Parent, h.Description, h.Maker, h.Model, h.Serial, h.Sensor.Status}
		if h.Sensor.Value != nil {
			fields = append(fields, fmt.Sprint(*h.Sensor.Value, " ", h.Sensor.Scale, " ", h.Sensor.Type))
		}
		if class != "cpu" {
			lines = append(lines, strings.Join(slices.DeleteFunc(fields, func(f string) bool { return f == "" }), "|"))
		}
	}
	slices.Sort(lines)
	return lines
}

func TestTheSystemSourceReportsWhatTheFilesSay(t *testing.T) {
	t.Parallel()
	n, root := newSystemNode(t)
	wantEqual(t, "the hardware", hardwareOf(n.client), []string{
		"chassis|chassis|Example\uFFFDNetworks|EX-1|S123",
		"disk:nvme0n1|storage-drive|chassis|1024 MB|Fast Disk",
		"memory|module|chassis|main memory, 2 MiB usable",
		`nic:e''0|port|chassis|network interface e'"0, driver igb|8086:1533`,
		"sensor:nvme@nvme0:temp1|sensor|disk:nvme0n1|Composite|ok|-5250 milli celsius",
		"sensor:psu@hwmon1:curr1|sensor|chassis|unavailable",
		"sensor:psu@hwmon1:fan1|sensor|chassis|ok|4200 units rpm",
		"sensor:psu@hwmon1:fan2|sensor|chassis|nonoperational",
		"sensor:psu@hwmon1:in0|sensor|chassis|ok|12050 milli volts-DC",
		"sensor:psu@hwmon1:power1|sensor|chassis|ok|1500000 milli watts",
		"sensor:thermal_zone0|sensor|chassis|acpitz|ok|41000 milli celsius",
		"sensor:thermal_zone1|sensor|chassis|unavailable",
	})

	root.put(map[string]string{"sys/class/hwmon/hwmon1/fan1_input": "3900"})
	n.wantData(hardwarePath+"/component=sensor:psu@hwmon1:fan1/sensor-data/value", `{"ietf-hardware:value": 3900}`)

	n.wantData(dataPath+"/ietf-system:system", `{"ietf-system:system": {"hostname": "edge-1"}}`)
	n.get(dataPath+"/ietf-system:system-state").want(http.StatusOK, "6.1.0-test", "riscv64", "2023-11-14T22:13:20")
	n.wantData(hostPath+"/cpus/total", `{"linecast-host:total": {"user": "300", "nice": "20", "system": "100",
		"idle": "9007199254740", "iowait": "50", "irq": "60", "softirq": "70", "steal": "80"}}`)
	n.wantData(hostPath+"/cpus?fields=cpu(user)",
		`{"linecast-host:cpus": {"cpu": [{"index": 0, "user": "290"}, {"index": 2, "user": "10"}]}}`)
	n.wantData(hostPath+"/load",
		`{"linecast-host:load": {"average-1": "0.5", "average-5": "1.25", "average-15": "12.0"}}`)
	n.wantData(hostPath+"/memory",
		`{"linecast-host:memory": {"total": "2097152", "free": "1048576", "swap-total": "0"}}`)
	n.wantData(hostPath+"/file-systems?fields=file-system(device;read-only)", `{"linecast-host:file-systems": {
		"file-system": [{"mount-point": "/", "device": "/dev/sda1", "read-only": false},
		{"mount-point": "/my disk", "device": "/dev/sdc1", "read-only": true}]}}`)

	modules := []string{
		testenv.Shared(t, "more-yang/ietf-system@2014-08-06.yang"),
		"../internal/yang/builtin/reported/linecast-host.yang",
	}
	for _, encoding := range []string{"json", "xml"} {
		_, updates := n.subscribe(terms(allOfSystem, 100) + `, "encoding": "encode-` + encoding + `"`)
		text := updates.nextFrom(1).text
		wantLacks(t, text, "incomplete-update")
		validateWith(t, modules, "notification", text)
	}
}

func TestTheSystemSourceAgreesWithThisMachine(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.addAgent(1, "--source", "system")
	output := func(name string, args ...string) []string {
		return strings.Fields(string(must(exec.Command(testenv.Program(t, name), args...).Output())))
	}
	leaf := func(path string) string { return decode[string](n.get(path).want(http.StatusOK)) }
	idle := func() int { return 10 * must(strconv.Atoi(strings.Fields(testenv.Read(t, "/proc/stat"))[4])) }

	before := idle()
	reported := must(strconv.Atoi(leaf(hostPath + "/cpus/total/idle")))
	if after := idle(); reported < before || reported > after {
		t.Errorf("the idle time is %d, and not from %d to %d", reported, before, after)
	}

	const platform = dataPath + "/ietf-system:system-state/platform/"
	wantEqual(t, "the platform", []string{leaf(platform + "os-release"), leaf(platform + "machine")},
		output("uname", "-rm"))
	wantEqual(t, "the size of /", leaf(hostPath+"/file-systems/file-system=%2F/usage/size"),
		output("df", "-B1", "--output=size", "/")[1])

	files := slices.Concat(must(filepath.Glob("/sys/class/hwmon/*")), must(filepath.Glob("/sys/class/thermal/*")))
	if files == nil {
		wantLacks(t, n.get(hardwarePath).want(http.StatusOK, "iana-hardware:cpu").body, "sensor")
	}
}

func TestAMountShowsInTheNextRead(t *testing.T) {
	t.Parallel()
	newNetns(t) // Who may make that may have mounts of their own.
	n := newNode(t, 0)
	agent := linecast(n.agentArgs(1, testenv.Port(t), "--source", "system")...)
	agent.SysProcAttr = &syscall.SysProcAttr{Unshareflags: syscall.CLONE_NEWNS}
	start(t, agent)
	n.awaitData(hostPath+"/file-systems", "mount-point")

	point := t.TempDir()
	mount := exec.Command(testenv.Program(t, "nsenter"), "--mount", "--target", strconv.Itoa(agent.Process.Pid),
		"mount", "-t", "tmpfs", "-o", "size=1m", "none", point)
	if _, status := run(t, mount); status != 0 {
		t.Fatal("cannot mount")
	}
	n.wantData(hostPath+"/file-systems/file-system="+url.PathEscape(point)+"/usage/size",
		`{"linecast-host:size": "1048576"}`)
}

func TestAnUnreadableFileCostsOnlyItsValues(t *testing.T) {
	t.Parallel()
	n, root := newSystemNode(t)
	_, events := n.subscribe(netconfStream)
	_, updates := n.subscribe(terms("/host", 5))
	wantContains(t, updates.nextFrom(1).text, "average-1")
	isIncomplete := func(e event) bool { return strings.Contains(e.text, "incomplete-update") }

	root.remove("proc/loadavg")
	flagged := updates.until("an incomplete update", isIncomplete).text
	wantContains(t, flagged, "swap-total")
	wantLacks(t, flagged, "average-1")
	events.nextAlarm("source-failing", "minor", "loadavg")

	root.put(map[string]string{"proc/loadavg": "7.00 1.00 1.00 1/100 4242"})
	wantContains(t, updates.until("a whole update", func(e event) bool { return !isIncomplete(e) }).text, `"7.0"`)
	events.nextAlarm("source-failing", "cleared")
}

func TestHardwareIsReportedOnChangeWithoutItsReadings(t *testing.T) {
	t.Parallel()
	n, root := newSystemNode(t)
	_, changes := n.subscribe(onChange("/hardware | /ietf-system:system", ""))
	first := changes.next(update).text
	wantContains(t, first, "fan1", "edge-1")
	wantLacks(t, first, "4200", "value-timestamp")

	root.put(map[string]string{"sys/class/hwmon/hwmon1/fan2_fault": "0", "etc/hostname": "edge-2"})
	root.remove("sys/class/hwmon/hwmon0")
	eventually(t, "the changes have arrived", func() bool {
		var all string
		for _, e := range changes.all() {
			all += e.text
		}
		return strings.Contains(all, "edge-2") && strings.Contains(all, "fan2/sensor-data/oper-status") &&
			strings.Contains(all, `"delete"`)
	})
	wantLacks(t, n.get(hardwarePath).want(http.StatusOK).body, "Composite")
}

func TestANewDeviceIsClaimedWhenTheKernelAnnouncesIt(t *testing.T) {
	t.Parallel()
	const announce = `import socket
socket.socket(socket.AF_NETLINK, socket.SOCK_DGRAM, 15).sendto(b"add@/devices/disk2\0", (0, 1))`

	ns := newNetns(t) // An event that is sent in it stays in it.
	root := newFakeRoot(t)
	n := newNode(t, 0)
	start(t, ns.inside(linecast(n.agentArgs(1, testenv.Port(t), "--source", "system", "--root", root.dir)...)))
	n.awaitData(publishersPath, "chassis")
	_, updates := n.subscribe(terms("/hardware/component[name='disk:sdb']", 5))

	root.put(map[string]string{"sys/devices/disk2/model": "Spare", "sys/block/sdb/device": "-> sys/devices/disk2"})
	if _, status := run(t, ns.inside(exec.Command(testenv.Program(t, "python3"), "-c", announce))); status != 0 {
		t.Fatal("cannot send the event")
	}
	wantContains(t, updates.nextFrom(1).text, "Spare")
}

func TestTheSystemSourceReadsOnlyWhatIsAskedFor(t *testing.T) {
	t.Parallel()
	n, root := newSystemNode(t)
	_, updates := n.subscribe(terms("/host/memory", 1))
	updates.nextFrom(1)

	// A read of either would fail, and flag the update.
	root.remove("proc/stat")
	root.remove("proc/loadavg")
	root.put(map[string]string{"proc/meminfo": "MemTotal: 7 kB"})
	later := updates.until("a later update", func(e event) bool { return strings.Contains(e.text, `"7168"`) })
	wantLacks(t, later.text, "incomplete-update")
}

func TestTheSystemSourceFitsADevicesModulesAndAFeed(t *testing.T) {
	t.Parallel()
	const vendor = `module vendor {
	  namespace "urn:example:vendor"; prefix v;
	  import ietf-hardware { prefix hw; } import ietf-system { prefix sys; }
	  deviation /hw:hardware/hw:component/hw:serial-num { deviate not-supported; }
	  deviation /sys:system-state { deviate not-supported; }
	}`
	own := testenv.Read(t, testenv.Shared(t, "yang/ietf-hardware@2018-03-13.yang"))
	n, _ := newSystemNode(t, "--yang-dir", yangDir(t, vendor, own), "--feature", "ietf-hardware:")
	n.addFeed(2, "--owns", "/hardware/component[name='psu/1']").
		send(`{"ietf-hardware:hardware": {"component": [{"name": "psu/1", "class": "iana-hardware:power-supply"}]}}`)

	wantLacks(t, n.get(hardwarePath).want(http.StatusOK, "EX-1", "power-supply").body, "S123", "sensor-data")
	n.get(hardwarePath + "/component=" + url.PathEscape("psu/1")).want(http.StatusOK)
	wantLacks(t, n.get(publishersPath).want(http.StatusOK).body, "failing")
}

func TestARootWithoutProcIsRefused(t *testing.T) {
	t.Parallel()
	p, status := run(t,
		linecast("agent", "--parent", "none", "--name", "a", "--source", "system", "--root", t.TempDir()))
	wantEqual(t, "the exit status", status, 1)
	wantContains(t, p.stderr.String(), "has no /proc of Linux mounted in it")
}

func TestAMalformedFileCostsOnlyItsValues(t *testing.T) {
	t.Parallel()
	root := newFakeRoot(t)
	root.put(map[string]string{"proc/meminfo": "MemTotal:", "proc/cpuinfo": "processor:"})
	n := newNode(t, 0)
	n.addAgent(1, "--source", "system", "--root", root.dir)

	n.get(hardwarePath).want(http.StatusOK, "EX-1")
	wantLacks(t, n.get(hostPath).want(http.StatusOK, "average-1").body, "memory")
	n.awaitData(publishersPath, "cannot parse /proc/")
}
