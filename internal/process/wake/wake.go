// Package wake tells a goroutine that there is something to look at, without ever blocking or queueing.
package wake

// A Signal holds at most one wake-up. Receive from it to wait.
type Signal chan struct{}

// New returns a signal that is not raised.
func New() Signal { return make(Signal, 1) }

// Raise wakes the waiter, now or when it next waits.
func (s Signal) Raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}
