package datastore

import (
	"fmt"
	"time"

	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/yang/fault"
)

// A Lock is a session's sole right to edit the configuration (RFC 6241, 7.5).
type Lock struct {
	Session uint32
	Since   time.Time
}

// CurrentLock returns nil if there is none.
func (r *Running) CurrentLock() *Lock { return r.lock.Load() }

// Lock waits for an edit that is being committed.
func (r *Running) Lock(session uint32) error {
	r.editing.Lock()
	defer r.editing.Unlock()
	if held := r.lock.Load(); held != nil {
		return held.refuse(fault.LockDenied)
	}
	r.lock.Store(&Lock{Session: session, Since: time.Now()})
	r.config.Changed()
	return nil
}

// Unlock follows RFC 6241, 7.6.
func (r *Running) Unlock(session uint32) error {
	switch held := r.lock.Load(); {
	case held == nil:
		return fault.New(fault.OperationFailed, "", "the configuration is not locked")
	case held.Session != session:
		return held.refuse(fault.OperationFailed)
	}
	r.lock.Store(nil)
	r.config.Changed()
	return nil
}

// checkLock gives the tag of RFC 6241, 7.5 and RFC 8040, 1.4.
func (r *Running) checkLock(edit door.Edit) error {
	if held := r.lock.Load(); held != nil && held.Session != edit.Session.Number() && !edit.Trial {
		return held.refuse(fault.InUse)
	}
	return nil
}

func (l *Lock) refuse(tag fault.Tag) error {
	const message = "NETCONF session %d has locked the configuration, until it unlocks, ends, or kill-session ends it"
	return &fault.Error{Tag: tag, Message: fmt.Sprintf(message, l.Session), LockHolder: l.Session}
}
