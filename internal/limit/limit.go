// Package limit has the bounds on what clients may ask of a parent, and the words for going past one.
package limit

import (
	"fmt"
	"time"
)

// A Flag is the name by which an operator adjusts a limit.
type Flag string

// The flags of the parent's limits.
const (
	Body              Flag = "max-body"
	Bodies            Flag = "max-bodies"
	Depth             Flag = "max-depth"
	Nodes             Flag = "max-nodes"
	Entries           Flag = "max-entries"
	Edits             Flag = "max-edits"
	XPathLength       Flag = "max-xpath-length"
	XPathSteps        Flag = "max-xpath-steps"
	Subscriptions     Flag = "max-subscriptions"
	UserSubscriptions Flag = "max-user-subscriptions"
	Rate              Flag = "max-rate"
	Requests          Flag = "max-requests"
	Connections       Flag = "max-connections"
	Anonymous         Flag = "max-anonymous-connections"
	Streams           Flag = "max-streams"
	BodyTime          Flag = "max-body-time"
	WriteTime         Flag = "max-write-time"
	QueueBytes        Flag = "max-queue-bytes"
)

// Exceeded words a refusal, as in "the body is too large: the limit is 100 bytes (--max-body)".
func (f Flag) Exceeded(problem string, most int, unit string) string {
	return fmt.Sprintf("%s: the limit is %d %s (--%s)", problem, most, unit, f)
}

// Expired is Exceeded for a limit on time.
func (f Flag) Expired(problem string, most time.Duration) string {
	return fmt.Sprintf("%s: the limit is %s (--%s)", problem, most, f)
}

// Limits has a value for each Flag. They apply to what is asked from now on, never to what is stored.
type Limits struct {
	Body, Bodies, Depth, Nodes, Entries, Edits int
	XPathLength, XPathSteps                    int
	Subscriptions, UserSubscriptions           int
	Rate, Requests, Streams, Connections       int
	Anonymous                                  int
	BodyTime, WriteTime                        time.Duration
	QueueBytes                                 int
}

// Defaults leave room for one user to write 10,000 subscriptions, in one request or in a request each.
func Defaults() Limits {
	return Limits{
		Body: 16 << 20, Bodies: 64 << 20, Depth: 64, Nodes: 500_000, Entries: 50_000, Edits: 2000,
		XPathLength: 64 << 10, XPathSteps: 2_000_000,
		Subscriptions: 50_000, UserSubscriptions: 20_000,
		Rate: 5000, Requests: 1000, Streams: 20_000, Connections: 4096, Anonymous: 256,
		BodyTime: time.Minute, WriteTime: 30 * time.Second,
		QueueBytes: 32 << 20,
	}
}
