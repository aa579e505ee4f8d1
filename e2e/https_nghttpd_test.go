package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

// nghttpd is strict: it resets a stream whose fields are wrong or whose data is not as long as announced,
// and ends a connection that oversteps a window or a table.
func TestNghttpdAcknowledgesEveryUpdate(t *testing.T) {
	t.Parallel()
	const subscriptions, updates = 4, 5
	program := testenv.Program(t, "nghttpd", "/usr/sbin/nghttpd")
	for name, flags := range map[string][]string{
		"narrow limits": {"--window-bits=8", "--max-concurrent-streams=2", "--header-table-size=0"},
		"full answers":  {"--echo-upload", "--padding=200", "--trailer=checked: yes"},
		"early answers": {"--early-response"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			n := newNode(t, 1)
			s := newStation(t)
			dir := tempDir(t)
			if err := os.Mkdir(filepath.Join(dir, "notif"), 0o700); err != nil {
				t.Fatal(err)
			}
			putFile(t, filepath.Join(dir, "notif", "relay-notification"), "taken")
			server := start(t,
				exec.Command(program,
					append(flags, "--verbose", "--address=127.0.0.1", "--htdocs="+dir, decimal(s.port),
						putFile(t, filepath.Join(dir, "server.key"), keyAsPEM(s.certificate)),
						putFile(t, filepath.Join(dir, "server.pem"), chainAsPEM(s.certificate.Certificate...)))...))
			eventually(t, "nghttpd listens", func() bool {
				return strings.Contains(server.stdout.String(), "listen 127.0.0.1")
			})

			n.useStation(s, instance{})
			n.configureMany(subscriptions, allInterfaces, 10)
			for id := uint32(1); id <= subscriptions; id++ {
				eventually(t, "updates are acknowledged", func() bool {
					return n.receiver(id).Delivery.Acknowledged > updates
				})
				delivery := n.receiver(id).Delivery
				wantEqual(t, "the retries, rejections and drops",
					delivery.Retried+delivery.Rejected+delivery.Dropped, 0)
			}
			eventually(t, "nghttpd has logged as many", func() bool {
				return strings.Count(server.stdout.String(), ":path: /notif/relay-notification") > subscriptions*updates
			})
			wantLacks(t, server.stdout.String(), "GOAWAY")
			wantLacks(t, server.stdout.String(), "_ERROR(0x01)")
		})
	}
}
