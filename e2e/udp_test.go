package e2e

import (
	"encoding/base64"
	"encoding/pem"
	"net/http"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/linecast/linecast/internal/testenv"
)

func TestTheUDPExampleWorksAsItIs(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.addAgent(1, "--source", "sim", "--flap", "100ms")
	collector := newUDPCollector(t, false)
	n.patch(subscriptionsPath,
		strings.Replace(example(t, "udp.config.json"), "10003", decimal(collector.port), 1)).want(http.StatusNoContent)
	collector.following(started)
	wantEqual(t, "the number of ports", len(collector.following(update).interfaces), 48)
	last := collector.following(change)
	collector.mu.Lock()
	defer collector.mu.Unlock()
	wantEqual(t, "the longest segment", collector.longest, 1400)
	wantEqual(t, "the message ids", [][]uint32{collector.ids[0], collector.ids[1][:2]},
		[][]uint32{{1}, {1, last.sequence}})
}

func TestALargeUpdateIsSplitAndPaced(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.addAgent(1, "--source", "sim", "--ports", "300")
	n.switchEnvelope(true)
	const bytesPerSecond = 250_000
	collector := n.addUDPCollector(false, `, "linecast:max-rate": 2000`)
	began := time.Now()
	n.patch(subscriptionsPath, overUDP(subscriptionConfig(1, "collector", terms(allInterfaces, 50)))).
		want(http.StatusNoContent)
	for range 2 {
		piece := collector.next(update)
		observed, ports := piece.observed, piece.interfaces
		for len(ports) < 300 {
			piece = collector.following(update)
			if len(piece.text) >= 65535 || !piece.observed.Equal(observed) ||
				strings.Contains(piece.text, "incomplete") {
				t.Fatalf("a wrong piece of %d bytes: %.400s", len(piece.text), piece.text)
			}
			ports = append(ports, piece.interfaces...)
		}
		wantEqual(t, "the number of ports", len(slices.Compact(slices.Sorted(slices.Values(ports)))), 300)
	}
	collector.mu.Lock()
	defer collector.mu.Unlock()
	// A slow machine can only make this smaller.
	if allowed := 70_000 + bytesPerSecond*time.Since(began).Seconds(); float64(collector.bytes) > allowed {
		t.Errorf("%d bytes came where the rate allows %.0f", collector.bytes, allowed)
	}
}

func TestWithoutSegmentationEachMessageFitsADatagram(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	collector := n.addUDPCollector(false, `, "enable-segmentation": false, "max-segment-size": 1100`)
	n.patch(subscriptionsPath, subscriptionConfig(1, "collector", terms(allInterfaces, 10))).
		want(http.StatusBadRequest, "needs ietf-udp-notif-transport:udp-notif")
	n.patch(subscriptionsPath, overUDP(subscriptionConfig(1, "collector", terms(allInterfaces, 10)))).
		want(http.StatusNoContent)
	wantEqual(t, "the pieces", [][]string{
		collector.next(update).interfaces, collector.following(update).interfaces,
	}, [][]string{{"xe-1/0/0"}, {"xe-1/0/1"}})
	n.patch(subscriptionsPath, udpInstance(collector.port, `, "max-segment-size": 20`)).
		want(http.StatusBadRequest, "unsupported-max-segment-size", "128 to 65507")
}

func TestDTLSVerifiesTheReceiverAndOutlastsRestarts(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	collector := n.addUDPCollector(true, "")
	n.patch(truststorePath, truststore(base64.StdEncoding.EncodeToString(pemBytes(t, n.file("ca.pem"))))).
		want(http.StatusNoContent)
	n.patch(subscriptionsPath, overUDP(subscriptionConfig(1, "collector", terms(allInterfaces, 10)))).
		want(http.StatusNoContent)
	eventually(t, "the certificate is refused", func() bool {
		return strings.Contains(n.receiver(1).Delivery.LastError, "unknown authority")
	})
	wantEqual(t, "what arrived", len(collector.all()), 0)
	n.patch(truststorePath,
		truststore(base64.StdEncoding.EncodeToString(collector.certificate.Certificate[0]))).want(http.StatusNoContent)
	collector.nextFrom(1)

	collector.close()
	collector.skip()
	collector.listenDTLS()
	collector.nextFrom(1)

	n.agents[1].stop(syscall.SIGKILL)
	collector.wantList(modified, 0)
	n.addCard(1)
	collector.nextFrom(1)
}

func pemBytes(t *testing.T, path string) []byte {
	t.Helper()
	block, _ := pem.Decode([]byte(testenv.Read(t, path)))
	return block.Bytes
}
