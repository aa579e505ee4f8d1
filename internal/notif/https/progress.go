package https

import (
	"context"
	"time"

	"github.com/linecast/linecast/internal/notif/https/h2"
)

// lookInterval is how often a wait looks for progress.
const lookInterval = stallTimeout / 10

// untilStalled returns a context that ends with errTimeout once the gauge has stood still for stallTimeout.
func untilStalled(ctx context.Context, gauge h2.Gauge) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(ctx)
	progressed := time.Now()
	earlier := gauge.Position()

	// Most waits end before the first look, and so need no goroutine.
	first := time.AfterFunc(lookInterval, func() {
		for ticks := time.Tick(lookInterval); time.Since(progressed) < stallTimeout; {
			select {
			case <-ctx.Done():
				return
			case <-ticks:
			}
			current := gauge.Position()
			if current.Passes(earlier) {
				progressed = time.Now()
			}
			earlier = current
		}
		cancel(errTimeout)
	})
	return ctx, func() {
		first.Stop()
		cancel(nil)
	}
}

// Position is that of the newest connection toward the receiver.
func (r *receiver) Position() h2.Position {
	if p := r.approached.Load(); p != nil {
		if s := p.socket.Load(); s != nil {
			return s.Position()
		}
	}
	return h2.Position{}
}
