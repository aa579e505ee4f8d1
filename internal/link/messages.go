// Package link is what the parent and an agent say to each other.
//
// The agent opens a session with a Hello and then sends Reports; the parent sends Assignments.
// An assignment states what should be, not what to do, so a restart of either side is no special case.
// Each message is a line of JSON, and unknown members are ignored.
package link

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/filter"
)

// Version changes when an older peer would misread a message.
const Version = 1

const (
	// Heartbeat is the longest time between two reports, and the longest that news waits for one.
	Heartbeat = 500 * time.Millisecond
	// QuietHeartbeat is the longest time between two reports to a parent that asks for counts.
	QuietHeartbeat = 2 * time.Second
	// DrainTime is how long updates that were queued on old terms may take before they are dropped.
	DrainTime = 2 * time.Second
	// Patience is how long the parent waits for a report or an acknowledgement before it cuts the agent off.
	Patience = 4 * time.Second
	// QuietPatience is Patience for the reports of a quiet agent, which may be just as late as those of any other.
	QuietPatience = Patience - Heartbeat + QuietHeartbeat
)

// NextBeat returns the next multiple of an interval. It is the same instant in all processes, so that the parent wakes
// once for all agents, and it falls between the instants of samples.
func NextBeat(now time.Time, interval time.Duration) time.Time {
	const phase = 255 * time.Millisecond
	return now.Add(interval - time.Duration(now.Add(-phase).UnixNano())%interval)
}

// Hello registers an agent.
type Hello struct {
	Version    int    `json:"version"`
	ID         uint32 `json:"id"`
	SourcePort uint16 `json:"source-port"`
	Source     string `json:"source"`
	Simulated  bool   `json:"simulated,omitempty"`
	// Name is empty for an agent that has none.
	Name string `json:"name,omitempty"`
	// Instance differs for each process, which tells a reconnection from a second agent with the same id.
	Instance string `json:"instance"`
	// SourceAddress is empty where routing decides.
	SourceAddress string `json:"source-address,omitempty"`
	// CombinesRights is set by an agent that applies the Within of a policy. One that does not is given none to run on.
	CombinesRights bool `json:"combines-rights,omitempty"`
	// MasksReads is set by an agent that applies the Policy and Encoding of a Read.
	MasksReads bool `json:"masks-reads,omitempty"`
	// AnswersSurveys is set by an agent that knows the Quiet and the Survey of an Assignment.
	AnswersSurveys bool `json:"answers-surveys,omitempty"`
	// BindsDevices is set by an agent that keeps to an endpoint's Device. One that does not is given none to run on.
	BindsDevices bool `json:"binds-devices,omitempty"`
	// Yields is set by an agent whose claims give way to any other publisher's.
	Yields bool `json:"yields,omitempty"`
	// TriesReceivers is set by an agent that knows the Trials of an Assignment.
	TriesReceivers bool `json:"tries-receivers,omitempty"`
	// NoExport is set by an agent that cannot reach receivers. The parent pushes its data.
	NoExport   bool       `json:"no-export,omitempty"`
	Capability Capability `json:"capability"`
	// Scope is never sent. The parent fills it in from the agent's credentials.
	Scope Scope `json:"-"`
}

// A Capability is what a publisher can do with the data that it claims: the draft's Component Capability.
type Capability struct {
	MinPeriod    time.Duration `json:"min-period,omitempty"`
	MinDampening time.Duration `json:"min-dampening,omitempty"`
	// NotOnChange has the paths, without keys, of the subtrees whose changes are not reported, such as counters.
	NotOnChange []string `json:"not-on-change,omitempty"`
}

// Events are notifications that an agent's source has raised, in order.
type Events struct {
	Publisher uint32  `json:"publisher"`
	Instance  string  `json:"instance"`
	Events    []Event `json:"events"`
}

// An Event is one notification.
type Event struct {
	// Number counts from 1 in each Instance, so that the parent can drop what a retry repeats.
	Number uint64    `json:"number"`
	Time   time.Time `json:"time"`
	// Record is RFC 7951 JSON of a tree of schema.Set.Events.
	Record json.RawMessage `json:"record"`
}

// A Key names a component.
type Key struct {
	Subscription uint32 `json:"subscription"`
	Receiver     string `json:"receiver"`
}

// A Component is one publisher's share of a subscription, for one receiver:
// whatever the filter selects of the publisher's granted claims.
type Component struct {
	Key
	// Generation is new for each change, and comes back in a Status once the change has taken effect.
	Generation uint64 `json:"generation"`
	// Paused components send nothing.
	Paused bool `json:"paused,omitempty"`

	Selection Selection `json:"selection"`
	// Muted components count their updates as denied, and send none.
	Muted bool `json:"muted,omitempty"`
	// ShowPublisher puts message-publisher-id in the updates.
	ShowPublisher bool `json:"show-publisher,omitempty"`

	// Updates fall on Anchor plus a multiple of Period, the first at or after Start.
	Period time.Duration `json:"period"`
	Anchor time.Time     `json:"anchor"`
	Start  time.Time     `json:"start"`
	// Stop, unless zero, is the time after which no update is made.
	Stop time.Time `json:"stop,omitzero"`
	// OnChange takes the place of Period for an on-change selection.
	OnChange OnChange `json:"on-change,omitzero"`

	// Endpoint is nil where updates go through the parent to an event stream.
	Endpoint *notif.Endpoint `json:"endpoint,omitempty"`
	Wrapper  notif.Wrapper   `json:"wrapper"`
	// Hostname is the parent's, for the envelope.
	Hostname string `json:"hostname,omitempty"`
	// Outage, unless 0, is how long an update may fail before the receiver is reported as unreachable.
	Outage time.Duration `json:"outage,omitempty"`
}

// OnChange is how a component reports changes. It gathers them also while it is paused.
type OnChange struct {
	Dampening time.Duration `json:"dampening,omitempty"`
	// Excluded has the operations that are not reported.
	Excluded []string `json:"excluded,omitempty"`
	// Sync, unless 0, asks for a full update each time that it changes.
	Sync uint64 `json:"sync,omitempty"`
	// Joins makes a new component report all that it has as created.
	Joins bool `json:"joins,omitempty"`
}

// A Selection is all that decides the contents of an update.
type Selection struct {
	// Nothing is set for the parent when no publisher has selected data. Its updates are empty.
	Nothing bool `json:"nothing,omitempty"`
	// Running selects from that datastore and not from the operational one.
	Running  bool           `json:"running,omitempty"`
	OnChange bool           `json:"on-change,omitempty"`
	Filter   string         `json:"filter"`
	Policy   filter.Policy  `json:"policy"`
	Encoding codec.Encoding `json:"encoding"`
}

// An Assignment brings an agent up to date. The first of a session is Full; later ones hold what changed.
type Assignment struct {
	// Full removes every component that is not in Put.
	Full   bool        `json:"full,omitempty"`
	Put    []Component `json:"put,omitempty"`
	Remove []Key       `json:"remove,omitempty"`
	// Granted, unless nil, replaces the claims that the agent may publish.
	Granted *[]string `json:"granted,omitempty"`
	// Refused goes with Granted, and has the other claims.
	Refused []string `json:"refused,omitempty"`
	Reads   []Read   `json:"reads,omitempty"`
	Trials  []Trial  `json:"trials,omitempty"`
	// Quiet goes with Full. It says that the parent asks for counts when it needs them.
	Quiet bool `json:"quiet,omitempty"`
	// Survey, unless 0, asks for a report of all components at once. That report repeats the number.
	Survey uint64 `json:"survey,omitempty"`
}

// Refusals says how many of an agent's claims are refused, in the same words at both ends.
func Refusals(refused, granted int) string {
	if granted == 0 {
		return "all its claims are refused, so it publishes nothing"
	}
	return fmt.Sprintf("some of its claims are refused: %d of %d", refused, refused+granted)
}

// A Read asks for the agent's data at a path, once.
type Read struct {
	ID   string `json:"id"`
	Path string `json:"path"`
	// Policy, unless nil, masks the data.
	Policy *filter.Policy `json:"policy,omitempty"`
	// Encoding is JSON if it is empty.
	Encoding codec.Encoding `json:"encoding,omitempty"`
}

// A Trial asks the publisher to try a receiver. It is answered as a Read is, with a notif.Verdict.
type Trial struct {
	ID string `json:"id"`
	// Ways are the receiver's endpoint, once for each way by which subscriptions leave for it.
	Ways []*notif.Endpoint `json:"ways"`
}

// A Report holds what changed at the agent. One with only the time is a heartbeat.
type Report struct {
	// Claims, unless nil, replaces the paths of the subtrees that the agent has.
	Claims   *[]string `json:"claims,omitempty"`
	Statuses []Status  `json:"statuses,omitempty"`
	// Survey is that of the Assignment which this report answers.
	Survey uint64 `json:"survey,omitempty"`
	// Time is the agent's clock.
	Time time.Time `json:"time,omitzero"`
	// Changed is said by an agent that does not export, when its on-change data has.
	Changed bool `json:"changed,omitempty"`
	// Problem says why the source is failing.
	Problem string `json:"problem,omitempty"`
	// Goodbye is in the last report of an agent that was asked to stop.
	Goodbye bool `json:"goodbye,omitempty"`
}

// A Status is the state of a component.
type Status struct {
	Key
	Generation uint64 `json:"generation"`
	// Counts are since the last report.
	Counts Counts `json:"counts"`
	// Queued is how many updates wait or are in flight.
	Queued uint32 `json:"queued,omitempty"`
	// Unreachable is set from when an update has failed for the component's Outage until the receiver answers.
	Unreachable bool `json:"unreachable,omitempty"`
	// Problem says why updates are not getting through.
	Problem string `json:"problem,omitempty"`
}

// Counts say what became of updates. Each one sent is acknowledged, rejected, dropped or still queued.
type Counts struct {
	Sent         uint64 `json:"sent,omitempty"`
	Acknowledged uint64 `json:"acknowledged,omitempty"`
	Retried      uint64 `json:"retried,omitempty"`
	Rejected     uint64 `json:"rejected,omitempty"`
	Dropped      uint64 `json:"dropped,omitempty"`
	// Denied counts the messages that NACM kept from being sent.
	Denied uint64 `json:"denied,omitempty"`
	// Filtered counts the events that a stream filter kept from being sent.
	Filtered uint64 `json:"filtered,omitempty"`
	// Waited sums, over the acknowledged updates, the time from the first attempt to the acknowledgement.
	Waited time.Duration `json:"waited,omitempty"`
}

// Add adds other to c.
func (c *Counts) Add(other Counts) {
	c.Sent += other.Sent
	c.Acknowledged += other.Acknowledged
	c.Retried += other.Retried
	c.Rejected += other.Rejected
	c.Dropped += other.Dropped
	c.Denied += other.Denied
	c.Filtered += other.Filtered
	c.Waited += other.Waited
}
