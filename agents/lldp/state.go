package lldp

import "strconv"

// A state is all that lldpd knows, in the shape of lldpcli's format json0.
type state struct{ configuration, chassis, ports, neighbours, statistics answer }

type question struct {
	command string
	answer  *answer
}

func (s *state) questions() []question {
	return []question{
		{"show configuration", &s.configuration},
		{"show chassis details", &s.chassis},
		{"show interfaces details", &s.ports},
		{"show neighbors details", &s.neighbours},
		{"show statistics", &s.statistics},
	}
}

// An answer has one of its members.
type answer struct {
	Configuration one[struct{ Config one[settings] }]
	LocalChassis  one[struct{ Chassis one[chassis] }] `json:"local-chassis"`
	LLDP          one[struct{ Interface []link }]
}

func (a *answer) links() []link { return a.LLDP.get().Interface }

// one is an element that occurs at most once. json0 puts every element into an array.
type one[T any] []T

func (o one[T]) get() (element T) {
	if len(o) > 0 {
		return o[0]
	}
	return element
}

type text = one[struct{ Value string }]

type identifier = one[struct{ Type, Value string }]

type settings struct {
	Interval  text `json:"tx-delay"`
	Hold      text `json:"tx-hold"`
	AgentType text `json:"lldp-agent-type"`
}

type chassis struct {
	ID          identifier
	Name, Descr text
	Addresses   text `json:"mgmt-ip"`
	// Indexes has the ifIndex of those addresses that have one.
	Indexes    text `json:"mgmt-iface"`
	Capability []struct {
		Type    string
		Enabled bool
	}
}

type port struct {
	ID    identifier
	Descr text
}

// A link is a local port, a neighbour on it, or its statistics.
type link struct {
	Name, Via string
	// RID is lldpd's number for a neighbour's chassis.
	RID     string
	Status  text
	Chassis one[chassis]
	Port    one[port]
	Unknown one[struct {
		TLVs []struct{ OUI, Subtype, Value string } `json:"unknown-tlv"`
	}] `json:"unknown-tlvs"`

	Sent         count `json:"tx"`
	Received     count `json:"rx"`
	Discarded    count `json:"rx_discarded_cnt"`
	Unrecognized count `json:"rx_unrecognized_cnt"`
	AgedOut      count `json:"ageout_cnt"`
	Inserted     count `json:"insert_cnt"`
	Deleted      count `json:"delete_cnt"`
}

// A count has one attribute, which repeats its own name.
type count one[map[string]string]

func (c count) get() uint64 {
	for _, digits := range one[map[string]string](c).get() {
		return number(digits)
	}
	return 0
}

// number reads anything but digits as 0.
func number(digits string) uint64 {
	n, _ := strconv.ParseUint(digits, 10, 64)
	return n
}
