package e2e

import (
	"debug/elf"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

const agentPackage = "../cmd/linecast-agent"

func buildAgent(t *testing.T, environment ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "linecast-agent")
	cmd := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s", "-o", path, agentPackage)
	cmd.Env = append(os.Environ(), environment...)
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return path
}

func TestTheAgentAloneIsAStaticProgramForARM(t *testing.T) {
	t.Parallel()
	program := must(elf.Open(buildAgent(t, "CGO_ENABLED=0", "GOOS=linux", "GOARCH=arm64")))
	defer program.Close()

	wantEqual(t, "the machine", program.Machine, elf.EM_AARCH64)
	wantEqual(t, "the shared libraries", len(must(program.ImportedLibraries())), 0)
}

// Without cgo SQLite still compiles, into a driver that only fails, so the build does not show this.
func TestTheAgentAloneImportsNoCgoNoParentAndNoReceiver(t *testing.T) {
	t.Parallel()
	const format = `{{if not .Standard}}{{.ImportPath}} {{if .CgoFiles}}uses-cgo{{end}}{{end}}`
	cmd := exec.Command("go", "list", "-deps", "-f", format, agentPackage)
	cmd.Env = append(os.Environ(), "CGO_ENABLED=1", "GOOS=linux")
	list := string(must(cmd.Output()))

	wantContains(t, list, module+"agents ")
	wantLacks(t, list, "uses-cgo", module+"store", module+"internal/parent", module+"internal/receiver")
}

func TestTheAgentAloneDoesWhatTheSubcommandDoes(t *testing.T) {
	t.Parallel()
	program := buildAgent(t)

	alone, _ := run(t, exec.Command(program, "--help"))
	subcommand, _ := run(t, linecast("agent", "--help"))
	renamed := strings.ReplaceAll(subcommand.stdout.String(), "linecast agent", "linecast-agent")
	wantEqual(t, "the help", alone.stdout.String(), renamed)

	version, _ := run(t, exec.Command(program, "--version"))
	wantContains(t, version.stdout.String(), "linecast-agent (devel) go")

	mistake, status := run(t, exec.Command(program, "--id", "1"))
	wantEqual(t, "the status of a mistake", status, 2)
	wantContains(t, mistake.stderr.String(), "linecast-agent: --parent is required", `"linecast-agent --help"`)

	n := newNode(t, 0)
	config := filepath.Join(t.TempDir(), "card.toml")
	if err := os.WriteFile(config, []byte("source = 'sim'\nports = 1\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command(program, "--config", config, "--parent", n.dir, "--source-port", decimal(testenv.Port(t)))
	cmd.Env = append(os.Environ(), "LINECAST_ID=7")
	agent := start(t, cmd)
	n.awaitData(publishersPath+"/publisher=7", `claim"`)

	_, updates := n.subscribe(terms(allInterfaces, 10))
	updates.nextFrom(7)
	wantEqual(t, "the status after SIGTERM", agent.stop(syscall.SIGTERM), 0)
}
