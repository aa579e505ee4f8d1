package roster

import (
	"maps"
	"slices"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/parent/instance"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/parent/terms"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
)

const allChanges = "config-changes state-changes"

// AddCapabilities shows the Global Capability (RFC 9196). For each capability the first entry that has it counts.
// For a sample, which serves all subscriptions, no claim's keys are shown: a limit is that of the whole list.
func (r *Roster) AddCapabilities(root *data.Node, reader *rights.Rights, sample bool) {
	system := root.Add(model.Capabilities)
	addDefaults(addOffer(system))

	operational := system.Add("datastore-capabilities", data.Identity("ietf-datastores:operational"))
	offerAt := func(selector string) *data.Node {
		entry := operational.Add("per-node-capabilities")
		value, _ := data.Parse(entry.Schema.At("node-selector"), data.Literal{Text: selector}) // It has been parsed.
		entry.Set("node-selector", value)
		return addOffer(entry)
	}

	table := r.Table()
	notOnChange := table.declaredNotOnChange()
	slices.Sort(notOnChange)
	for _, path := range slices.Compact(notOnChange) {
		if mayName(r.config.Schema, path, reader) {
			offerAt(path).Set("on-change-supported", data.Text(""))
		}
	}

	limits := table.limitsByNode(reader, sample)
	for _, selector := range slices.Backward(slices.Sorted(maps.Keys(limits))) { // A node before its ancestors.
		setLimits(offerAt(selector), limits[selector])
	}
}

func addDefaults(offer *data.Node) {
	offer.Set("periodic-notifications-supported", data.Text(allChanges))
	offer.Set("on-change-supported", data.Text(allChanges))
	offer.Set("ietf-yp-observation:yang-push-observation-time-supported", data.Bool(true))
	offer.Set(model.Revisions+"yang-push-module-revision-supported", data.Bool(true))
	setLimits(offer, link.Capability{})

	envelope := offer.Add("ietf-yp-notification:notification-metadata")
	envelope.Set("envelope", data.Bool(true))
	envelope.Add("metadata").Set("hostname-sequence-number", data.Bool(true))

	transports := offer.Add("ietf-yp-transport-capabilities:transport-capabilities")
	addTransport(transports, instance.HTTPSTransport,
		data.Identity("ietf-tls-common:tls12"), data.Identity("ietf-tls-common:tls13"))
	addTransport(transports, instance.UDPTransport, data.Identity("ietf-yp-transport-capabilities:dtls12"))
}

func addTransport(holder *data.Node, transport string, security ...data.Value) {
	entry := holder.Add("transport-capability", data.Identity(transport))
	entry.Set("security-protocol", security...)
	entry.Set("encoding-format",
		terms.EncodingIdentity(codec.JSON), terms.EncodingIdentity(codec.XML), terms.EncodingIdentity(codec.CBOR))
}

// mayName reports whether the reader may see the node at a path without keys.
func mayName(set *schema.Set, text string, reader *rights.Rights) bool {
	selection, _ := filter.Parse(set, text) // What does not parse selects nothing.
	paths, _ := selection.Paths()
	return slices.ContainsFunc(paths, func(path filter.Path) bool {
		return len(path) > 0 && reader.MayRead(data.PathOf(path[len(path)-1].Node))
	})
}

// limitsByNode returns the claims whose publishers have limits, as far as the reader may read them.
func (t *Table) limitsByNode(reader *rights.Rights, withoutKeys bool) map[string]link.Capability {
	limits := map[string]link.Capability{}
	for _, h := range t.holdings {
		own := h.publisher.hello.Capability
		if own.MinPeriod <= model.Centisecond && own.MinDampening == 0 {
			continue
		}
		for _, c := range h.granted {
			selector := c.path.String()
			if withoutKeys {
				selector = c.path.Last().Node.Path()
			} else if !reader.MayRead(c.path) {
				continue
			}
			limits[selector] = link.Capability{
				MinPeriod:    max(own.MinPeriod, limits[selector].MinPeriod),
				MinDampening: max(own.MinDampening, limits[selector].MinDampening),
			}
		}
	}
	return limits
}

func addOffer(holder *data.Node) *data.Node {
	offer := holder.Add("ietf-notification-capabilities:subscription-capabilities")
	offer.Set("supported-excluded-change-type", data.Text("all")) // Its default is "none", in each entry.
	return offer
}

func setLimits(n *data.Node, c link.Capability) {
	n.Set("minimum-update-period", data.Uint32(max(model.Centiseconds(c.MinPeriod), 1)))
	n.Set("minimum-dampening-period", data.Uint32(model.Centiseconds(c.MinDampening)))
}
