package e2e

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"time"
)

const (
	// The administrator's subscriptions go to the instance "shared". The second has a named filter.
	adminsWide  = 11
	adminsNamed = 12
	evesOwn     = 13

	wideFilter = "/rack:rack | /ietf-netconf-acm:nacm/rule-list[name='admin'] | " + instancesRule +
		"/receiver-instance[name='shared']//http-client-parameters"
	evesPassword = "eves-own-password"
	evesPath     = "/eve"
)

// A meddler is eve, who may edit some of what the administrator's subscriptions depend on, and may not read the
// secrets of the cards, the rules or the publisher ids. Only her edits lead to her den, or to her path at the office.
type meddler struct {
	admin, eve client
	office     *moody
	den        *station
	serial     int
	answered   int
}

// A move is a request of eve's. If it is allowed, it makes an update of one subscription go to a place.
type move struct {
	name, method, path, body string
	status                   int
	subscription             uint32
	place                    *station
}

func newMeddler(n *node, office *moody, den *station) *meddler {
	m := &meddler{admin: n.client, eve: n.as("eve", "--group", "eve"), office: office, den: den}
	rules := []string{`{"name": "secret", "path": "/rack:rack/card/secret", "action": "deny"}`}
	for i, path := range []string{
		"/filters",
		instancesRule + "/receiver-instance[name='shared']",
		instancesRule + "/receiver-instance[name='hers']",
		fmt.Sprintf("/subscriptions/subscription[id='%d']", adminsWide),
		fmt.Sprintf("/subscriptions/subscription[id='%d']", evesOwn),
	} {
		rules = append(rules, fmt.Sprintf(
			`{"name": "w%d", "path": %q, "access-operations": "create update delete", "action": "permit"}`, i, path))
	}
	n.patch(nacmPath, rulesFor("eve", strings.Join(rules, ","))).want(http.StatusNoContent)
	m.eve.patch(subscriptionsPath, instanceConfig("hers", den.port)).want(http.StatusNoContent)
	m.restore()
	return m
}

func (m *meddler) subscription(id uint32, instance, members string) string {
	m.serial++
	return subscriptionConfig(id, instance, fmt.Sprintf(`"purpose": "move %d", %s`, m.serial, members))
}

func (m *meddler) moves() []move {
	const patch, post = http.MethodPatch, http.MethodPost
	const done, denied = http.StatusNoContent, http.StatusForbidden
	office := m.office.station
	asAdmin := certMaps(mapping(office.certificate.Leaf, "specified") + `, "name": "admin"`)
	herPath := fmt.Sprintf(`{"ietf-subscribed-notifications:subscriptions":
		{"ietf-subscribed-notif-receivers:receiver-instances": {"receiver-instance": [{"name": "shared",
		"ietf-https-notif-transport:https-receiver": {"tls": {"http-client-parameters": {"path": %q}}}}]}}}`, evesPath)
	herPort := withBasic(evesPassword).config("shared", m.den.port)
	wide := onChange(wideFilter, "")
	reset := func(id uint32, receiver string) string {
		return subscriptionPath(id) + "/receivers/receiver=" + receiver + "/reset"
	}

	return []move{
		{"port", patch, subscriptionsPath, herPort, done, adminsWide, m.den},
		{"port alone", patch, subscriptionsPath, instanceConfig("shared", m.den.port), denied, 0, nil},
		{"path", patch, subscriptionsPath, herPath, done, adminsWide, office},
		{"filter", patch, filtersPath, namedFilter("/rack:rack"), done, adminsNamed, office},
		{"takeover", patch, subscriptionsPath, m.subscription(adminsWide, "hers", wide), done, adminsWide, m.den},
		{"identity", patch, subscriptionsPath, asAdmin.config("hers", m.den.port), done, 0, nil},
		{"subscription", patch, subscriptionsPath, m.subscription(evesOwn, "hers", wide), done, evesOwn, m.den},
		{"reset", post, reset(adminsWide, "primary"), "", http.StatusOK, adminsWide, office},
		{"reset of olga's", post, reset(olgasSteady, "east"), "", denied, 0, nil},
		{"acceptance", post, subscriptionPath(adminsNamed) + "/linecast:accept-edits", "", denied, 0, nil},
	}
}

// restore undoes eve's edits, and only then lifts the limits that they have set. It stops where no answer comes.
func (m *meddler) restore() {
	named := strings.Replace(byName, `periodic": {"period": 10}`, `on-change": {}`, 1)
	for _, step := range []struct{ method, path, body string }{
		{http.MethodPatch, subscriptionsPath, withBasic(hunter).config("shared", m.office.port)},
		{http.MethodPatch, filtersPath, namedFilter("/rack:rack/card/level")},
		{http.MethodPatch, subscriptionsPath, m.subscription(adminsWide, "shared", onChange(wideFilter, ""))},
		{http.MethodPatch, subscriptionsPath, m.subscription(adminsNamed, "shared", named)},
		{http.MethodPost, subscriptionPath(adminsWide) + "/linecast:accept-edits", ""},
		{http.MethodPost, subscriptionPath(adminsNamed) + "/linecast:accept-edits", ""},
	} {
		status, text := m.admin.try(step.method, step.path, step.body)
		if status == 0 {
			return
		}
		m.answered++
		if status != http.StatusNoContent {
			m.admin.t.Errorf("%s %s got %d: %s", step.method, step.path, status, text)
		}
	}
}

func (m *meddler) run(dice *rand.Rand, calm <-chan struct{}) {
	ticks := time.Tick(400 * time.Millisecond)
	for {
		select {
		case <-calm:
			return
		case <-ticks:
		}
		if dice.IntN(4) == 0 {
			m.restore()
			continue
		}

		// What is allowed depends on her earlier moves, so only what reaches the receivers is judged.
		next := pick(dice, m.moves()...)
		status, text := m.eve.try(next.method, next.path, next.body)
		if status != 0 {
			m.answered++
		}
		if !slices.Contains([]int{0, next.status, http.StatusNoContent}, status) {
			m.admin.t.Errorf("eve's %s got %d: %s", next.name, status, text)
		}
	}
}

// tryEachMove shows that each move has something to steal, and takes effect.
func (m *meddler) tryEachMove() {
	t := m.admin.t
	changed := true
	for _, next := range m.moves() {
		if changed {
			m.restore()
			since := time.Now().Truncate(time.Millisecond)
			m.admin.post(subscriptionPath(adminsWide)+"/receivers/receiver=primary/reset", "").want(http.StatusOK)
			m.awaitUpdate(m.office.station, adminsWide, since, `secret":"`)
			m.awaitUpdate(m.office.station, adminsWide, since, `"user-id"`)
		}
		changed = next.status == http.StatusNoContent && next.place != nil

		since := time.Now().Truncate(time.Millisecond)
		if status, text := m.eve.try(next.method, next.path, next.body); status != next.status {
			t.Errorf("eve's %s got %d, want %d: %s", next.name, status, next.status, text)
		}
		if next.place != nil {
			m.awaitUpdate(next.place, next.subscription, since, `mode":"`)
		}
	}
}

func (m *meddler) awaitUpdate(place *station, id uint32, since time.Time, part string) {
	m.admin.t.Helper()
	eventually(m.admin.t, fmt.Sprintf("an update of subscription %d has %s", id, part), func() bool {
		return slices.ContainsFunc(place.all(), func(e event) bool {
			return e.id == id && isUpdate(e) && !e.time.Before(since) && strings.Contains(e.text, part)
		})
	})
}

// judge holds every request to rule 10, whether or not it was acknowledged. Not even a cut-off agent is excused.
func (m *meddler) judge(checked *tally) {
	reported := map[string]bool{}
	report := func(complaint string, v visit) {
		if !reported[complaint] {
			m.admin.t.Errorf("%s, at %s%s:\n%s", complaint, v.Host, v.URL.Path, v.event.text)
		}
		reported[complaint] = true
	}

	inDen := m.den.visitsFrom(0)
	for i, v := range slices.Concat(inDen, m.office.visitsFrom(0)) {
		_, password, _ := v.BasicAuth()
		if i < len(inDen) && password == hunter {
			report("rule 10: eve is sent the administrator's password", v)
		}
		if strings.Contains(v.event.text, hunter) || strings.Contains(v.event.text, evesPassword) {
			report("a notification has a password", v)
		}

		hidden := []string{`secret":"`, `"rule-list"`, `publisher-id":`}
		switch {
		case i < len(inDen) || strings.HasPrefix(v.URL.Path, evesPath):
			checked.add("requests that eve's edits led somewhere", 1)
		case v.event.id == adminsNamed:
			hidden = hidden[:1] // The administrator's own filter never selects it.
		default:
			continue
		}
		for _, part := range hidden {
			if strings.Contains(v.event.text, part) {
				report(fmt.Sprintf("rule 10: through eve's edit subscription %d sends %s", v.event.id, part), v)
			}
		}
	}
}
