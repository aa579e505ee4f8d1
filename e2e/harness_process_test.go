package e2e

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/linecast/linecast/internal/testenv"
)

// patience bounds every wait. Only a failing test uses it up.
const patience = 45 * time.Second

var buildDir string

func TestMain(m *testing.M) {
	var err error
	buildDir, err = os.MkdirTemp("", "linecast-build-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(buildDir)
	// The tests mostly wait, so more can run at once than there are cores. A -parallel flag still wins.
	_ = flag.Set("test.parallel", strconv.Itoa(3*runtime.GOMAXPROCS(0)))
	m.Run()
}

var build = sync.OnceValues(func() (string, error) {
	// Listing the sources makes the test cache depend on them.
	err := filepath.WalkDir("..", func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Name() == ".git" {
			return fs.SkipDir
		}
		return err
	})
	if err != nil {
		return "", err
	}
	path := filepath.Join(buildDir, "linecast")
	args := []string{"build", "-buildvcs=false", "-o", path}
	if testenv.HasRaceDetector() {
		args = append(args, "-race")
	}
	if output, err := exec.Command("go", append(args, "../cmd/linecast")...).CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w\n%s", err, output)
	}
	return path, nil
})

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// eventually polls for a condition that nothing announces.
func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	deadline := time.After(patience)
	poll := time.Tick(20 * time.Millisecond)
	for !holds() {
		select {
		case <-poll:
		case <-deadline:
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// rebind waits out a process that another test is starting, which holds the last socket on a port until its exec.
func rebind[Socket any](t *testing.T, bind func() (Socket, error)) (socket Socket) {
	t.Helper()
	eventually(t, "the port is free", func() bool {
		var err error
		socket, err = bind()
		if err != nil && !errors.Is(err, syscall.EADDRINUSE) {
			t.Fatal(err)
		}
		return err == nil
	})
	return socket
}

// tempDir is short enough for a socket's path, which t.TempDir is not.
func tempDir(t *testing.T) string {
	t.Helper()
	dir := must(os.MkdirTemp("", "lc-")) //nolint:usetesting // see above
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	return dir
}

// A transcript is what a process has written so far.
type transcript struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (s *transcript) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.Write(p)
}

func (s *transcript) String() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.String()
}

type process struct {
	t              *testing.T
	cmd            *exec.Cmd
	stdout, stderr transcript
	ended          chan struct{}
}

func linecast(args ...string) *exec.Cmd {
	cmd := exec.Command(must(build()), args...)
	// Many tests end with their receiver gone.
	cmd.Env = append(os.Environ(), "GORACE=atexit_sleep_ms=0", "LINECAST_DRAIN=100ms")
	return cmd
}

// start runs a command until the test ends.
func start(t *testing.T, cmd *exec.Cmd) *process {
	t.Helper()
	p := &process{t: t, cmd: cmd, ended: make(chan struct{})}
	cmd.Stdout = &p.stdout
	cmd.Stderr = &p.stderr
	cmd.WaitDelay = patience
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = cmd.Wait() // ProcessState says it all.
		close(p.ended)
	}()
	t.Cleanup(func() {
		p.signal(syscall.SIGCONT)
		p.stop(syscall.SIGTERM)
		if crashed := regexp.MustCompile(`DATA RACE|panic\b`).MatchString(p.stderr.String()); crashed || t.Failed() {
			t.Errorf("%s\n%.3000s\n%.20000s", strings.Join(cmd.Args[1:], " "), &p.stdout, &p.stderr)
		}
	})
	return p
}

// run runs a command to its end.
func run(t *testing.T, cmd *exec.Cmd) (p *process, status int) {
	t.Helper()
	p = start(t, cmd)
	return p, p.wait()
}

func (p *process) signal(s syscall.Signal) {
	if err := p.cmd.Process.Signal(s); err != nil && !errors.Is(err, os.ErrProcessDone) {
		p.t.Error(err)
	}
}

func (p *process) stop(s syscall.Signal) (status int) {
	p.signal(s)
	return p.wait()
}

func (p *process) wait() (status int) {
	select {
	case <-p.ended:
	case <-time.After(patience):
		p.t.Errorf("%v did not end", p.cmd.Args)
		p.signal(syscall.SIGQUIT)
		<-p.ended
	}
	return p.cmd.ProcessState.ExitCode()
}

// await returns the first match of the pattern in the process's output.
func (p *process) await(pattern string) (match []string) {
	p.t.Helper()
	expression := regexp.MustCompile(pattern)
	eventually(p.t, "the output has "+pattern, func() bool {
		over := isClosed(p.ended)
		match = expression.FindStringSubmatch(p.stdout.String() + p.stderr.String())
		if match == nil && over {
			p.t.Fatalf("the process ended without printing %s", pattern)
		}
		return match != nil
	})
	return match
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

func wantContains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%.3000s", part, text)
		}
	}
}

func wantLacks(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(text, part) {
			t.Errorf("%q must not be in:\n%.3000s", part, text)
		}
	}
}
