package netconf

import (
	"errors"
	"slices"

	"github.com/linecast/linecast/internal/auth/audit"
	"github.com/linecast/linecast/internal/parent/admission"
	"github.com/linecast/linecast/internal/parent/door"
)

// reads change nothing that another session could notice.
var reads = []string{
	"/ietf-netconf:get",
	"/ietf-netconf:get-config",
	"/ietf-netconf-nmda:get-data",
	"/ietf-netconf-monitoring:get-schema",
	"/ietf-netconf:close-session",
	"/notifications:create-subscription",
}

// audit logs all but the reads that nobody refused. The session may be nil.
func (c *connection) audit(session *door.Session, method, operation string, err error) {
	entry := audit.NewEntry(c.identity, err)
	if overload, ok := errors.AsType[*admission.Overload](err); ok && !overload.Shared {
		entry.Outcome = audit.Throttled
	}
	if slices.Contains(reads, operation) && !entry.Outcome.Refused() {
		return
	}

	entry.From = c.ssh.RemoteAddr().String()
	entry.Session = session.Number()
	entry.Method = method
	entry.Path = operation
	c.Audit.Record(entry)
}
