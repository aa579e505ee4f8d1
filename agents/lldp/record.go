package lldp

import (
	"cmp"
	"encoding/base64"
	"encoding/hex"
	"net/netip"
	"strings"

	"github.com/linecast/linecast/agents"
	"github.com/linecast/linecast/internal/yang/data"
)

// nearestBridge is where lldpd sends by default.
const nearestBridge = "01-80-C2-00-00-0E"

// These translate lldpcli's words.
var (
	destinations = map[string]string{
		"nearest non-TPMR bridge": "01-80-C2-00-00-03", "nearest customer bridge": "01-80-C2-00-00-00",
	}
	statuses = map[string]string{
		"RX and TX": "tx-and-rx", "RX only": "rx-only", "TX only": "tx-only", "disabled": "disabled",
	}
	subtypes = map[string]string{
		"mac": "mac-address", "ip": "network-address", "ifname": "interface-name", "ifalias": "interface-alias",
		"local": "local",
	}
	capabilities = map[string]string{
		"Other": "other", "Repeater": "repeater", "Bridge": "bridge", "Wlan": "wlan-access-point", "Router": "router",
		"Tel": "telephone", "Docsis": "docsis-cable-device", "Station": "station-only",
	}
)

// record returns the content of the container lldp.
func (s *state) record() *agents.Record {
	top := new(agents.Record)
	settings := s.configuration.Configuration.get().Config.get()
	settings.describe(top)
	s.chassis.LocalChassis.get().Chassis.get().describe(top.Add("local-system-data"))

	ports := map[string]*agents.Record{}
	for _, l := range s.ports.links() {
		entry := top.Add("port")
		ports[l.Name] = entry
		l.describePort(entry, settings)
	}

	taken := map[slot]bool{}
	for _, l := range s.neighbours.links() {
		// lldpd also hears CDP and others. A port may have come between two of its answers.
		if entry := ports[l.Name]; entry != nil && l.Via == "LLDP" {
			l.describeNeighbour(entry.Add("remote-systems-data"), l.freeIndex(taken))
		}
	}

	s.describeStatistics(top, ports)
	return top
}

func (s *state) describeStatistics(top *agents.Record, ports map[string]*agents.Record) {
	var inserts, deletes, ageouts uint64
	for _, l := range s.statistics.links() {
		inserts += l.Inserted.get()
		deletes += l.Deleted.get()
		ageouts += l.AgedOut.get()
		if entry := ports[l.Name]; entry != nil {
			l.describeTraffic(entry)
		}
	}

	totals := top.Add("remote-statistics")
	totals.Set("remote-inserts", agents.Counter(inserts))
	totals.Set("remote-deletes", agents.Counter(deletes))
	totals.Set("remote-ageouts", agents.Counter(ageouts))
}

func (s settings) describe(r *agents.Record) {
	r.Set("message-tx-interval", agents.Uint(number(s.Interval.get().Value)))
	r.Set("message-tx-hold-multiplier", agents.Uint(number(s.Hold.get().Value)))
}

func (l link) describePort(r *agents.Record, s settings) {
	setText(r, "name", l.Name)
	setText(r, "dest-mac-address", cmp.Or(destinations[s.AgentType.get().Value], nearestBridge))
	setText(r, "admin-status", statuses[l.Status.get().Value])
	s.describe(r)
	l.Port.get().describe(r)
	for _, address := range l.Chassis.get().addAddresses(r, "management-address-tx-port", "man-address") {
		address.Set("tx-enable", agents.Bool(true))
	}
}

func (l link) describeTraffic(r *agents.Record) {
	r.Add("tx-statistics").Set("total-frames", agents.Counter(l.Sent.get()))

	received := r.Add("rx-statistics")
	received.Set("total-frames", agents.Counter(l.Received.get()))
	received.Set("total-ageouts", agents.Counter(l.AgedOut.get()))
	received.Set("total-discarded-frames", agents.Counter(l.Discarded.get()))
	received.Set("total-unrecognized-tlvs", agents.Counter(l.Unrecognized.get()))
}

// freeIndex returns lldpd's number for the neighbour, or another if one port hears two ports of that chassis.
func (l link) freeIndex(taken map[slot]bool) uint64 {
	const step = 1 << 16 // lldpd's numbers have 16 bits.
	at := slot{l.Name, cmp.Or(number(l.RID), step)}
	for taken[at] {
		at.index += step
	}
	taken[at] = true
	return at.index
}

// A slot is the place of a neighbour.
type slot struct {
	port  string
	index uint64
}

func (l link) describeNeighbour(r *agents.Record, index uint64) {
	// A time in the key would turn each change of a neighbour into its deletion and creation.
	r.Set("time-mark", agents.Uint(0))
	r.Set("remote-index", agents.Uint(index))
	l.Chassis.get().describe(r)
	l.Chassis.get().addAddresses(r, "management-address", "address")
	l.Port.get().describe(r)

	counts := map[[2]string]uint64{}
	for _, tlv := range l.Unknown.get().TLVs {
		kind := [2]string{tlv.OUI, tlv.Subtype}
		counts[kind]++
		var organisation uint64
		for _, octet := range octets(tlv.OUI) {
			organisation = organisation<<8 | uint64(octet)
		}

		info := r.Add("remote-org-defined-info")
		info.Set("info-identifier", agents.Uint(organisation))
		info.Set("info-subtype", agents.Uint(number(tlv.Subtype)))
		info.Set("info-index", agents.Uint(counts[kind]))
		info.Set("remote-info", agents.Text(base64.StdEncoding.EncodeToString(octets(tlv.Value))))
	}
}

// octets reads text such as 00,80,C2.
func octets(text string) []byte {
	all, _ := hex.DecodeString(strings.ReplaceAll(text, ",", ""))
	return all
}

func (p port) describe(r *agents.Record) {
	setIdentifier(r, "port-id", p.ID)
	setText(r, "port-desc", p.Descr.get().Value)
}

func (c chassis) describe(r *agents.Record) {
	setIdentifier(r, "chassis-id", c.ID)
	setText(r, "system-name", c.Name.get().Value)
	setText(r, "system-description", c.Descr.get().Value)
	if c.Capability == nil {
		return
	}

	var supported, enabled []string
	for _, capability := range c.Capability {
		supported = append(supported, capabilities[capability.Type])
		if capability.Enabled {
			enabled = append(enabled, capabilities[capability.Type])
		}
	}
	r.Set("system-capabilities-supported", agents.Text(strings.Join(supported, " ")))
	r.Set("system-capabilities-enabled", agents.Text(strings.Join(enabled, " ")))
}

// addAddresses adds an entry to a list for each management address.
func (c chassis) addAddresses(r *agents.Record, list, key string) (entries []*agents.Record) {
	for i, written := range c.Addresses {
		address, err := netip.ParseAddr(written.Value)
		if err != nil {
			continue
		}
		family := "ietf-routing:ipv6"
		if address.Is4() {
			family = "ietf-routing:ipv4"
		}

		entry := r.Add(list)
		entry.Set("address-subtype", agents.Text(family))
		entry.Set(key, agents.Text(strings.ToUpper(hex.EncodeToString(address.AsSlice()))))
		// Unless each address has an index, nothing tells to which one an index belongs.
		if len(c.Indexes) == len(c.Addresses) {
			entry.Set("if-subtype", agents.Text("port-ref"))
			entry.Set("if-id", agents.Uint(number(c.Indexes[i].Value)))
		}
		entries = append(entries, entry)
	}
	return entries
}

func setIdentifier(r *agents.Record, leaf string, id identifier) {
	value := id.get().Value
	if id.get().Type == "mac" {
		value = strings.ToUpper(strings.ReplaceAll(value, ":", "-")) // As IEEE Std 802, 8.1 writes it.
	}
	setText(r, leaf+"-subtype", subtypes[id.get().Type])
	setText(r, leaf, value)
}

// setText passes over empty text, and replaces the characters that a neighbour may send and YANG cannot hold.
func setText(r *agents.Record, leaf, text string) {
	if text != "" {
		r.Set(leaf, agents.Text(data.Text(text).String()))
	}
}
