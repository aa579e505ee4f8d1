package alarms

import "github.com/linecast/linecast/internal/parent/model"

// An alarmType is an entry of the alarm-inventory.
type alarmType struct {
	id          string
	severities  []severity
	description string
}

var inventory = []alarmType{
	{
		model.PublisherMissing, []severity{major},
		"An agent has gone without saying goodbye. It clears when the agent returns, or is forgotten.",
	},
	{
		model.FeedExpired, []severity{major},
		"A feed has ended, or has written nothing for its --expire time. It clears at the next good line.",
	},
	{
		model.SourceFailing, []severity{minor},
		"A source cannot get some of its data. It clears when the source works again.",
	},
	{
		model.ClaimRefused, []severity{minor},
		"An agent claims data that another has, or that its credentials do not allow. It clears once all is granted.",
	},
	{
		model.ReceiverSuspended, []severity{major},
		"A receiver of a subscription gets no updates. It clears when the subscription resumes or ends.",
	},
	{
		model.CertificateExpiring, []severity{warning, major},
		"A certificate expires within 28 days (warning), or has expired (major). It clears when that is replaced.",
	},
}
