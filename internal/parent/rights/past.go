package rights

import (
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A Past is what a user may read of a subscription that need no longer exist, such as one in the history.
type Past struct {
	reader  *Rights
	id      uint32
	list    *schema.Node
	rights  filter.Rights
	visible bool
}

// Past decides by a stand-in that has the subscription's id, kind and owner.
func (r *Rights) Past(id uint32, owner string) Past {
	list := r.rules.set.Root.At(model.SubscriptionList)
	entry := data.NewEntry(list, data.Uint32(id))
	if model.IsDynamic(id) {
		entry.Set("linecast:kind", data.Text("dynamic"))
		entry.Set("linecast:owner", data.Text(owner))
	} else {
		entry.Set("linecast:kind", data.Text("configured"))
	}

	above := r.mask.At(data.PathOf(list.Holder))
	at := above.Enter(list, entry)
	return Past{reader: r, id: id, list: list, rights: at, visible: above.Visible() && at.Visible()}
}

// Visible reports whether the subscription may be read at all.
func (p Past) Visible() bool { return p.visible }

// ShowsLeaf reports whether one of the subscription's leaves may be read.
func (p Past) ShowsLeaf(name string) bool { return p.rights.Enter(p.list.At(name), nil).Visible() }

// ShowsReceiver reports whether a receiver's state may be read, and its last error.
func (p Past) ShowsReceiver(name string) (state, lastError bool) {
	return p.showsOfReceiver(name, "state"), p.ShowsDelivery(name, "last-error")
}

// ShowsDelivery reports whether a leaf of a receiver's linecast:delivery may be read.
func (p Past) ShowsDelivery(receiver, leaf string) bool {
	return p.showsOfReceiver(receiver, "linecast:delivery", leaf)
}

// ShowsComponent reports whether a leaf of one publisher's share for a receiver may be read.
func (p Past) ShowsComponent(publisher uint32, receiver, leaf string) bool {
	holder := p.reader.publisherPath(publisher)
	list := holder.Last().Node.At("component")
	return p.reader.MayRead(holder.With(list, data.Uint32(p.id), data.Text(receiver)).Along(leaf))
}

func (p Past) showsOfReceiver(name string, steps ...string) bool {
	node := p.list.At("receivers/receiver")
	holder := p.rights.Enter(node.Holder, nil)
	at := holder.Enter(node, data.NewEntry(node, data.Text(name)))

	visible := holder.Visible() && at.Visible()
	for _, step := range steps {
		node = node.At(step)
		at = at.Enter(node, nil)
		visible = visible && at.Visible()
	}
	return visible
}
