package cli

import (
	"cmp"
	"crypto/tls"
	"flag"
	"fmt"
	"strings"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/flags"
	"github.com/linecast/linecast/internal/files/plaintext"
	"github.com/linecast/linecast/internal/receiver"
	"github.com/linecast/linecast/internal/receiver/kafka"
)

// The range of --kafka-record-bytes.
const (
	smallestRecord = 1024
	largestRecord  = 100_000_000
)

type kafkaFlags struct {
	config          kafka.Config
	brokers         string
	tls             bool
	caFile          string
	certificateFile string
	keyFile         string
	passwordFile    string
}

func (o *kafkaFlags) define(f *command.Flags) {
	c := &o.config
	c.Format = kafka.Notification
	c.Timeout = kafka.DefaultTimeout
	c.RecordBytes = kafka.DefaultRecordBytes

	f.StringVar(&o.brokers, "kafka", "", "also write each message to Kafka, at the comma-separated `BROKERS`")
	f.StringVar(&c.Topic, "kafka-topic", "linecast", "the `TOPIC`")
	f.Var(command.Choice(&c.Format, kafka.Notification, kafka.TelemetryMessage), "kafka-format",
		"the `FORMAT` of a record: notification, as it came, or telemetry-message, in the IETF's wrapper")
	f.Var(command.Span(&c.Timeout), "kafka-timeout",
		"the `TIME` after which a message that no broker has acknowledged gets a 503")
	f.Var(command.Number(&c.RecordBytes, smallestRecord, largestRecord), "kafka-record-bytes",
		"the `BYTES` of the largest record")

	f.BoolVar(&o.tls, "kafka-tls", false, "use TLS; --kafka-ca and --kafka-cert imply it")
	f.StringVar(&o.caFile, "kafka-ca", "", "trust the CAs in the PEM `FILE`, and not the system's")
	f.StringVar(&o.certificateFile, "kafka-cert", "", "present the client certificate in the PEM `FILE`")
	f.StringVar(&o.keyFile, "kafka-key", "", "the PEM `FILE` with its key (default the same file)")

	f.Var(command.Choice(&c.SASL, kafka.Plain, kafka.SCRAM256, kafka.SCRAM512), "kafka-sasl",
		"the SASL `MECHANISM`: plain, scram-sha-256 or scram-sha-512")
	f.StringVar(&c.User, "kafka-user", "", "the `USER` for SASL")
	f.StringVar(&o.passwordFile, "kafka-password-file", "", "the `FILE` with that user's password")
}

func (o *kafkaFlags) check(f *command.Flags) error {
	var detail string
	f.Visit(func(each *flag.Flag) {
		if strings.HasPrefix(each.Name, "kafka-") {
			detail = each.Name
		}
	})

	sasl := o.config.SASL != ""
	switch {
	case sasl != (o.config.User != "") || sasl != (o.passwordFile != ""):
		return command.UsageError("--kafka-sasl, --kafka-user and --kafka-password-file go together")
	case o.keyFile != "" && o.certificateFile == "":
		return command.UsageError("--kafka-key needs --kafka-cert")
	case o.config.Topic == "":
		return command.UsageError("--kafka-topic is empty")
	case detail != "" && o.brokers == "":
		return command.Usagef("--%s needs --kafka", detail)
	}
	return nil
}

// open adds Kafka to the outputs, if it is asked for.
func (o *kafkaFlags) open(to *receiver.Config, lost func(error)) (closeKafka func() error, err error) {
	if o.brokers == "" {
		return func() error { return nil }, nil
	}

	config := o.config
	config.Brokers = flags.SplitAtCommas(o.brokers)
	config.Lost = lost
	config.Log = to.Log

	if o.passwordFile != "" {
		config.Password, err = plaintext.ReadLine(o.passwordFile)
		if err != nil {
			return nil, fmt.Errorf("--kafka-password-file: %w", err)
		}
	}

	if o.tls || o.caFile != "" || o.certificateFile != "" {
		config.TLS, err = o.loadTLS()
		if err != nil {
			return nil, err
		}
	}

	producer, err := kafka.Open(config)
	if err != nil {
		return nil, fmt.Errorf("--kafka: %w", err)
	}

	to.Outputs = append(to.Outputs, producer.Write)
	return producer.Close, nil
}

func (o *kafkaFlags) loadTLS() (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}

	if o.caFile != "" {
		authorities, err := pki.ReadCAs(o.caFile)
		if err != nil {
			return nil, fmt.Errorf("--kafka-ca: %w", err)
		}
		config.RootCAs = authorities.Value()
	}

	if o.certificateFile != "" {
		identity, err := pki.OperatorCertificate(o.certificateFile, cmp.Or(o.keyFile, o.certificateFile))
		if err != nil {
			return nil, fmt.Errorf("--kafka-cert and --kafka-key: %w", err)
		}
		config.Certificates = []tls.Certificate{*identity.Value()}
	}
	return config, nil
}
