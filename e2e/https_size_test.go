package e2e

import (
	"context"
	"fmt"
	"net/http"
	"net/netip"
	"strings"
	"syscall"
	"testing"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/linecast/linecast/internal/testenv"
)

const notesModule = `module notes { namespace "urn:notes"; prefix n;
	container notes { config false; list note { key id; leaf id { type uint32; } leaf text { type string; } } } }`

func TestAnUpdateOverAMegabyteReachesKafkaWithTheDefaults(t *testing.T) {
	t.Parallel()
	const count = 300
	broker := must(kfake.NewCluster(kfake.Ports(int(testenv.Port(t))), kfake.SeedTopics(1, "linecast")))
	defer broker.Close()
	dir := tempDir(t)
	receive := start(t, linecast("receive", "--dir", dir, "--listen", "127.0.0.1:0", "--format", "none",
		"--kafka", broker.ListenAddrs()[0]))
	address := netip.MustParseAddrPort(receive.await(`url=https://(\S+)\s`)[1])

	n := newNode(t, 0, "--yang-dir", yangDir(t, notesModule))
	notes := make([]string, count)
	for i := range notes {
		notes[i] = fmt.Sprintf(`{"id": %d, "text": "%s"}`, i, strings.Repeat("x", 10_000))
	}
	n.addFeed(1, "--owns", "/notes:notes").send(`{"notes:notes": {"note": [` + strings.Join(notes, ",") + `]}}`)
	n.useReceiver("collector", dir, address)
	n.configureMany(1, "/notes:notes", 100)

	consumer := must(kgo.NewClient(kgo.SeedBrokers(broker.ListenAddrs()...), kgo.ConsumeTopics("linecast")))
	defer consumer.Close()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	var events []event
	arrived := map[int64]int{}
	for whole := 0; whole < 2; {
		if ctx.Err() != nil {
			t.Fatalf("the topic has these numbers of notes, by update: %v", arrived)
		}
		for _, record := range consumer.PollFetches(ctx).Records() {
			if e := must(parseEvent(string(record.Value))); e.isFrom(1) {
				events = append(events, e)
				arrived[e.time.UnixNano()] += strings.Count(e.text, `"text"`)
				if arrived[e.time.UnixNano()] == count {
					whole++
				}
			}
		}
	}

	wantNoGap(t, 0, func() []event { return events })
	wantEqual(t, "the rejections", n.receiver(1).Delivery.Rejected, 0)
	n.delete(subscriptionsPath + "/subscription=1").want(http.StatusNoContent)
	receive.stop(syscall.SIGINT)
	wantContains(t, receive.stderr.String(), "refused 0, undelivered 0")
}
