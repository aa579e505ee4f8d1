package e2e

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"
)

var (
	chaosReceivers = []string{"east", "west", "north", "south"}
	rackLeaves     = []string{"level", "mode", "secret"}
)

// rackFilters say which leaves of which cards each filter selects.
var rackFilters = map[string]func(card uint32, leaf string, secretShown bool) bool{
	"/rack:rack":              func(uint32, string, bool) bool { return true },
	"/rack:rack/card/level":   func(_ uint32, leaf string, _ bool) bool { return leaf == "level" },
	"/rack:rack/card[id='2']": func(card uint32, _ string, _ bool) bool { return card == 2 },
	"/rack:rack/card[secret]/mode": func(_ uint32, leaf string, secretShown bool) bool {
		return leaf == "mode" && secretShown
	},
}

const (
	// The editor changes olga's subscriptions.
	// The steady ones stay on-change: one is hers, and one is that of sam, who may not read publisher ids.
	editedSubscriptions = 4
	olgasSteady         = 8
	samsSteady          = 9
	secretRule          = nacmPath + "/rule-list=olga/rule=secret"
)

// An editor writes subscriptions and rules, and keeps track of what must be in the database.
type editor struct {
	admin, olga client
	// possible has, for each resource, the serial numbers that it may hold: more than one
	// after an edit that got no answer. "" is absence.
	possible map[string][]string
	// hidden has the spans from the answer to a denial of the secret until the next edit of that rule.
	hidden    []span
	deletions []deletion
	answered  int
}

// A deletion was committed within its span.
type deletion struct {
	id uint32
	span
}

type span struct{ from, to time.Time }

var endOfTime = time.Now().AddDate(1, 0, 0)

func within(spans []span, t time.Time) bool {
	return slices.ContainsFunc(spans, func(s span) bool { return !t.Before(s.from) && t.Before(s.to) })
}

func newEditor(n *node) *editor {
	e := &editor{
		admin:    n.client,
		olga:     n.as("olga", "--group", "olga"),
		possible: map[string][]string{secretRule: {"edit 0"}},
	}
	const mayWrite = `{"name": "write", "module-name": "*", "access-operations": "create update delete", ` +
		`"action": "permit"}`
	n.patch(nacmPath, rulesFor("sam", mayWrite)).want(http.StatusNoContent)
	const mayReadIDs = `{"name": "ids", "module-name": "ietf-distributed-notif", "action": "permit"}`
	n.patch(nacmPath, rulesFor("olga", secretRuleOf("permit", "edit 0")+", "+mayWrite+", "+mayReadIDs)).
		want(http.StatusNoContent)
	e.olga.do(http.MethodPut, subscriptionPath(olgasSteady),
		rackSubscription(olgasSteady, "edit 0", onChange("/rack:rack", ""))).want(http.StatusCreated)
	n.as("sam", "--group", "sam").do(http.MethodPut, subscriptionPath(samsSteady),
		rackSubscription(samsSteady, "edit 0", onChange("/rack:rack", ""))).want(http.StatusCreated)
	e.possible[subscriptionPath(olgasSteady)] = []string{"edit 0"}
	e.possible[subscriptionPath(samsSteady)] = []string{"edit 0"}
	for id := range uint32(editedSubscriptions) {
		e.possible[subscriptionPath(id+1)] = []string{""}
	}
	return e
}

func secretRuleOf(action, serial string) string {
	return fmt.Sprintf(`{"name": "secret", "path": "/rack:rack/card/secret", "access-operations": "read", `+
		`"action": %q, "comment": %q}`, action, serial)
}

func rackSubscription(id uint32, serial, members string) string {
	var receivers []string
	for _, name := range chaosReceivers {
		receivers = append(receivers,
			fmt.Sprintf(`{"name": %q, "ietf-subscribed-notif-receivers:receiver-instance-ref": %[1]q}`, name))
	}
	return fmt.Sprintf(`{"ietf-subscribed-notifications:subscription": [{"id": %d, "purpose": %q, %s, `+
		`"receivers": {"receiver": [%s]}}]}`,
		id, serial, members, strings.Join(receivers, ", "))
}

func (e *editor) run(dice *rand.Rand, calm <-chan struct{}) {
	filters := slices.Sorted(maps.Keys(rackFilters))
	ticks := time.Tick(150 * time.Millisecond)
	for number := 1; ; number++ {
		select {
		case <-calm:
			return
		case <-ticks:
		}
		serial := fmt.Sprint("edit ", number)
		id := 1 + dice.Uint32N(editedSubscriptions)
		filter := filters[dice.IntN(len(filters))]
		switch path := subscriptionPath(id); dice.IntN(8) {
		case 0:
			e.delete(id)
		case 1:
			if status, _ := e.olga.try(http.MethodPut, path,
				rackSubscription(id, serial, terms("/nothing", 10))); status != 0 && status != http.StatusBadRequest {
				e.admin.t.Errorf("an invalid edit got the status %d", status)
			}
		case 2, 3:
			e.setSecret([]string{"permit", "deny"}[dice.IntN(2)], serial)
		case 4, 5:
			e.edit(e.olga, http.MethodPut, path, rackSubscription(id, serial, onChange(filter, "")), serial)
		default:
			e.edit(e.olga, http.MethodPut, path, rackSubscription(id, serial, terms(filter, 25)), serial)
		}
	}
}

func (e *editor) delete(id uint32) {
	asked := time.Now()
	if e.edit(e.olga, http.MethodDelete, subscriptionPath(id), "", "") {
		e.deleted(id, asked)
	}
}

func (e *editor) deleted(id uint32, asked time.Time) {
	e.possible[subscriptionPath(id)] = []string{""}
	e.deletions = append(e.deletions, deletion{id, span{asked.Truncate(time.Millisecond), time.Now()}})
}

func (e *editor) setSecret(action, serial string) {
	if last := len(e.hidden) - 1; last >= 0 && e.hidden[last].to.Equal(endOfTime) {
		e.hidden[last].to = time.Now().Truncate(time.Millisecond)
	}
	if e.edit(e.admin, http.MethodPut, secretRule, `{"ietf-netconf-acm:rule": [`+secretRuleOf(action, serial)+`]}`,
		serial) && action == "deny" {
		e.hidden = append(e.hidden, span{time.Now(), endOfTime})
	}
}

func (e *editor) edit(as client, method, path, body, serial string) (answered bool) {
	e.check(path)
	switch status, text := as.try(method, path, body); {
	case status == 0:
		e.possible[path] = append(e.possible[path], serial)
		return false
	case status >= http.StatusMultipleChoices && (status != http.StatusNotFound || method != http.MethodDelete):
		e.admin.t.Errorf("%s %s got %d: %s", method, path, status, text)
	}
	e.possible[path] = []string{serial}
	e.answered++
	return true
}

var serialNumber = regexp.MustCompile(`edit \d+`)

// check holds a resource to rule 9.
func (e *editor) check(path string) (answered bool) {
	status, text := e.admin.try(http.MethodGet, path+"?content=config", "")
	if status == 0 {
		return false
	}
	found := serialNumber.FindString(text)
	if !slices.Contains(e.possible[path], found) {
		e.admin.t.Errorf("%s has %q, but the answers allow only %q: %d %s", path, found, e.possible[path], status, text)
	}
	e.possible[path] = []string{found}
	return true
}

func (e *editor) verify() {
	for path := range e.possible {
		eventually(e.admin.t, "the parent answers", func() bool { return e.check(path) })
	}
	if e.answered == 0 {
		e.admin.t.Error("no edit was answered")
	}
}
