package alarms

import (
	"fmt"

	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/data"
)

func (a *Alarms) ofPublishers() (faults []fault) {
	about := func(list string, id uint32, kind string) key {
		node := a.config.Schema.Root.At(model.Publishers + "/" + list)
		return key{data.PathOf(node.Holder).With(node, data.Uint32(id)).String(), kind}
	}

	for _, agent := range a.config.Roster.Troubles() {
		add := func(k key, s severity, what string) {
			faults = append(faults, fault{k, s, fmt.Sprintf("publisher %d (%s) %s", agent.ID, agent.Source, what)})
		}

		switch {
		case agent.Missing:
			add(about("missing-publisher", agent.ID, model.PublisherMissing), major, "is missing: "+agent.Problem)
		case agent.Problem != "" && agent.Source == "feed":
			add(about("publisher", agent.ID, model.FeedExpired), major, "has no fresh data: "+agent.Problem)
		case agent.Problem != "":
			add(about("publisher", agent.ID, model.SourceFailing), minor, "is failing: "+agent.Problem)
		}
		if agent.RefusedClaims > 0 {
			add(about("publisher", agent.ID, model.ClaimRefused), minor,
				fmt.Sprintf("is refused %d of its claims", agent.RefusedClaims))
		}
	}
	return faults
}

// ofReceivers leaves the cause to linecast:delivery, as that may quote a receiver, which not every reader may see.
func (a *Alarms) ofReceivers() (faults []fault) {
	subscriptions := a.config.Schema.Root.At(model.SubscriptionList)
	receivers := subscriptions.At("receivers/receiver")

	for _, k := range a.config.Flows.Suspended() {
		path := data.PathOf(subscriptions.Holder).
			With(subscriptions, data.Uint32(k.Subscription)).
			With(receivers.Holder).
			With(receivers, data.Text(k.Receiver))
		text := fmt.Sprintf("receiver %s of subscription %d is suspended", k.Receiver, k.Subscription)
		faults = append(faults, fault{key{path.String(), model.ReceiverSuspended}, major, text})
	}
	return faults
}
