package e2e

import (
	"encoding/json"
	"net/http"
	"regexp"
	"strings"
	"syscall"
	"testing"
)

// An operator works on a node with the client commands.
type operator struct{ *node }

func newOperator(t *testing.T, cards uint32, parentArgs ...string) operator {
	t.Helper()
	return operator{newNode(t, cards, parentArgs...)}
}

// operate runs a client command on the node, and fails unless it ends with that status.
func (n operator) operate(status int, args ...string) (stdout, stderr string) {
	n.t.Helper()
	return runClient(n.t, status, append(args, "--dir", n.dir)...)
}

// failure returns what a command that ends with that status has reported.
func (n operator) failure(status int, args ...string) string {
	n.t.Helper()
	_, stderr := n.operate(status, args...)
	return stderr
}

func parseJSON[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return value
}

// wantRows takes each row as its first cells, with | between them.
func wantRows(t *testing.T, screen string, rows ...string) {
	t.Helper()
	cells := "\n" + regexp.MustCompile(` {2,}`).ReplaceAllString(screen, "|")
	for _, row := range rows {
		wantContains(t, cells, "\n"+row)
	}
}

func (s *station) url() string { return "https://127.0.0.1:" + decimal(s.port) }

func (s *station) caFile() string { return writeTemp(s.t, chainAsPEM(s.ca.Leaf.Raw)) }

// addStation makes a running station the receiver "collector".
func (n operator) addStation() *station {
	s := newStation(n.t)
	s.listen()
	wantContains(n.t, n.failure(0, "receiver", "add", "collector", s.url(), "--ca", s.caFile()),
		"Every publisher has reached it")
	return s
}

func TestASubscriptionFromAddToRemove(t *testing.T) {
	t.Parallel()
	n := newOperator(t, 2)
	const filter = "/interfaces/interface/oper-status"
	wantContains(t, n.failure(1, "subscription", "add", filter), "no receiver yet")
	wantEqual(t, "an empty list", n.command("subscription", "list", "--format", "json"), "[]")
	s := n.addStation()

	stdout, stderr := n.operate(0, "subscription", "add", filter, "--period", "100ms")
	wantRows(t, stdout, "Subscription 1 goes to collector.",
		"1|sim, simulated|/interfaces (2)", "2|sim, simulated|/interfaces (2)")
	wantLacks(t, stderr, "nothing yet", "no publisher")
	s.wantList(started, 1, 2)
	s.nextFrom(2)
	s.nextFrom(2)
	wantContains(t, n.failure(0, "subscription", "add", filter, "--period", "100ms"), "Subscription 1 has these terms")

	stdout, stderr = n.operate(0, "subscription", "add", "/interfaces/interface[name='none']", "--on-change",
		"--receiver", "collector", "--encoding", "json", "--format", "json")
	wantEqual(t, "the id", parseJSON[struct{ ID int }](t, stdout).ID, 2)
	wantContains(t, stderr, "no publisher has any of this data")
	dynamic := decimal(n.as("olga").establish(filter).ID)

	wantRows(t, n.command("subscription", "list"),
		"SUBSCRIPTION|TRIGGER|RECEIVERS|STATE|SENT|LOST|FILTER", "1|every 100ms|collector|active|",
		"2|on-change|collector|", dynamic+"|every 100ms|user olga|")
	wantRows(t, n.command("subscription", "show", "1"),
		"owner|admin", "filter|"+filter, "collector|collector|active|", "2|sim, simulated|collector|")
	eventually(t, "show counts the updates of publisher 2", func() bool {
		type component struct{ Publisher, Sent int }
		text := n.command("subscription", "show", "1", "--format", "json")
		shown := parseJSON[struct{ Components []component }](t, text)
		return len(shown.Components) == 2 && shown.Components[1].Publisher == 2 && shown.Components[1].Sent > 0
	})

	wantContains(t, n.failure(1, "subscription", "add", "/interfaces", "--id", "2"), "subscription 2 exists")
	wantContains(t, n.failure(1, "subscription", "add", "/interfacs"), "interfacs")
	wantContains(t, n.failure(1, "subscription", "add", filter, "--receiver", "x"), `no receiver "x"`)
	wantContains(t, n.failure(2, "subscription", "show", "one"), "not the id")
	wantContains(t, n.failure(1, "receiver", "remove", "collector"), "subscription 1, 2")
	wantContains(t, n.failure(1, "subscription", "remove", "1", "9"), "no subscription 9")

	n.command("subscription", "remove", "1", "2", dynamic)
	wantEqual(t, "what is left", n.command("subscription", "list"), "")
	n.command("receiver", "remove", "collector")
	wantLacks(t, n.get(dataPath+"?content=config").want(http.StatusOK).body, "collector")
}

func TestStatusNamesEachFaultOnce(t *testing.T) {
	t.Parallel()
	n := newOperator(t, 2)
	s := n.addStation()
	n.command("subscription", "add", "/interfaces/interface/oper-status", "--period", "100ms")
	n.command("subscription", "add", "/interfaces/interface/type", "--period", "100ms")
	s.nextFrom(1)

	wantRows(t, n.command("status"), "0|parent|up|", "2|sim, simulated|up|",
		"collector|"+s.url()+"|ca|-|active|1, 2", "1|every 100ms|collector|active|", "Nothing is wrong.")

	awaitProblems := func(parts ...string) {
		t.Helper()
		eventually(t, "status has the problems "+strings.Join(parts, " and "), func() bool {
			p, exit := run(t, linecast("status", "--format", "json", "--dir", n.dir))
			problems := parseJSON[struct{ Problems []string }](t, p.stdout.String()).Problems
			wantEqual(t, "the exit status", exit, min(len(problems), 1))

			for i, part := range parts {
				if i >= len(problems) || !strings.Contains(problems[i], part) {
					return false
				}
			}
			return len(problems) == len(parts)
		})
	}

	n.agents[2].stop(syscall.SIGKILL)
	awaitProblems("publisher 2 is missing")
	n.awaitData(dataPath+"/ietf-alarms:alarms/alarm-list", "publisher-missing")
	stdout, stderr := n.operate(1, "status")
	wantRows(t, stdout, "2|sim, simulated|missing|", "publisher-missing|major|", "Problem: publisher 2 is missing")
	wantContains(t, stderr, "1 problem")
	wantRows(t, n.command("receiver", "test", "collector"), "2|sim, simulated|untested|the agent is missing")

	stdout, _ = n.operate(0, "status", "--token", n.token("olga"))
	wantContains(t, stdout, "You may not see the publishers")
	wantLacks(t, stdout, "Nothing is wrong")

	s.halt()
	awaitProblems("publisher 2 is missing", "receiver collector is ")
	s.listen()
	n.addCard(2)
	awaitProblems()
}

func TestGetPrintsWhatAnXPathSelects(t *testing.T) {
	t.Parallel()
	n := newOperator(t, 0, "--yang-dir", yangDir(t, `module rack {
  namespace "urn:example:rack";
  prefix r;
  container rack {
    config false;
    leaf label { type string; }
    list card {
      key slot;
      leaf slot { type uint8; }
      list port {
        key "name lane";
        leaf name { type string; }
        leaf lane { type uint8; }
        leaf-list tag { type string; }
        container counters { leaf in { type uint64; } }
      }
    }
  }
}`))
	card := func(slot, ports string) string {
		return `{"rack:rack": {"card": [{"slot": ` + slot + `, "port": [` + ports + `]}]}}`
	}
	n.addFeed(1, "--owns", "/rack/card[slot=1]").send(
		card("1", `{"name": "a/1 +", "lane": 0, "tag": ["x", "y\u009b"], "counters": {"in": "18446744073709551615"}}`))
	n.addFeed(2, "--owns", "/rack/card[slot=2]").send(card("2", `{"name": "b", "lane": 3, "counters": {"in": "7"}}`))
	n.addFeed(3, "--owns", "/rack/label").send(`{"rack:rack": {"label": "r1"}}`)

	wantRows(t, n.command("get", "/rack/card"),
		"SLOT|NAME|LANE|TAG|IN", `1|a/1 +|0|x y\u009b|18446744073709551615`, "2|b|3|-|7")
	wantRows(t, n.command("get", "/rack"),
		"/rack:rack/label = r1", "/rack:rack/card[slot='2']/port[name='b'][lane='3']/counters/in = 7")
	wantRows(t, n.command("get", "/rack/card/port[name='a/1 +']/tag", "--format", "text"),
		"/rack:rack/card[slot='1']/port[name='a/1 +'][lane='0']/tag = x")
	wantEqual(t, "the JSON", compact(n.command("get", "//port[counters/in < 10]/counters", "--format", "json")),
		compact(card("2", `{"name": "b", "lane": 3, "counters": {"in": "7"}}`)))
	wantContains(t, n.command("get", "/nacm/groups", "--datastore", "running"), "admin")

	wantContains(t, n.failure(1, "get", "/rack", "--datastore", "running"), "selects no data")
	wantContains(t, n.failure(1, "get", "/rack/crad"), "crad")
	n.get(dataPath+"/rack:rack?linecast-xpath=/rack").want(http.StatusBadRequest, "whole datastore")

	n.agents[2].signal(syscall.SIGSTOP)
	n.parent.await("cut off an agent")
	stdout, stderr := n.operate(1, "get", "/rack/card")
	wantContains(t, stdout, "a/1 +")
	wantContains(t, stderr, "incomplete: no answer from publisher 2")
}
