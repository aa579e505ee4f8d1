package e2e

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"net/http"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sasl/scram"

	"github.com/linecast/linecast/internal/testenv"
)

func TestTheReceiverAcknowledgesOnlyWhatKafkaHas(t *testing.T) {
	t.Parallel()
	dir := tempDir(t)
	port := testenv.Port(t)
	ca := certifyCA("brokers", nil)
	address := "127.0.0.1:" + decimal(port)
	roots := x509.NewCertPool()
	roots.AddCert(ca.Leaf)
	certificate := certify(x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}, ca)
	startBroker := func() *kfake.Cluster {
		return rebind(t, func() (*kfake.Cluster, error) {
			return kfake.NewCluster(kfake.Ports(int(port)), kfake.SeedTopics(1, "linecast"),
				kfake.DataDir(filepath.Join(dir, "broker")),
				kfake.TLS(&tls.Config{Certificates: []tls.Certificate{certificate}}), kfake.EnableSASL(),
				kfake.Superuser("SCRAM-SHA-256", "writer", "secret"))
		})
	}
	broker := startBroker()
	defer func() { broker.Close() }()
	caFile := putFile(t, filepath.Join(dir, "brokers.pem"), chainAsPEM(ca.Certificate...))
	receive := start(t, linecast("receive", "--dir", dir, "--listen", "127.0.0.1:0", "--client-ca", caFile,
		"--basic-file", putFile(t, filepath.Join(dir, "senders"), "node:pass\r\n"),
		"--kafka", address, "--kafka-ca", caFile, "--kafka-timeout", "1s",
		"--kafka-sasl", "scram-sha-256", "--kafka-user", "writer",
		"--kafka-password-file", putFile(t, filepath.Join(dir, "password"), "secret\n")))
	url := receive.await(`url=(\S+)\s`)[1]
	if response, err := trusting(t, filepath.Join(dir, "ca.pem")).Get(url + "/capabilities"); err == nil {
		t.Error("a client without a certificate was served", response.Body.Close())
	}
	sender := client{t, url, trusting(t, filepath.Join(dir, "ca.pem"), certify(x509.Certificate{}, ca)), http.Header{}}
	update := func(number int) string {
		return fmt.Sprintf(`{"ietf-yp-notification:envelope":{"event-time":"2026-01-01T00:00:00Z",`+
			`"hostname":"r1","sequence-number":%d,`+
			`"contents":{"ietf-yang-push:push-update":{"id":7,"ietf-distributed-notif:message-publisher-id":2}}}}`,
			number)
	}
	post := func(body string) reply { return sender.do(http.MethodPost, "/relay-notification", body) }
	deliver := func(number int) {
		eventually(t, "the message is acknowledged", func() bool {
			return post(update(number)).status == http.StatusNoContent
		})
	}
	post(update(1)).want(http.StatusUnauthorized)
	sender = sender.withPassword("node", "pass")
	post(update(1)[:100]).want(http.StatusBadRequest, "invalid JSON")
	deliver(1)
	broker.Close()
	post(update(2)).want(http.StatusServiceUnavailable, "kafka")
	broker = startBroker()
	deliver(2)
	deliver(2)
	deliver(3)
	receive.stop(syscall.SIGINT)
	wantContains(t, receive.stderr.String(), "message 2 came again", "messages 3, findings 1, refused 2")

	consumer := must(kgo.NewClient(kgo.SeedBrokers(address), kgo.ConsumeTopics("linecast"),
		kgo.DialTLSConfig(&tls.Config{RootCAs: roots}),
		kgo.SASL(scram.Auth{User: "writer", Pass: "secret"}.AsSha256Mechanism())))
	defer consumer.Close()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	var values []string
	for len(values) < 3 && ctx.Err() == nil {
		for _, record := range consumer.PollFetches(ctx).Records() {
			wantEqual(t, "the key", string(record.Key), "r1/7")
			wantEqual(t, "a header", record.Headers[2], kgo.RecordHeader{Key: "publisher", Value: []byte("2")})
			// An attempt that timed out may reach the broker after all.
			if len(values) == 0 || values[len(values)-1] != string(record.Value) {
				values = append(values, string(record.Value))
			}
		}
	}
	wantEqual(t, "the topic", values, []string{update(1), update(2), update(3)})
}
