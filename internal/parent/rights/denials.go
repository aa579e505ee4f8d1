package rights

import (
	"sync/atomic"

	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
)

// Denials counts what the rules have refused (RFC 8341, 3.5.2). The zero value is ready.
type Denials struct{ Operations, Writes, Notifications atomic.Uint32 }

// IsDenial reports whether an error is a refusal by the rules.
func IsDenial(err error) bool { return err != nil && fault.From(err).Tag == fault.AccessDenied }

// AddState puts the counters into a tree.
func (d *Denials) AddState(root *data.Node) {
	container := root.Add(model.NACM)
	container.Set("denied-operations", data.Uint32(d.Operations.Load()))
	container.Set("denied-data-writes", data.Uint32(d.Writes.Load()))
	container.Set("denied-notifications", data.Uint32(d.Notifications.Load()))
}
