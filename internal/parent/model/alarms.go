package model

// Nodes of ietf-alarms. A device's own copy of that module may lack them.
const (
	Alarms            = "ietf-alarms:alarms"
	AlarmList         = Alarms + "/alarm-list/alarm"
	AlarmNotification = "ietf-alarms:alarm-notification"
)

// The types of the parent's alarms, and their module.
const (
	AlarmTypesModule    = "linecast-alarms"
	PublisherMissing    = AlarmTypesModule + ":publisher-missing"
	FeedExpired         = AlarmTypesModule + ":feed-expired"
	SourceFailing       = AlarmTypesModule + ":source-failing"
	ClaimRefused        = AlarmTypesModule + ":claim-refused"
	ReceiverSuspended   = AlarmTypesModule + ":receiver-suspended"
	CertificateExpiring = AlarmTypesModule + ":certificate-expiring"
)

// AlarmTypes lists them all.
var AlarmTypes = []string{
	PublisherMissing, FeedExpired, SourceFailing, ClaimRefused, ReceiverSuspended, CertificateExpiring,
}
