package kafka

import (
	"context"
	"errors"
	"sync"

	"github.com/twmb/franz-go/pkg/kgo"
	"golang.org/x/sync/semaphore"

	"github.com/linecast/linecast/internal/receiver/message"
)

var errBacklog = errors.New("too many messages wait to be written one by one; " +
	"lower --kafka-record-bytes to the topic's max.message.bytes")

// singles writes messages one at a time, each in a batch of its own. A broker's MESSAGE_TOO_LARGE is about a batch,
// and fails all that waits for the partition; only this tells which message, if any, is too large.
type singles struct {
	client *kgo.Client
	queue  chan func()
	room   *semaphore.Weighted
	stop   context.CancelFunc
	worker sync.WaitGroup
}

func openSingles(options []kgo.Opt) (*singles, error) {
	client, err := kgo.NewClient(options...)
	if err != nil {
		return nil, err
	}

	ctx, stop := context.WithCancel(context.Background())
	s := &singles{
		client: client,
		queue:  make(chan func(), bufferedRecords),
		room:   semaphore.NewWeighted(bufferedBytes),
		stop:   stop,
	}
	s.worker.Go(func() {
		for {
			select {
			case next := <-s.queue:
				next()
			case <-ctx.Done():
				return
			}
		}
	})
	return s, nil
}

// add does not wait. It calls done with the outcome.
func (s *singles) add(ctx context.Context, m *message.Message, done func(error)) {
	size := int64(len(m.JSON))
	if !s.room.TryAcquire(size) {
		done(errBacklog)
		return
	}

	write := func() {
		defer s.room.Release(size)
		done(s.client.ProduceSync(ctx, record(m)).FirstErr())
	}
	select {
	case s.queue <- write:
	default:
		s.room.Release(size)
		done(errBacklog)
	}
}

// flush waits until nothing is queued.
func (s *singles) flush(ctx context.Context) error {
	err := s.room.Acquire(ctx, bufferedBytes)
	if err == nil {
		s.room.Release(bufferedBytes)
	}
	return err
}

func (s *singles) count() int64 { return int64(len(s.queue)) + s.client.BufferedProduceRecords() }

func (s *singles) close() {
	s.stop()
	s.client.Close()
	s.worker.Wait()
}
