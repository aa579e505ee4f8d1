package e2e

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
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

func isUpdate(e event) bool { return e.kind == update || e.kind == change }

func (r record) isUpdate() bool { return isUpdate(r.event) }

// A number is a message's place among those of its sender.
type number struct {
	sender
	sequence uint32
}

func (r record) number() number { return number{r.sender, r.sequence} }

// A witness is a receiver with all that has come to it, in the order of arrival.
type witness struct {
	name           string
	taken, refused func() []event

	// read is how many of those taken have become records, or were duplicates.
	read    int
	records []record
	texts   map[number]string
}

// witnessOf reads what "linecast receive" prints in all its lives.
func witnessOf(t *testing.T, collector *victim) *witness {
	var events []event
	read := 0
	taken := func() []event {
		output := collector.output(func(p *process) *transcript { return &p.stdout })
		events = append(events, printed(t, output[read:])...)
		read = len(output)
		return events
	}
	return &witness{name: collector.name, taken: taken, refused: func() []event { return nil }}
}

func (m *mayhem) recordOf(w *witness) []record {
	if w.texts == nil {
		w.texts = map[number]string{}
	}
	for _, e := range w.taken()[w.read:] {
		w.read++
		r := m.attribute(e)
		if first, repeated := w.texts[r.number()]; !repeated {
			w.texts[r.number()] = e.text
			w.records = append(w.records, r)
		} else if first != e.text {
			m.t.Fatalf("two messages have one number:\n%s\n%s", first, e.text)
		}
	}
	return w.records
}

func (m *mayhem) attribute(e event) record {
	for id, port := range m.ports {
		if port == e.port && e.hostname == "chaos" {
			life, _ := slices.BinarySearchFunc(m.publishers[id].births, e.time, time.Time.Compare)
			return record{e, sender{id, life}}
		}
	}
	m.t.Fatalf("rule 5: from port %d came %s", e.port, e.text)
	return record{}
}

// saveEvidence keeps the faults, logs and messages of a node that has failed, if the test has the flag -artifacts.
func (m *mayhem) saveEvidence() {
	if !m.t.Failed() {
		return
	}
	files := map[string]string{"faults": m.faults.String()}
	for _, v := range slices.Concat(m.publishers, m.collectors) {
		files[v.role+"-"+v.name+".log"] = v.log()
	}
	lines := func(events []event) string {
		var text strings.Builder
		for _, e := range events {
			fmt.Fprintln(&text, e.port, strings.ReplaceAll(e.text, padding, ""))
		}
		return text.String()
	}
	for _, w := range m.receivers {
		files[w.name+".taken"] = lines(w.taken())
		files[w.name+".refused"] = lines(w.refused())
	}
	files["office.taken"] = lines(m.meddler.office.all())
	files["den.taken"] = lines(m.meddler.den.all())

	for name, text := range files {
		putFile(m.t, filepath.Join(m.t.ArtifactDir(), name), text)
	}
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
			} else if edit.Operation != "merge" {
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
		tree[publisher][match[1]] = strings.TrimSuffix(match[2], padding)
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
func (m *mayhem) awaitTrueTrees() {
	m.t.Helper()
	want := map[uint32]replica{}
	for id := uint32(1); id <= samsSteady; id++ {
		if m.get(subscriptionPath(id)).status == http.StatusOK {
			want[id] = m.truth(id)
		}
	}
	for _, w := range m.receivers {
		m.awaitTrees(w, want)
		m.sums.checked.add("receivers' trees", len(want))
	}
}

func (m *mayhem) awaitTrees(w *witness, want map[uint32]replica) {
	m.t.Helper()
	var got map[uint32]replica
	defer func() { wantEqual(m.t, "the trees at "+w.name, got, want) }()

	applied := -1
	eventually(m.t, w.name+" has the true trees", func() bool {
		records := m.recordOf(w)
		if len(records) == applied {
			return false
		}
		applied = len(records)

		got = map[uint32]replica{}
		for id := range want {
			got[id] = replicaOf(records, id)
		}
		return fmt.Sprint(got) == fmt.Sprint(want)
	})
}

func replicaOf(records []record, id uint32) replica {
	// Nothing before a publisher's last full update counts. The pieces of one update have the same time.
	var own []record
	lastFull := map[uint32]time.Time{}
	for _, r := range records {
		if r.id == id {
			own = append(own, r)
		}
		if r.id == id && r.kind == update && r.time.After(lastFull[r.publisher]) {
			lastFull[r.publisher] = r.time
		}
	}
	own = slices.DeleteFunc(own, func(r record) bool { return r.isUpdate() && r.time.Before(lastFull[r.publisher]) })
	slices.SortStableFunc(own, byMaking)

	tree := replica{}
	for _, r := range own {
		tree.apply(r)
	}
	return tree
}
