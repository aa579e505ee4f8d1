package engine

import (
	"cmp"

	"github.com/linecast/linecast/internal/link"
)

// complain records why updates are not getting through, or with nil that they are.
func (q *queue) complain(err error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	problem := ""
	if err != nil {
		problem = err.Error()
	} else {
		q.reached()
	}
	if problem != q.status.Problem && err != nil {
		q.log.Warn("cannot deliver", "error", err)
	}
	if problem != q.status.Problem {
		q.notable.Raise()
	}
	q.status.Problem = problem
	q.changed = true
}

// takeStatus returns the status and starts its counts anew.
func (q *queue) takeStatus() (status link.Status, changed, empty bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.status.Queued = uint32(len(q.updates))
	status, changed = q.status, q.changed
	status.Problem = cmp.Or(status.Problem, q.flaw)
	q.status.Counts = link.Counts{}
	q.changed = false
	return status, changed, len(q.updates) == 0
}

// noteFlaw records why the filter could not be evaluated, or with nil that it could.
func (q *queue) noteFlaw(err error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	flaw := ""
	if err != nil {
		flaw = "cannot evaluate the filter: " + err.Error()
	}
	if flaw != q.flaw && err != nil {
		q.log.Warn(flaw)
	}
	if flaw != q.flaw {
		q.changed = true
		q.notable.Raise()
	}
	q.flaw = flaw
}
