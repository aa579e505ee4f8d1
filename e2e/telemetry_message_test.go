package e2e

import (
	"encoding/json"
	"net/http"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kversion"

	"github.com/linecast/linecast/internal/testenv"
)

// lintTelemetryMessages runs yanglint, which reads no instance of a structure (RFC 8791), on the same as a container.
func lintTelemetryMessages(t *testing.T, messages ...string) (complaint string, err error) {
	t.Helper()
	dir := t.TempDir()
	published := testenv.Shared(t, "yang")
	args := []string{
		"-Q", "-D", "-p", dir, "-p", published, "-p", testenv.Shared(t, "more-yang"), "-t", "get",
		"-F", "ietf-telemetry-message:", "-F", "ietf-subscribed-notifications:*",
	}
	for _, name := range []string{
		"ietf-subscribed-notifications", "ietf-datastores", "ietf-interfaces", "ietf-udp-notif-transport",
	} {
		args = append(args, must(filepath.Glob(filepath.Join(published, name+"@*")))[0])
	}

	asContainer := strings.NewReplacer("sx:structure", "container", "sx:augment-structure", "augment")
	for _, name := range []string{"ietf-telemetry-message", "ietf-yang-push-telemetry-message"} {
		text := asContainer.Replace(testenv.Read(t, testenv.Published(t, name, "2026-07-19")))
		args = append(args, putFile(t, filepath.Join(dir, name+".yang"), text))
	}
	for i, message := range messages {
		args = append(args, putFile(t, filepath.Join(dir, decimal(uint32(i))+".json"), message))
	}

	output, err := exec.Command(testenv.Program(t, "yanglint"), args...).CombinedOutput()
	return string(output), err
}

func TestKcatReadsValidTelemetryMessages(t *testing.T) {
	t.Parallel()
	// Debian's kcat is older than Kafka 4, which dropped versions of requests that it needs.
	broker := must(kfake.NewCluster(kfake.Ports(int(testenv.Port(t))), kfake.SeedTopics(1, "linecast"),
		kfake.MaxVersions(kversion.V2_8_0())))
	t.Cleanup(broker.Close)
	address := broker.ListenAddrs()[0]

	n := newNode(t, 1)
	n.switchEnvelope(true)
	receive := n.addReceiver("udp", "--kafka", address, "--kafka-format", "telemetry-message")
	for id, members := range []string{terms(allInterfaces, 50), onChange(allInterfaces+"/oper-status", "")} {
		n.patch(subscriptionsPath, overUDP(subscriptionConfig(uint32(id), "collector", members))).
			want(http.StatusNoContent)
		receive.await(`push-update":\{"id":` + decimal(uint32(id)))
	}
	receive.stop(syscall.SIGINT)

	count := strings.Count(receive.stdout.String(), "\n")
	kcat, status := run(t, exec.Command(testenv.Program(t, "kcat"),
		"-C", "-b", address, "-t", "linecast", "-o", "beginning", "-c", decimal(uint32(count))))
	records := strings.Split(strings.TrimSpace(kcat.stdout.String()), "\n")
	wantEqual(t, "kcat's status and records", []int{status, len(records)}, []int{0, count})

	var described []string
	for _, record := range records {
		var wrapped struct {
			Message struct {
				Metadata json.RawMessage `json:"telemetry-message-metadata"`
				Payload  json.RawMessage `json:"payload"`
			} `json:"ietf-telemetry-message:message"`
		}
		if err := json.Unmarshal([]byte(record), &wrapped); err != nil {
			t.Fatal(err)
		}
		wantContains(t, receive.stdout.String(), `"message":`+string(wrapped.Message.Payload)+"}\n")
		wantContains(t, string(wrapped.Message.Metadata), `"collection-timestamp":"`, `"notification-event":"log"`,
			`"session-protocol":"`, `"export-address":"127.0.0.1"`, `"xpath-filter":"/`)
		if strings.Contains(record, "push-update") {
			described = append(described, string(wrapped.Message.Metadata))
		}
	}
	wantContains(t, strings.Join(described, "\n"), `"export-port":`+decimal(n.ports[1]), `"periodic":{"period":50`,
		`"on-change":{`, `"module":[{"name":"`, `"yang-library-content-id":"`)

	if complaint, err := lintTelemetryMessages(t, records...); err != nil {
		t.Errorf("yanglint: %v\n%s\n%s", err, complaint, records[0])
	}
	complaint, _ := lintTelemetryMessages(t, strings.Replace(records[0], `"log"`, `"logged"`, 1))
	wantContains(t, complaint, "logged")
}
