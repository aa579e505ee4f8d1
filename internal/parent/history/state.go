package history

import (
	"context"
	"math"
	"time"

	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/store"
)

// endedShown is how long an ended subscription stays in the list.
const endedShown = time.Hour

// AddChanges puts into a tree the history that a path asks for, as far as the reader may see it.
// ownerOf finds a subscription that is in force, whose first change may not be written yet.
func (h *History) AddChanges(
	root *data.Node, path data.Path, reader *rights.Rights, ownerOf func(id uint32) (string, bool),
) {
	container := root.Add(model.History)
	first, last := uint32(0), uint32(math.MaxUint32)
	if len(path) > 1 && path[1].Keys != nil {
		first = model.ID(path[1].Keys)
		last = first
		if owner, exists := ownerOf(first); exists && reader.Past(first, owner).Visible() {
			container.Add("subscription", data.Uint32(first))
		}
	}

	changes, err := h.store.History(context.Background(), first, last)
	if err != nil {
		h.log.Error("cannot read the history of subscriptions", "error", err)
	}
	var (
		past  rights.Past
		entry *data.Node
	)
	for i, change := range changes {
		if i == 0 || change.Subscription != changes[i-1].Subscription {
			past = reader.Past(change.Subscription, change.Owner)
			if past.Visible() {
				entry = container.Add("subscription", data.Uint32(change.Subscription))
			}
		}
		if past.Visible() {
			change.Detail = reader.Cause(change.Detail)
			addChange(entry, change, past)
		}
	}
}

func addChange(holder *data.Node, change store.Change, past rights.Past) {
	shown, withDetail := true, true
	if change.Receiver != "" {
		shown, withDetail = past.ShowsReceiver(change.Receiver)
	}
	if !shown {
		return
	}

	n := holder.Add("change", data.Uint64(change.Number))
	n.Set("time", data.Time(change.Time))
	n.Set("event", data.Text(change.Event))
	if change.Receiver != "" {
		n.Set("receiver", data.Text(change.Receiver))
	}
	if withDetail && change.Detail != "" {
		n.Set("detail", data.Text(change.Detail))
	}

	ids := make([]data.Value, len(change.Publishers))
	for i, id := range change.Publishers {
		ids[i] = data.Uint32(id)
	}
	n.Set("publisher", ids...)
}

// AddEnded puts into a tree the dynamic subscriptions that have ended lately, as far as the reader may see them.
func (h *History) AddEnded(root *data.Node, reader *rights.Rights) {
	endings, err := h.store.Endings(context.Background())
	if err != nil {
		h.log.Error("cannot read the ended subscriptions", "error", err)
	}

	container := root.Add(model.Ended)
	for _, ending := range endings {
		past := reader.Past(ending.Subscription, ending.Owner)
		if !past.Visible() || time.Since(ending.Time) >= endedShown {
			continue
		}

		n := container.Add("subscription", data.Uint32(ending.Subscription))
		n.Set("time", data.Time(ending.Time))
		n.Set("reason", data.Text(ending.Reason))
		copyLeaf := func(name, origin, text string) {
			if text != "" && past.ShowsLeaf(origin) {
				n.Set(name, data.Text(text))
			}
		}
		copyLeaf("owner", "linecast:owner", ending.Owner)
		copyLeaf("xpath-filter", model.XPathFilterLeaf, ending.Filter)
		copyLeaf("stream", "stream", ending.Stream)
	}
}
