// Package kafka writes messages to a Kafka topic.
package kafka

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sasl/plain"
	"github.com/twmb/franz-go/pkg/sasl/scram"

	"github.com/linecast/linecast/internal/receiver/message"
)

const (
	// DefaultTimeout is under the 10 seconds that a publisher waits for its answer.
	DefaultTimeout = 8 * time.Second
	// DefaultRecordBytes is a broker's default message.max.bytes.
	DefaultRecordBytes = 1_048_588
	bufferedBytes      = 128 << 20
	bufferedRecords    = 100_000
)

// A Mechanism is a kind of SASL.
type Mechanism string

// The mechanisms.
const (
	Plain    Mechanism = "plain"
	SCRAM256 Mechanism = "scram-sha-256"
	SCRAM512 Mechanism = "scram-sha-512"
)

// A Config names a cluster and a topic. TLS and SASL may be left out.
type Config struct {
	Brokers        []string
	Topic          string
	Format         Format
	TLS            *tls.Config
	SASL           Mechanism
	User, Password string
	RecordBytes    int
	// Timeout is how long a sender is kept waiting for the brokers.
	Timeout time.Duration
	// Lost is told of each message that fails after Write has returned nil.
	Lost func(error)
	Log  *slog.Logger
}

// A Producer is safe for concurrent use.
type Producer struct {
	client  *kgo.Client
	singles *singles
	wrapper *wrapper
	config  Config
}

// Open does not wait for a broker, so that a receiver can start during an outage.
func Open(config Config) (*Producer, error) {
	options := []kgo.Opt{
		kgo.SeedBrokers(config.Brokers...), kgo.DefaultProduceTopic(config.Topic), kgo.AllowAutoTopicCreation(),
		kgo.RequiredAcks(kgo.AllISRAcks()), kgo.ProducerLinger(0), kgo.ProducerBatchMaxBytes(int32(config.RecordBytes)),
		kgo.MaxBufferedBytes(bufferedBytes), kgo.MaxBufferedRecords(bufferedRecords),
		kgo.MetadataMinAge(time.Second), kgo.WithLogger(logger{config.Log}),
	}
	if config.TLS != nil {
		options = append(options, kgo.DialTLSConfig(config.TLS))
	}

	switch secret := (scram.Auth{User: config.User, Pass: config.Password}); config.SASL {
	case Plain:
		options = append(options, kgo.SASL(plain.Auth{User: config.User, Pass: config.Password}.AsMechanism()))
	case SCRAM256:
		options = append(options, kgo.SASL(secret.AsSha256Mechanism()))
	case SCRAM512:
		options = append(options, kgo.SASL(secret.AsSha512Mechanism()))
	}
	client, err := kgo.NewClient(options...)
	if err != nil {
		return nil, err
	}
	singles, err := openSingles(options)
	if err != nil {
		client.Close()
		return nil, err
	}
	return &Producer{client, singles, newWrapper(), config}, nil
}

// promise calls done with the outcome for a message. One that was in a batch that is too large is first tried alone.
func (p *Producer) promise(ctx context.Context, m *message.Message, done func(error)) func(*kgo.Record, error) {
	return func(_ *kgo.Record, err error) {
		if errors.Is(err, kerr.MessageTooLarge) && len(m.JSON) <= min(p.config.RecordBytes, bufferedBytes) {
			p.singles.add(ctx, m, done)
		} else {
			done(err)
		}
	}
}

// Write returns once all in-sync replicas have the message.
// Only one from a UDP socket is just queued, since its sender cannot be held up.
func (p *Producer) Write(ctx context.Context, m *message.Message) error {
	if p.config.Format == TelemetryMessage {
		m = p.wrapper.wrap(m)
	}

	if m.Transport == message.UDP || m.Transport == message.DTLS {
		p.client.TryProduce(ctx, record(m), p.promise(ctx, m, func(err error) {
			if err != nil {
				p.config.Lost(explain(err))
			}
		}))
		return nil
	}

	cause := fmt.Errorf("no broker acknowledged it within %s", p.config.Timeout)
	ctx, cancel := context.WithTimeoutCause(ctx, p.config.Timeout, cause)
	defer cancel()

	// ProduceSync would outlast ctx with a record that is on the wire.
	done := make(chan error, 1)
	p.client.Produce(ctx, record(m), p.promise(ctx, m, func(err error) { done <- err }))
	select {
	case err := <-done:
		return explain(err)
	case <-ctx.Done():
		return explain(context.Cause(ctx))
	}
}

func explain(err error) error {
	switch {
	case errors.Is(err, kerr.MessageTooLarge):
		return fmt.Errorf("kafka: %w; raise --kafka-record-bytes and the topic's max.message.bytes: %w",
			message.ErrTooLarge, err)
	case err != nil:
		return fmt.Errorf("kafka: %w", err)
	}
	return nil
}

// Close waits a while for what is queued.
func (p *Producer) Close() error {
	ctx, cancel := context.WithTimeout(context.Background(), p.config.Timeout)
	defer cancel()
	defer p.singles.close()
	defer p.client.Close()
	if p.client.Flush(ctx) != nil || p.singles.flush(ctx) != nil {
		left := p.client.BufferedProduceRecords() + p.singles.count()
		return fmt.Errorf("kafka: %d queued messages did not reach a broker", left)
	}
	return nil
}

func record(m *message.Message) *kgo.Record {
	r := &kgo.Record{Key: []byte(m.Node + "/" + m.Subscription.String()), Value: m.JSON}
	for _, header := range [][2]string{
		{"node", m.Node},
		{"subscription", m.Subscription.String()},
		{"publisher", m.Publisher.String()},
		{"sequence-number", m.Number.String()},
		{"kind", m.Kind},
		{"event-time", m.Time.UTC().Format(time.RFC3339Nano)},
		{"source", m.Source.String()},
		{"transport", string(m.Transport)},
		{"encoding", string(m.Encoding)},
		{"content-type", "application/yang-data+json"},
	} {
		if header[1] != "" {
			r.Headers = append(r.Headers, kgo.RecordHeader{Key: header[0], Value: []byte(header[1])})
		}
	}
	return r
}

// A logger shows why a broker cannot be used, which a timeout alone would not.
type logger struct{ log *slog.Logger }

func (logger) Level() kgo.LogLevel { return kgo.LogLevelWarn }

func (l logger) Log(_ kgo.LogLevel, text string, pairs ...any) { l.log.Warn("kafka: "+text, pairs...) }
