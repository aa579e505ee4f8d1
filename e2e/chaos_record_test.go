package e2e

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"
)

// A record is a message with the process that sent it.
type record struct {
	event
	sender
}

// A sender is one life of a publisher, known by its port and the time.
type sender struct {
	publisher uint32
	life      int
}

func (r record) isUpdate() bool { return r.kind == update || r.kind == change }

// recordOf returns what has come to a receiver in all its lives, in the order of arrival and without duplicates.
func (m *mayhem) recordOf(receiver *victim) (records []record) {
	type numbered struct {
		sender
		number uint32
	}
	publisherAt := map[uint16]uint32{}
	seen := map[numbered]string{}
	for id, port := range m.ports {
		publisherAt[port] = id
	}
	for _, e := range printed(m.t, receiver.output(func(p *process) *transcript { return &p.stdout })) {
		id, known := publisherAt[e.port]
		if !known || e.hostname != "chaos" {
			m.t.Fatalf("rule 5: from port %d came %s", e.port, e.text)
		}
		life, _ := slices.BinarySearchFunc(m.publishers[id].births, e.time, time.Time.Compare)
		key := numbered{sender{id, life}, e.sequence}
		if first, repeated := seen[key]; !repeated {
			seen[key] = e.text
			records = append(records, record{e, key.sender})
		} else if first != e.text {
			m.t.Fatalf("two messages have one number:\n%s\n%s", first, e.text)
		}
	}
	return records
}

func byMaking(a, b record) int {
	return cmp.Or(a.time.Compare(b.time), cmp.Compare(a.sequence, b.sequence))
}

var (
	rackValue  = regexp.MustCompile(`"(?:rack:)?(level|mode|secret)":"([^"]*)"`)
	rackCard   = regexp.MustCompile(`"card":\[\{"id":(\d+)|/card=(\d+)`)
	rackFilter = regexp.MustCompile(`"ietf-yang-push:datastore-xpath-filter":\s*"([^"]*)"`)
)

// A replica is a receiver's copy of a subscription's data: the leaves from each publisher.
type replica map[uint32]map[string]string

func (tree replica) apply(r record) {
	switch r.kind {
	case started, modified:
		maps.DeleteFunc(tree, func(id uint32, _ map[string]string) bool {
			return r.publishers != nil && !slices.Contains(r.publishers, id)
		})
	case terminated:
		clear(tree)
	case update:
		delete(tree, r.publisher)
		tree.take(r.publisher, r.text)
	case change:
		_, list, _ := strings.Cut(r.text, `"edit":`)
		var edits []struct {
			Operation, Target string
			Value             json.RawMessage
		}
		if err := json.NewDecoder(strings.NewReader(list)).Decode(&edits); err != nil && list != "" {
			panic(err)
		}
		for _, edit := range edits {
			if leaf := edit.Target[strings.LastIndex(edit.Target, "/")+1:]; slices.Contains(rackLeaves, leaf) {
				delete(tree[r.publisher], leaf)
			} else {
				delete(tree, r.publisher)
			}
			tree.take(r.publisher, string(edit.Value))
		}
	}
}

func (tree replica) take(publisher uint32, text string) {
	for _, match := range rackValue.FindAllStringSubmatch(text, -1) {
		if tree[publisher] == nil {
			tree[publisher] = map[string]string{}
		}
		tree[publisher][match[1]] = match[2]
	}
}

// truth is what one publisher with all the data would have for a subscription.
func (m *mayhem) truth(id uint32) replica {
	tree := replica{}
	filter := rackFilter.FindStringSubmatch(m.get(subscriptionPath(id)).body)
	shown := id == samsSteady || strings.Contains(m.get(secretRule).want(http.StatusOK).body, "permit")
	for card := uint32(1); card <= chaosCards && filter != nil; card++ {
		for _, leaf := range rackLeaves {
			if rackFilters[filter[1]](card, leaf, shown) && (shown || leaf != "secret") {
				tree.take(card, fmt.Sprintf(`%q:%q`, leaf, m.publishers[card].leaves[leaf]))
			}
		}
	}
	return tree
}

// awaitTrueTrees holds each subscription that is left, periodic or on-change, to rule 1.
func (m *mayhem) awaitTrueTrees(receiver *victim) {
	want := map[uint32]replica{}
	for id := uint32(1); id <= samsSteady; id++ {
		if m.get(subscriptionPath(id)).status == http.StatusOK {
			want[id] = m.truth(id)
		}
	}
	var got map[uint32]replica
	defer func() { wantEqual(m.t, "the trees at "+receiver.name, got, want) }()
	eventually(m.t, receiver.name+" has the true trees", func() bool {
		got = map[uint32]replica{}
		for id := range want {
			got[id] = replica{}
		}
		for _, r := range slices.SortedStableFunc(slices.Values(m.recordOf(receiver)), byMaking) {
			if got[r.id] != nil {
				got[r.id].apply(r)
			}
		}
		return fmt.Sprint(got) == fmt.Sprint(want)
	})
}
