package parent

import (
	"context"
	"strings"

	"github.com/linecast/linecast/internal/parent/datastore"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/stream"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/library"
	"github.com/linecast/linecast/internal/yang/schema"
)

var _ door.Door = (*Parent)(nil)

// Schema is that of door.Door.
func (p *Parent) Schema() *schema.Set { return p.config.Schema }

// Library is that of door.Door.
func (p *Parent) Library() *library.Library { return p.library }

// Configurable is that of door.Door.
func (*Parent) Configurable(view door.View, path data.Path) bool {
	return datastore.Configurable(view, path)
}

// Read is that of door.Door.
func (p *Parent) Read(ctx context.Context, q door.Query) (door.Answer, error) {
	return p.reader.Read(ctx, q)
}

// Edit is that of door.Door.
func (p *Parent) Edit(ctx context.Context, edit door.Edit) (door.Outcome, error) {
	return p.running.Edit(ctx, edit, p.subscriptions.Review)
}

// Call is that of door.Door.
func (p *Parent) Call(ctx context.Context, call door.Call) (*data.Node, error) {
	return p.running.Call(ctx, call, p.operation(call.Operation()))
}

// Admit is that of door.Door.
func (p *Parent) Admit(call door.Call) (*data.Node, error) { return p.running.Admit(call) }

// Sessions is that of door.Door.
func (p *Parent) Sessions() door.Sessions { return p.sessions }

// operation returns nil for one that linecast does not run.
func (p *Parent) operation(node *schema.Node) datastore.Operation {
	switch strings.TrimPrefix(node.Path(), "/") {
	case model.SN + "establish-subscription":
		return p.subscriptions.Establish
	case model.SN + "modify-subscription":
		return p.subscriptions.Modify
	case model.SN + "delete-subscription":
		return p.subscriptions.Delete
	case model.SN + "kill-subscription":
		return p.subscriptions.Kill
	case model.YP + "resync-subscription":
		return p.subscriptions.Resync
	case model.SubscriptionList + "/receivers/receiver/reset":
		return p.subscriptions.Reset
	case model.SubscriptionList + "/linecast:accept-edits":
		return p.subscriptions.AcceptEdits
	case model.InstanceList + "/linecast:test":
		return p.subscriptions.TestReceiver
	case model.Publishers + "/missing-publisher/forget":
		return p.roster.Forget
	case model.NC + "kill-session":
		return p.sessions.Kill
	case "linecast:explain":
		return p.subscriptions.Explain
	case "linecast:browse":
		return p.running.Browse
	}
	return nil
}

// Open is that of door.Door.
func (p *Parent) Open(o door.Opening) (door.Stream, error) {
	if o.Session != nil {
		return p.subscriptions.OpenInSession(o.Session, o.Subscription)
	}
	if o.Events == nil && o.Probe {
		return nil, p.subscriptions.Probe(o.User, o.Name)
	}
	if o.Events == nil {
		return p.subscriptions.Open(o.User, o.Name)
	}
	events := stream.Events{
		Schema:      p.config.Schema,
		Log:         p.events,
		RightsOf:    p.running.RightsOf,
		Denials:     p.denials,
		XPathLength: p.config.Limits.XPathLength,
	}
	return events.Follow(o.User, o.Name, *o.Events)
}
