package datastore

import (
	"slices"

	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// ownNodes are the top-level nodes that the parent owns. All others are for agents.
var ownNodes = []string{
	model.Subscriptions,
	model.Filters,
	model.Streams,
	model.Capabilities,
	model.NACM,
	model.Truststore,
	model.Keystore,
	model.Publishers,
	model.History,
	model.Ended,
	model.RecentCounts,
	model.AllowedActions,
	model.Monitoring,
	model.NETCONFState,
	model.Library,
	model.ModulesState,
}

// OwnClaims returns the paths of the top-level nodes that the parent owns.
func OwnClaims() []string {
	claims := make([]string, len(ownNodes))
	for i, name := range ownNodes {
		claims[i] = "/" + name
	}
	return claims
}

// Configures reports whether a top-level node is part of the configuration, and not something that agents report.
func Configures(top *schema.Node) bool {
	return top.Config && slices.Contains(ownNodes, top.Qualified())
}

// Configurable reports whether a path in a view is, or has in it, configuration.
func Configurable(view door.View, path data.Path) bool {
	if view == door.Operational {
		return false
	}
	return len(path) == 0 || (path.Last().Node.Config && Configures(path[0].Node))
}

// A Request is what the state data of one of the parent's nodes is wanted for.
type Request struct {
	door.Query
	// Reader has the user's rights. For a sample, which serves all subscriptions, it has the public ones.
	Reader *rights.Rights
	Sample bool
}

// Names reports whether the request is for a top-level node or something in it, and not for all data or a sample.
func (r Request) Names(top string) bool { return len(r.Path) > 0 && r.Path[0].Node.Qualified() == top }

// A Provider puts the state data of one top-level node into a tree. The reader's rights are applied afterwards.
type Provider func(root *data.Node, r Request)

// ownTree returns the parent's data in a view, as far as it is in the top-level nodes that are wanted.
func (r *Reader) ownTree(config *data.Node, request Request, wanted func(top data.Path) bool) *data.Node {
	// Without its state the unified view has no dynamic subscriptions either.
	withState := request.View == door.Operational ||
		(request.View == door.Unified && request.Content != door.ConfigContent)

	tree := data.New(config.Schema)
	state := data.New(config.Schema)
	for _, name := range ownNodes {
		top := wantedTop(tree.Schema, name, wanted)
		if top == nil {
			continue
		}
		if provide := r.Providers[name]; provide != nil && withState {
			provide(state, request)
		}

		switch configured := config.Lookup(top); {
		case state.Has(top):
			tree.Put(data.Merge(configured, state.Lookup(top)))
		case configured != nil:
			tree.Put(configured)
		case top.Config:
			tree.Put(data.New(top)) // It may have defaults.
		}
	}

	if request.View == door.Operational && request.Defaults != door.ReportAllTagged {
		// The operational datastore has the defaults that are in use (RFC 8342, 5.3).
		tree = withDefaults(tree, false)
	}

	// The alarms are the one top-level node that the parent may share with agents.
	provide := r.Providers[model.Alarms]
	if provide != nil && withState && wantedTop(tree.Schema, model.Alarms, wanted) != nil {
		provide(tree, request)
	}
	return tree
}

// wantedTop returns nil for a top-level node that is not wanted, or that a device's modules have removed.
func wantedTop(root *schema.Node, qualified string, wanted func(top data.Path) bool) *schema.Node {
	module, name := schema.SplitName(qualified)
	if top := root.Member(root.Set.Module(module), name); top != nil && wanted(data.PathOf(top)) {
		return top
	}
	return nil
}

// Sample returns the parent's own operational data in the top-level nodes that are wanted, and the configuration.
func (r *Reader) Sample(wanted func(top data.Path) bool) (operational, running *data.Node) {
	now := r.Running.Snapshot()
	request := Request{Query: door.Query{View: door.Operational}, Reader: now.Rules.Public(), Sample: true}
	return r.ownTree(now.Tree, request, wanted), now.Tree
}
