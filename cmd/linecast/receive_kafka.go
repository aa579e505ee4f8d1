package main

import (
	"cmp"
	"crypto/tls"
	"flag"
	"fmt"
	"strings"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/receiver"
	"github.com/linecast/linecast/internal/receiver/kafka"
)

type kafkaOptions struct {
	config                                                  kafka.Config
	tls                                                     bool
	brokers, caFile, certificateFile, keyFile, passwordFile string
}

func (o *kafkaOptions) define(f *flags) {
	const leastRecord, mostRecord = 1024, 100_000_000
	o.config.Timeout, o.config.RecordBytes = kafka.DefaultTimeout, kafka.DefaultRecordBytes
	f.StringVar(&o.brokers, "kafka", "", "also write each message to Kafka, at the comma-separated `BROKERS`")
	f.StringVar(&o.config.Topic, "kafka-topic", "linecast", "the `TOPIC`")
	f.Var((*span)(&o.config.Timeout), "kafka-timeout", "the `TIME` after which a message that no broker has acknowledged gets a 503")
	f.Var(bounded[int]{&o.config.RecordBytes, leastRecord, mostRecord}, "kafka-record-bytes", "the `BYTES` of the largest record")
	f.BoolVar(&o.tls, "kafka-tls", false, "use TLS; --kafka-ca and --kafka-cert imply it")
	f.StringVar(&o.caFile, "kafka-ca", "", "trust the CAs in the PEM `FILE`, and not the system's")
	f.StringVar(&o.certificateFile, "kafka-cert", "", "present the client certificate in the PEM `FILE`")
	f.StringVar(&o.keyFile, "kafka-key", "", "the PEM `FILE` with its key (default the same file)")
	f.Var(choice[kafka.Mechanism]{&o.config.SASL, []kafka.Mechanism{kafka.Plain, kafka.SCRAM256, kafka.SCRAM512}},
		"kafka-sasl", "the SASL `MECHANISM`: plain, scram-sha-256 or scram-sha-512")
	f.StringVar(&o.config.User, "kafka-user", "", "the `USER` for SASL")
	f.StringVar(&o.passwordFile, "kafka-password-file", "", "the `FILE` with that user's password")
}

func (o *kafkaOptions) check(f *flags) (err error) {
	f.Visit(func(each *flag.Flag) {
		if strings.HasPrefix(each.Name, "kafka-") && o.brokers == "" {
			err = usageError("--" + each.Name + " needs --kafka")
		}
	})
	switch sasl := o.config.SASL != ""; {
	case sasl != (o.config.User != "") || sasl != (o.passwordFile != ""):
		return usageError("--kafka-sasl, --kafka-user and --kafka-password-file go together")
	case o.keyFile != "" && o.certificateFile == "":
		return usageError("--kafka-key needs --kafka-cert")
	case o.config.Topic == "":
		return usageError("--kafka-topic is empty")
	}
	return err
}

// open adds Kafka to the outputs, if it is asked for.
func (o *kafkaOptions) open(to *receiver.Config, lost func(error)) (closeKafka func() error, err error) {
	if o.brokers == "" {
		return func() error { return nil }, nil
	}
	o.config.Brokers, o.config.Lost, o.config.Log = strings.Fields(strings.ReplaceAll(o.brokers, ",", " ")), lost, to.Log
	if o.passwordFile != "" {
		if o.config.Password, err = readText(o.passwordFile); err != nil {
			return nil, fmt.Errorf("--kafka-password-file: %w", err)
		}
	}
	if o.tls || o.caFile+o.certificateFile != "" {
		if o.config.TLS, err = o.loadTLS(); err != nil {
			return nil, err
		}
	}
	producer, err := kafka.Open(o.config)
	if err != nil {
		return nil, fmt.Errorf("--kafka: %w", err)
	}
	to.Outputs = append(to.Outputs, producer.Write)
	return producer.Close, nil
}

func (o *kafkaOptions) loadTLS() (*tls.Config, error) {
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
