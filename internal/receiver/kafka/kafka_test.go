package kafka

import (
	"crypto/rand"
	"errors"
	"log/slog"
	"sync"
	"testing"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/linecast/linecast/internal/receiver/message"
	"github.com/linecast/linecast/internal/testenv"
)

func TestOnlyAMessageThatIsTooLargeByItselfIsRefused(t *testing.T) {
	const count, topicLimit = 60, 100_000
	for _, transport := range []message.Transport{message.HTTPS, message.UDP} {
		t.Run(string(transport), func(t *testing.T) {
			broker, err := kfake.NewCluster(kfake.Ports(int(testenv.Port(t))), kfake.SeedTopics(1, "t"),
				kfake.BrokerConfigs(map[string]string{"message.max.bytes": "100000"}))
			if err != nil {
				t.Fatal(err)
			}
			defer broker.Close()

			failures := make(chan error, count)
			producer, err := Open(Config{
				Brokers: broker.ListenAddrs(), Topic: "t", RecordBytes: DefaultRecordBytes, Timeout: DefaultTimeout,
				Lost: func(err error) { failures <- err }, Log: slog.New(slog.DiscardHandler),
			})
			if err != nil {
				t.Fatal(err)
			}

			var senders sync.WaitGroup
			for i := range count {
				m := &message.Message{Origin: message.Origin{Transport: transport}, JSON: make([]byte, 30_000)}
				if i == count/2 {
					m.JSON = make([]byte, 2*topicLimit)
				}
				_, _ = rand.Read(m.JSON) // The limit applies after compression.
				senders.Go(func() {
					if err := producer.Write(t.Context(), m); err != nil {
						failures <- err
					}
				})
			}
			senders.Wait()
			if err := producer.Close(); err != nil {
				t.Error(err)
			}

			if n := len(failures); n != 1 || !errors.Is(<-failures, message.ErrTooLarge) {
				t.Errorf("%d messages failed; want one, as too large", n)
			}
			if got := broker.PartitionInfo("t", 0).HighWatermark; got != count-1 {
				t.Errorf("the topic has %d messages; want %d", got, count-1)
			}
		})
	}
}
