package e2e

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// judge holds a receiver's record to the rules. It orders messages by when they were made, since
// a receiver that wakes from SIGSTOP reads its connections in any order.
func (m *mayhem) judge(receiver *witness) {
	records := m.recordOf(receiver)
	cutOff := m.cutOffs(records)
	changes := map[uint32][]arrival{}
	judged := 0
	for place, r := range records {
		if !r.isUpdate() {
			changes[r.id] = append(changes[r.id], arrival{r, place})
		}
	}
	for _, own := range changes {
		slices.SortStableFunc(own, func(a, b arrival) int { return byMaking(a.record, b.record) })
	}
	for place, r := range records {
		complaint := breach(r)
		if r.isUpdate() && !within(cutOff[r.publisher], r.time) {
			judged++
			complaint = cmp.Or(complaint, disorder(arrival{r, place}, changes[r.id]), m.leak(r))
		}
		if complaint != "" {
			m.t.Fatalf("at %s, from publisher %d: %s\n%s", receiver.name, r.publisher, complaint, r.text)
		}
	}
	m.sums.checked.add("messages", len(records))
	m.sums.checked.add("messages that are updates of a publisher that was not cut off", judged)
	m.sums.checked.add("gaps in the numbers", m.wantGapsAnnounced(receiver, records))
	m.sums.checked.add("refused updates", m.wantRefusalsAnnounced(receiver))
	if judged == 0 {
		m.t.Error("there was nothing to judge")
	}
}

// breach checks what holds even for an agent that is cut off.
func breach(r record) string {
	for _, match := range rackCard.FindAllStringSubmatch(r.text, -1) {
		if card := match[1] + match[2]; r.isUpdate() && card != decimal(r.publisher) {
			return "rules 1 and 2: it has the data of card " + card
		}
	}
	switch {
	case !r.isUpdate() && r.publisher != 0:
		return "rule 3: an agent has sent a state change"
	case r.id == samsSteady && strings.Contains(r.text, "publisher-id"):
		return "rule 8: sam is shown a publisher id"
	case r.id != samsSteady && r.isUpdate() && !slices.Equal(r.publishers, []uint32{r.publisher}):
		return "rule 5: the port is another publisher's"
	}
	return ""
}

type arrival struct {
	record
	place int
}

// disorder checks an update against the last state change that was made before it, or any of the same millisecond.
func disorder(u arrival, changes []arrival) (complaint string) {
	complaint = "rule 3: no subscription-started came before it"
	for _, c := range slices.Backward(changes) {
		if c.time.After(u.time) {
			continue
		}
		complaint = conflict(u, c, changes)
		if complaint == "" || c.time.Before(u.time) {
			break
		}
	}
	return complaint
}

func conflict(u, c arrival, changes []arrival) string {
	switch c.kind {
	case started, modified:
	case resumed:
		// It has no terms of its own, and so leaves those of the last that had.
		return disorder(u, slices.DeleteFunc(slices.Clone(changes), func(other arrival) bool {
			return other.kind != started && other.kind != modified
		}))
	default:
		return "rule 3: it follows " + c.text
	}
	selects := rackFilters[rackFilter.FindStringSubmatch(c.text)[1]]
	for _, match := range rackValue.FindAllStringSubmatch(u.text, -1) {
		if !selects(u.publisher, match[1], true) {
			return "rule 3: it is not on the terms of " + c.text
		}
	}
	if u.id != samsSteady && !slices.Contains(c.publishers, u.publisher) {
		return "rule 4: its publisher is not in " + c.text
	}
	if c.kind == started && c.place > u.place {
		return "rule 3: it arrived before " + c.text
	}
	return ""
}

func (m *mayhem) leak(r record) string {
	if r.id != samsSteady && within(m.editor.hidden, r.time) && strings.Contains(r.text, `secret":"`) {
		return "rule 7: it has what a rule denies"
	}
	return ""
}

var linkEvent = regexp.MustCompile(
	`time=(\S+) .*msg="(cut off|starting without|agent registered).* publishers?="?\[?([\d ]+)`)

// cutOffs returns when each agent was exempt from rules 3, 4 and 7: from when the parent's log gives
// up on it until a state change lists it after a new registration, and so proves that it has the new terms.
func (m *mayhem) cutOffs(records []record) map[uint32][]span {
	spans := map[uint32][]span{}
	unregistered := map[uint32][]time.Time{}
	parentsLog := m.publishers[0].log()
	for _, match := range linkEvent.FindAllStringSubmatch(parentsLog, -1) {
		at := must(time.Parse(time.RFC3339, match[1]))
		for field := range strings.FieldsSeq(match[3]) {
			id := uint32(must(strconv.Atoi(field)))
			if match[2] != "agent registered" {
				unregistered[id] = append(unregistered[id], at)
				continue
			}
			for _, from := range unregistered[id] {
				spans[id] = append(spans[id], span{from, listedAfter(records, id, at)})
			}
			delete(unregistered, id)
		}
	}
	// One that had registered, but not yet stated its claims, need not register again.
	for id, times := range unregistered {
		for _, from := range times {
			spans[id] = append(spans[id], span{from, listedAfter(records, id, from)})
		}
	}
	return spans
}

// noteNeedlessCutOffs counts the excuses that no fault accounts for. A loaded machine has some, so they fail nothing.
func (m *mayhem) noteNeedlessCutOffs() {
	for _, match := range linkEvent.FindAllStringSubmatch(m.publishers[0].log(), -1) {
		if match[2] != "cut off" {
			continue
		}
		at := must(time.Parse(time.RFC3339, match[1]))
		id := must(strconv.Atoi(strings.TrimSpace(match[3])))
		recent := func(t time.Time) bool { return t.Before(at) && at.Sub(t) < 10*time.Second }
		if !slices.ContainsFunc(slices.Concat(m.publishers[0].struck, m.publishers[id].struck), recent) {
			m.t.Log("without a fault:", match[0])
			m.sums.checked.add("agents that were cut off without a fault", 1)
		}
	}
}

func listedAfter(records []record, id uint32, after time.Time) time.Time {
	first := endOfTime
	for _, r := range records {
		if !r.isUpdate() && r.time.After(after) && r.time.Before(first) && slices.Contains(r.publishers, id) {
			first = r.time
		}
	}
	return first.Add(time.Millisecond)
}
