package rights

import (
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/dialect"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
)

// MayRead reports whether the node at a path may be read.
func (r *Rights) MayRead(path data.Path) bool { return r.mask.Shows(path) }

// MayReadSome reports whether there are keys with which a schema node may be read.
func (r *Rights) MayReadSome(node *schema.Node) bool {
	at := r.mask.Root()
	for _, step := range data.PathOf(node) {
		at = at.EnterAny(step.Node)
		if !at.Visible() {
			return false
		}
	}
	return true
}

// MayReadWhole reports whether all that a tree has at a path may be read.
func (r *Rights) MayReadWhole(tree *data.Node, path data.Path) bool {
	return data.Equal(r.Prune(tree.Along(path)).Find(path), tree.Find(path))
}

// ReadPolicy is Prune in the form that a publisher applies. Unlike Policy, it leaves secrets to the rules.
func (r *Rights) ReadPolicy() filter.Policy { return r.policy }

// Prune returns what may be read of a whole tree.
func (r *Rights) Prune(tree *data.Node) *data.Node { return r.mask.Root().Prune(tree) }

// MayReadPublisher reports whether the user may learn of a publisher by its id.
func (r *Rights) MayReadPublisher(id uint32) bool { return r.MayRead(r.publisherPath(id)) }

// MayReadClaims reports whether the user may learn what a publisher owns.
func (r *Rights) MayReadClaims(id uint32) bool { return r.MayRead(r.publisherPath(id).Along("claim")) }

func (r *Rights) publisherPath(id uint32) data.Path {
	list := r.rules.set.Root.At(model.Publishers + "/publisher")
	return data.PathOf(list.Holder).With(list, data.Uint32(id))
}

// MayReadSubscription reports whether a subscription may be read, given its entry with its kind and owner.
func (r *Rights) MayReadSubscription(entry *data.Node) bool {
	return r.mask.At(data.PathOf(entry.Schema.Holder)).Enter(entry.Schema, entry).Visible()
}

// ShowsPublishers reports whether a notification or an RPC's output has publisher ids that the user may read.
func (r *Rights) ShowsPublishers(message *schema.Node) bool {
	ids := dialect.Publishers(message)
	return ids != nil && r.mask.At(data.PathOf(ids)).Permitted()
}

// ListPublishers puts the ids in a notification or an RPC's output, if the user may read them there.
func (r *Rights) ListPublishers(message *data.Node, ids []uint32) {
	if r.ShowsPublishers(message.Schema) {
		dialect.SetPublishers(message, ids)
	}
}
