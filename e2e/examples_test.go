package e2e

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

// buildOutside builds an example as a module of its own, to which the compiler denies all that is internal.
func buildOutside(t *testing.T, example string) string {
	t.Helper()
	root := testenv.Root(t)
	dir := t.TempDir()
	const module = "github.com/linecast/linecast"
	requirements := strings.Replace(testenv.Read(t, filepath.Join(root, "go.mod")), "module "+module,
		"module example.com/outside", 1)
	for name, text := range map[string]string{
		"go.mod":  fmt.Sprintf("%s\nrequire %s v0.0.0\nreplace %[2]s => %q\n", requirements, module, root),
		"go.sum":  testenv.Read(t, filepath.Join(root, "go.sum")),
		"main.go": testenv.Read(t, filepath.Join(root, "examples", example, "main.go")),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	compile := exec.Command("go", "-C", dir, "build", "-buildvcs=false", "-o", example)
	if output, err := compile.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return filepath.Join(dir, example)
}

func TestAPortMovesBetweenTwoAgentsOfAnOutsideProgram(t *testing.T) {
	t.Parallel()
	program := buildOutside(t, "source")
	n := newNode(t, 0)
	card := func(id uint32) func(ports string) {
		cmd := exec.Command(program, "-parent", n.file("agents.sock"), "-id", decimal(id),
			"-source-port", decimal(testenv.Port(t)))
		input := must(cmd.StdinPipe())
		start(t, cmd)
		return func(ports string) { must(io.WriteString(input, ports+"\n")) }
	}
	first, second := card(1), card(2)
	first("p1 p2")
	second("p3")
	stream := n.stream(n.establish(allInterfaces).URI)
	await := func(publisher uint32, ports ...string) {
		t.Helper()
		stream.until(fmt.Sprint(ports), func(e event) bool {
			return e.isFrom(publisher) && slices.Equal(e.interfaces, ports)
		})
	}
	await(1, "p1", "p2")
	await(2, "p3")

	second("p2 p3")
	eventually(t, "the claim waits", func() bool {
		return strings.Contains(n.get(publishersPath+"/publisher=2").body, "refused-claim")
	})
	first("p1")
	await(2, "p2", "p3")
	await(1, "p1")
	n.get(interfacesPath+"/interface=p2").want(http.StatusOK, "ethernetCsmacd")
}

func TestAnOutsideProgramReadsACounterOnlyWhenItIsAskedFor(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	cmd := exec.Command(buildOutside(t, "source"), "-parent", n.file("agents.sock"),
		"-source-port", decimal(testenv.Port(t)))
	input := must(cmd.StdinPipe())
	start(t, cmd)
	must(io.WriteString(input, "p1 p2 p3\n"))

	const port = interfacesPath + "/interface="
	eventually(t, "the last port is there", func() bool { return n.get(port+"p3/type").status == http.StatusOK })
	stream := n.stream(n.establish(allInterfaces + "/oper-status").URI)
	stream.nextFrom(4)
	stream.nextFrom(4)

	n.wantData(port+"p1/statistics/in-octets", `{"ietf-interfaces:in-octets": "1500"}`)
	n.wantData(port+"p1/statistics/in-octets", `{"ietf-interfaces:in-octets": "3000"}`)
	n.wantData(port+"p2/statistics/in-octets", `{"ietf-interfaces:in-octets": "1500"}`)

	// An on-change subscription has its data read for its first update, and not along with the reads of others.
	_, changes := n.subscribe(onChange(allInterfaces+"[name='p2']", ""))
	changes.nextFrom(4)
	n.wantData(port+"p1/statistics/in-octets", `{"ietf-interfaces:in-octets": "4500"}`)
	n.wantData(port+"p2/statistics/in-octets", `{"ietf-interfaces:in-octets": "4500"}`)
}

func TestThePythonFeedPublishesOpenConfigBesideIETFInterfaces(t *testing.T) {
	t.Parallel()
	python := testenv.Program(t, "python3")
	sysfs := t.TempDir()
	for _, name := range []string{"eth0", "eth,1"} {
		files := map[string]string{"flags": "0x1003", "ifindex": "2", "operstate": "lowerlayerdown"}
		for _, counter := range []string{"bytes", "packets", "errors", "dropped"} {
			files["statistics/rx_"+counter] = "18446744073709551615"
			files["statistics/tx_"+counter] = "7"
		}
		for file, text := range files {
			path := filepath.Join(sysfs, name, file)
			if os.MkdirAll(filepath.Dir(path), 0o700) != nil || os.WriteFile(path, []byte(text+"\n"), 0o600) != nil {
				t.Fatal("cannot write", path)
			}
		}
	}
	n := newNode(t, 1, "--yang-dir", testenv.Shared(t, "device-yang"))
	agent := linecast(n.agentArgs(2, testenv.Port(t), "--source", "feed", "--feed", "-",
		"--owns", "/oc-if:interfaces/interface")...)
	pipe := must(agent.StdinPipe())
	running := start(t, agent)
	script := exec.Command(python, "../examples/feed/openconfig_interfaces.py", "--sysfs", sysfs, "--interval", "0.05")
	script.Stdout = pipe
	script.Stderr = os.Stderr
	if err := script.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_ = script.Process.Kill()
		_ = script.Wait()
	})

	const entry = dataPath + "/openconfig-interfaces:interfaces/interface="
	eventually(t, "the interfaces are there", func() bool { return n.get(entry+"eth0").status == http.StatusOK })
	n.get(entry+"eth%2C1/state").want(http.StatusOK, "LOWER_LAYER_DOWN", `"18446744073709551615"`)
	sub := n.establish("/oc-if:interfaces/interface/state/counters/out-octets | /if:interfaces/interface/oper-status")
	stream := n.stream(sub.URI)
	wantContains(t, stream.nextFrom(2).text, `{"name":"eth0","state":{"counters":{"out-octets":"7"}}}`)
	wantEqual(t, "the card's ports", stream.nextFrom(1).interfaces, []string{"xe-1/0/0", "xe-1/0/1"})

	if err := os.RemoveAll(filepath.Join(sysfs, "eth,1")); err != nil {
		t.Fatal(err)
	}
	eventually(t, "the interface is gone", func() bool { return n.get(entry+"eth%2C1").status == http.StatusNotFound })
	wantLacks(t, running.stderr.String(), "refused")
}
