package auth

import (
	"context"
	"time"
)

// recheckInterval is how long a stream or a session can outlast the revocation of its credentials.
const recheckInterval = time.Second

// AwaitLapse returns why the credentials are no longer good, or nil if ctx ends first.
func (i Identity) AwaitLapse(ctx context.Context) error {
	var expired <-chan time.Time
	if !i.Expiry.IsZero() {
		expired = time.After(time.Until(i.Expiry))
	}
	for tick := time.Tick(recheckInterval); ; {
		select {
		case <-ctx.Done():
			return nil
		case <-expired:
		case <-tick:
		}
		if err := i.Recheck(); err != nil {
			return err
		}
	}
}
