package subscription

import (
	"maps"
	"slices"

	"github.com/linecast/linecast/internal/parent/history/recent"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/data"
)

// AddRecentCounts puts into a tree the earlier values of the counters that the reader may read now,
// for the subscription that the path names.
func (q Inquiry) AddRecentCounts(root *data.Node) {
	container := root.Add(model.RecentCounts)
	sub := q.named()
	if sub == nil {
		return
	}

	entry := container.Add("subscription", data.Uint32(sub.ID))
	seen := q.Request.Reader.Past(sub.ID, sub.Owner.Name)
	for _, name := range slices.Sorted(maps.Keys(sub.receivers())) {
		showsTotal := func(leaf string) bool { return seen.ShowsDelivery(name, leaf) }
		if !showsTotal(acknowledgedLeaf) {
			continue
		}

		readings := q.Registry.config.Flows.Recent(sub.key(name))
		receiver := entry.Add("receiver", data.Text(name))
		addReadings(receiver, readings.Total, showsTotal)
		for _, id := range slices.Sorted(maps.Keys(readings.Publishers)) {
			showsShare := func(leaf string) bool { return seen.ShowsComponent(id, name, leaf) }
			if showsShare(acknowledgedLeaf) {
				addReadings(receiver.Add("publisher", data.Uint32(id)), readings.Publishers[id], showsShare)
			}
		}
	}
}

const (
	acknowledgedLeaf = "acknowledged-event-records"
	waitedLeaf       = "acknowledgement-time"
)

func addReadings(holder *data.Node, readings []recent.Reading, shows func(leaf string) bool) {
	withWaits := shows(waitedLeaf)
	for _, reading := range readings {
		n := holder.Add("reading", data.Uint32(uint32(reading.Age.Milliseconds())))
		n.Set(acknowledgedLeaf, data.Uint64(reading.Acknowledged))
		if withWaits {
			n.Set(waitedLeaf, data.Uint64(uint64(reading.Waited.Microseconds())))
		}
	}
}
