package datastore

import (
	"context"
	"fmt"
	"maps"
	"time"

	"github.com/linecast/linecast/internal/auth/secret"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/store"
)

// Stored is a database's contents, decoded.
type Stored struct {
	// Tree is the configuration, with the configured subscriptions in it.
	Tree     *data.Node
	Modified time.Time
	// Subscriptions are of both kinds, in order of id.
	Subscriptions []Subscription
	Terminations  []Termination
	// LastID is the highest subscription id that was ever stored.
	LastID uint32
	// Tolerated are the values that were kept as they are stored, though an edit could not write them.
	Tolerated []error
}

// A Subscription is what is stored of one.
type Subscription struct {
	ID uint32
	// Entry is the subscription as its list has it.
	Entry *data.Node
	// Owner is the subscriber, or the user who last wrote a configured subscription.
	Owner   rights.User
	Editors rights.Editors
	// Stream is the last segment of a dynamic subscription's uri, and empty for one that is pushed to a receiver.
	Stream string
}

// Row returns the subscription as the database has it.
func (s Subscription) Row() store.Subscription {
	holder := data.New(s.Entry.Schema.Holder)
	holder.Put(s.Entry)

	var editors []store.Editor
	for _, e := range s.Editors {
		editor := store.Editor{Name: e.User.Name, Groups: e.User.Groups, Receiver: e.Receiver, Setting: e.Setting}
		editors = append(editors, editor)
	}
	return store.Subscription{
		ID:          s.ID,
		Document:    string(codec.AppendMembers(nil, codec.JSON, holder)),
		Owner:       s.Owner.Name,
		OwnerGroups: s.Owner.Groups,
		Recovery:    s.Owner.Recovery,
		Stream:      s.Stream,
		Editors:     editors,
	}
}

// Decode reads a database's contents in a schema.
func Decode(set *schema.Set, secrets *secret.Box, contents store.Contents) (Stored, error) {
	stored := Stored{Tree: data.New(set.Root), Modified: contents.Modified, LastID: contents.LastID}
	tolerate := func(problem error) { stored.Tolerated = append(stored.Tolerated, problem) }
	decoder := codec.Decoder{Set: set, Tolerate: tolerate}
	for node, document := range contents.Config {
		tree, err := decodeConfig(decoder, secrets, node, document)
		if err != nil {
			return stored, fmt.Errorf("the stored configuration of %s: %w", node, err)
		}
		stored.Tree = data.Merge(stored.Tree, tree)
	}

	for _, row := range contents.Subscriptions {
		sub, err := decodeSubscription(decoder, row)
		if err != nil {
			return stored, fmt.Errorf("the stored subscription %d: %w", row.ID, err)
		}
		stored.Subscriptions = append(stored.Subscriptions, sub)
		if !model.IsDynamic(sub.ID) {
			stored.Tree.Reach(data.PathOf(sub.Entry.Schema.Holder)).Put(sub.Entry)
		}
	}
	return stored, nil
}

func decodeConfig(decoder codec.Decoder, secrets *secret.Box, node, document string) (*data.Node, error) {
	opened, err := secrets.OpenMembers(node, document)
	if err != nil {
		return nil, err
	}
	return decoder.Unmarshal([]byte(opened), codec.JSON)
}

func decodeSubscription(decoder codec.Decoder, row store.Subscription) (Subscription, error) {
	list := decoder.Set.Root.At(model.SubscriptionList)
	path := data.PathOf(list.Holder).With(list, data.Uint32(row.ID))
	document, err := codec.Read([]byte(row.Document), codec.JSON)
	if err != nil {
		return Subscription{}, err
	}
	tree, err := decoder.Resource(document, path)
	if err != nil {
		return Subscription{}, err
	}

	owner := rights.User{Name: row.Owner, Groups: row.OwnerGroups, Recovery: row.Recovery}
	sub := Subscription{ID: row.ID, Entry: tree.Find(path), Owner: owner, Stream: row.Stream}
	for _, e := range row.Editors {
		user := rights.User{Name: e.Name, Groups: e.Groups}
		sub.Editors = append(sub.Editors, rights.Editor{User: user, Receiver: e.Receiver, Setting: e.Setting})
	}
	return sub, nil
}

// commit writes the rows that an edit changes.
func (r *Running) commit(ctx context.Context, before, after Snapshot, request door.Edit, c Consequence) error {
	edit := store.Edit{Config: configRows(after.Tree), Modified: after.Modified, Put: c.Put, Delete: c.Delete}
	old := configRows(before.Tree)
	maps.DeleteFunc(edit.Config, func(node, document string) bool { return document == old[node] })
	edit.AddTerminations = r.TerminationRows(c.Terminations)
	for node, document := range edit.Config {
		edit.Config[node] = r.config.Secrets.SealMembers(node, document)
	}
	return r.Save(ctx, edit, configChangeEvent(request, before.Tree, after.Tree, after.Modified))
}

// Save commits rows. It is for a change that runs under Exclusively.
func (r *Running) Save(ctx context.Context, edit store.Edit, events ...store.Event) error {
	// A client that hangs up must not leave the outcome of the commit in doubt.
	err := r.config.Events.Append(context.WithoutCancel(ctx), edit, events...)
	if err == nil {
		return nil
	}
	r.config.Log.Error("cannot write the database", "error", err)
	const unchanged = "nothing was changed, because the database cannot be written: "
	return fault.New(fault.OperationFailed, "", unchanged+err.Error())
}

// configRows returns a document for each top-level node. Subscriptions have rows of their own.
func configRows(tree *data.Node) map[string]string {
	rows := map[string]string{}
	list := tree.Schema.At(model.SubscriptionList)
	for _, top := range tree.Schema.Members() {
		if !Configures(top) {
			continue
		}
		paths := []data.Path{data.PathOf(top)}
		if top == list.Holder {
			paths = pathsBeside(list)
		}
		rows[top.Qualified()] = string(codec.AppendMembers(nil, codec.JSON, tree.Extract(paths)))
	}
	return rows
}

func pathsBeside(node *schema.Node) []data.Path {
	var paths []data.Path
	for _, member := range node.Holder.Members() {
		if member != node {
			paths = append(paths, data.PathOf(member))
		}
	}
	return paths
}
