package node_test

import (
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/cli/client"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/node"
	"github.com/linecast/linecast/internal/process/option"
	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/device"
	"github.com/linecast/linecast/internal/yang/dialect"
)

var quiet = slog.New(slog.DiscardHandler)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func options(t *testing.T) node.Options {
	t.Helper()
	dir, err := os.MkdirTemp("", "node") //nolint:usetesting // A test's name makes the socket's path too long.
	must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })

	set, _, err := device.Load(dialect.Default, device.Modules{})
	must(t, err)

	o := node.Defaults()
	o.Dir = datadir.Dir(dir)
	o.Schema = set
	o.Listen = "127.0.0.1:0"
	o.SourcePort = testenv.Port(t)
	return o
}

// start returns a client of the running node, and a function that stops and closes it.
func start(t *testing.T, o node.Options) (admin *client.Client, stop func()) {
	t.Helper()
	n, err := node.Open(t.Context(), o, quiet)
	must(t, err)

	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error, 1)
	go func() { ended <- n.Run(ctx) }()

	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			t.Errorf("the node ended with: %v", err)
		}
		n.Close()
	})
	t.Cleanup(stop)

	roots, err := pki.ReadCAs(o.Dir.Path(datadir.CA))
	must(t, err)
	token := strings.TrimSpace(testenv.Read(t, o.Dir.Path(datadir.AdminToken)))
	return client.New(n.URL(), client.Token(token), roots.Value()), stop
}

func TestARunningNodeCanBeFoundAndHoldsItsDirectory(t *testing.T) {
	o := options(t)
	admin, stop := start(t, o)

	_, err := admin.Do(t.Context(), http.MethodGet, "/restconf", nil)
	must(t, err)
	if url := testenv.Read(t, o.Dir.Path(datadir.URL)); !strings.HasPrefix(url, "https://127.0.0.1:") {
		t.Errorf("the directory has the URL %q", url)
	}
	if _, err := node.Open(t.Context(), o, quiet); !errors.Is(err, node.ErrRunning) {
		t.Errorf("a second node in the directory: %v", err)
	}

	stop()
	for _, name := range []string{datadir.URL, datadir.Socket} {
		if _, err := os.Stat(o.Dir.Path(name)); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("%s outlives the node: %v", name, err)
		}
	}
}

func TestAFailedOpenBlamesTheOptionAndFreesAll(t *testing.T) {
	taken, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	must(t, err)
	defer taken.Close()

	address := taken.Addr().String()
	missing := filepath.Join(t.TempDir(), "missing.pem")
	faults := map[option.Name]func(*node.Options){
		option.Dir:           func(o *node.Options) { o.Dir += datadir.Dir(strings.Repeat("x", 100)) },
		option.Listen:        func(o *node.Options) { o.Listen = address },
		option.AgentListen:   func(o *node.Options) { o.AgentListen = address },
		option.MetricsListen: func(o *node.Options) { o.Metrics.Listen = address },
		option.ClientCAs:     func(o *node.Options) { o.Access.ClientCAFile = missing },
		option.Certificate:   func(o *node.Options) { o.Access.CertificateFile = missing },
	}

	// All share a directory and a source port, which a failure must not keep.
	sound := options(t)
	for name, spoil := range faults {
		o := sound
		spoil(&o)

		_, err := node.Open(t.Context(), o, quiet)
		if blamed, ok := errors.AsType[*option.Error](err); !ok || blamed.Option != name {
			t.Errorf("with a fault in the %s: %v", name, err)
		}
	}

	n, err := node.Open(t.Context(), sound, quiet)
	must(t, err)
	n.Close()
}

func TestABackupOpensWithTheSameConfigurationAndKeys(t *testing.T) {
	const (
		nacm  = "/restconf/data/ietf-netconf-acm:nacm"
		group = `{"ietf-netconf-acm:nacm": {"groups": {"group": [{"name": "night-shift"}]}}}`
	)
	o := options(t)
	admin, _ := start(t, o)
	_, err := admin.Do(t.Context(), http.MethodPatch, nacm, []byte(group))
	must(t, err)

	restored := options(t)
	restored.Dir = datadir.Dir(restored.Dir.Path("copy"))
	must(t, node.Backup(t.Context(), o.Dir, string(restored.Dir)))

	admin, _ = start(t, restored)
	_, err = admin.Do(t.Context(), http.MethodGet, nacm+"/groups/group=night-shift", nil)
	must(t, err)

	for _, name := range []string{datadir.CA, datadir.AdminToken} {
		if testenv.Read(t, restored.Dir.Path(name)) != testenv.Read(t, o.Dir.Path(name)) {
			t.Errorf("the backup has another %s", name)
		}
	}
}
