// Package model has the names and units of the built-in YANG modules that several of the parent's packages use.
// It has no state.
package model

import (
	"time"

	"github.com/linecast/linecast/internal/yang/data"
)

// Module names, as prefixes.
const (
	SN  = "ietf-subscribed-notifications:"
	YP  = "ietf-yang-push:"
	SNR = "ietf-subscribed-notif-receivers:"
	NC  = "ietf-netconf:"
	NCN = "ietf-netconf-notifications:"
)

// Nodes, from the root.
const (
	Subscriptions    = SN + "subscriptions"
	SubscriptionList = Subscriptions + "/subscription"
	InstanceList     = Subscriptions + "/" + SNR + "receiver-instances/receiver-instance"
	Filters          = SN + "filters"
	Streams          = SN + "streams"
	NACM             = "ietf-netconf-acm:nacm"
	Truststore       = "ietf-truststore:truststore"
	Keystore         = "ietf-keystore:keystore"
	Capabilities     = "ietf-system-capabilities:system-capabilities"
	Monitoring       = "ietf-restconf-monitoring:restconf-state"
	NETCONFState     = "ietf-netconf-monitoring:netconf-state"
	Library          = "ietf-yang-library:yang-library"
	ModulesState     = "ietf-yang-library:modules-state"
	Publishers       = "linecast:publishers"
	History          = "linecast:history"
	Ended            = "linecast:ended-subscriptions"
	ConfigChange     = NCN + "netconf-config-change"
	RecentCounts     = "linecast:recent-counts"
	AllowedActions   = "linecast:allowed-actions"
)

// Leaves of a subscription.
const (
	InstanceLeaf    = "linecast:receiver-instance"
	SessionLeaf     = "linecast:netconf-session"
	XPathFilterLeaf = YP + "datastore-xpath-filter"
)

// Revisions is the prefix of the nodes that say which schema a subscription's messages follow.
const Revisions = "ietf-yang-push-revision:"

// StreamName is the one event stream, which has every event (RFC 8639, 2.1).
const StreamName = "NETCONF"

// StreamDescription describes that stream.
const StreamDescription = "Changes of the configuration, and the notifications that sources raise."

// FirstDynamicID leaves the lower half of the ids to configured subscriptions (RFC 8639, 6).
const FirstDynamicID = 1 << 31

// IsDynamic reports whether an id is that of a dynamic subscription.
func IsDynamic(id uint32) bool { return id >= FirstDynamicID }

// ID returns the key of a subscription, from its keys.
func ID(keys []data.Value) uint32 { return uint32(keys[0].Uint()) }

// Centisecond is the unit of periods (RFC 8641, 4.2).
const Centisecond = 10 * time.Millisecond

// Centiseconds rounds up.
func Centiseconds(d time.Duration) uint32 { return uint32((d + Centisecond - 1) / Centisecond) }

// Enveloped reports whether a configuration switches the envelope on (draft-ietf-netconf-notif-envelope-04, 4).
func Enveloped(config *data.Node) bool {
	return config.Get(Subscriptions + "/ietf-yp-notification:enable-notification-envelope").Bool()
}
