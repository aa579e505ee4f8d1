package flow

import (
	"context"

	"github.com/linecast/linecast/internal/parent/flow/order"
)

// A round grows a goroutine's stack to more than all else that a flow has, and most flows then wait for days.
// So a runner does each wait on a new goroutine, and has none while it waits only to be woken or answered.
// One goroutine at a time has the runner, and Flows.running counts it from start to finish.

func (r *runner) start(ctx context.Context) {
	r.flows.running.Add(1)
	go func() {
		r.awaitPredecessor(ctx)
		r.flows.giveTurn(r.flow)
		r.run(ctx)
	}()
}

func (r *runner) awaitPredecessor(ctx context.Context) {
	for r.predecessor != nil {
		select {
		case <-ctx.Done():
			return
		case <-r.predecessor.done:
			r.predecessor = nil
		case <-r.wake:
			r.release()
		}
	}
}

// run goes on until the next wait.
func (r *runner) run(ctx context.Context) {
	for r.state.Stage() != order.Finished {
		event := r.nextEvent(ctx)
		if ctx.Err() != nil {
			break
		}
		r.step(ctx, event)

		switch {
		case r.isIdle():
			r.park(func() { go r.run(ctx) })
			return
		case r.state.Stage() == order.Waiting, len(r.assigned) > 0:
			go r.run(ctx)
			return
		}
	}
	r.finish(ctx)
}

// isIdle reports whether nothing but rouse or the courier can end the runner's wait.
// A relay raises the signal without rouse.
func (r *runner) isIdle() bool {
	if r.state.Stage() != order.Waiting || r.relay != nil || r.backlog.cursor != nil {
		return false
	}
	retry, deadline, stop := r.state.Alarms()
	return retry.IsZero() && deadline.IsZero() && stop.IsZero()
}

// park has resume called once, when the wait is over.
func (r *runner) park(resume func()) {
	outcome := r.courier.outcome // From the next line on, another goroutine may have the runner.
	r.resume.Store(&resume)
	if len(r.wake) > 0 || len(outcome) > 0 {
		r.unpark()
	}
}

// rouse has the runner make another round. It does not block, and takes no lock.
func (f *flow) rouse() {
	f.wake.Raise()
	f.unpark()
}

// rouseAll lets each runner see that its context has ended. One that has yet to get its turn sees that by itself.
func (fs *Flows) rouseAll() {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	for _, f := range fs.speaking {
		f.rouse()
	}
}

func (f *flow) unpark() {
	if resume := f.resume.Swap(nil); resume != nil {
		(*resume)()
	}
}

func (r *runner) finish(ctx context.Context) {
	defer r.flows.running.Done()
	r.courier.stop()

	if r.roundSettled != nil {
		close(r.roundSettled)
	}
	if r.state.Stage() == order.Finished && r.round.terminated != nil {
		r.round.terminated()
	}
	if ctx.Err() != nil {
		return // The parent is stopping, and a request that is still open may refer to the flow.
	}
	r.flows.remove(r.flow)
	r.release()
	close(r.done)
}
