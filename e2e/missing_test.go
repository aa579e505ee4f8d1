package e2e

import (
	"context"
	"errors"
	"net/http"
	"syscall"
	"testing"
	"time"

	"github.com/linecast/linecast/agents"
)

type missingPublisher struct {
	Since  time.Time `json:"since"`
	Cause  string    `json:"cause"`
	Source string    `json:"source"`
	Claims []string  `json:"claim"`
}

func missingPath(id uint32) string { return publishersPath + "/missing-publisher=" + decimal(id) }

func publisherPath(id uint32) string { return publishersPath + "/publisher=" + decimal(id) }

func (c client) awaitMissing(id uint32, cause string) missingPublisher {
	c.t.Helper()
	c.awaitData(missingPath(id), cause)
	return decode[[]missingPublisher](c.get(missingPath(id)).want(http.StatusOK))[0]
}

func (c client) forget(id uint32) reply { return c.do(http.MethodPost, missingPath(id)+"/forget", "") }

func TestAKilledAgentIsMissingUntilItReturnsOrIsForgotten(t *testing.T) {
	t.Parallel()
	n := newNode(t, 4, "--metrics-listen", "127.0.0.1:0")
	n.agents[1].stop(syscall.SIGKILL)
	n.agents[2].stop(syscall.SIGKILL)
	n.agents[3].stop(syscall.SIGTERM)
	n.parent.await("agent left.*publisher=3.*goodbye")

	first := n.awaitMissing(1, "without a goodbye")
	wantEqual(t, "what it owned", first.Claims,
		[]string{allInterfaces + "[name='xe-1/0/0']", allInterfaces + "[name='xe-1/0/1']"})
	n.parent.await(`WARN.*an agent is missing.*publisher=1`)
	metricsOf(n.parent).awaitValue("parent_missing_publishers", 2)

	n.parent.stop(syscall.SIGTERM)
	wantLacks(t, n.parent.stderr.String(), `missing" publisher=3`, `missing" publisher=4`)
	n.startParent()
	wantEqual(t, "the entry after a restart", n.awaitMissing(1, "goodbye"), first)
	n.awaitData(publisherPath(4), "xe-4")
	metricsOf(n.parent).awaitValue("parent_missing_publishers", 2)

	n.addCard(1)
	n.get(missingPath(1)).want(http.StatusNotFound)
	n.forget(1).want(http.StatusNotFound, "not missing")
	n.forget(2).want(http.StatusNoContent)

	n.parent.stop(syscall.SIGKILL)
	n.agents[4].stop(syscall.SIGKILL)
	n.startParent()
	wantEqual(t, "the claims of an absent agent", len(n.awaitMissing(4, "did not come back").Claims), 2)
	n.get(missingPath(2)).want(http.StatusNotFound)
	metricsOf(n.parent).awaitValue("parent_missing_publishers", 1)
}

func TestForgettingTakesARuleThatPermitsIt(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	n.agents[1].stop(syscall.SIGKILL)
	n.awaitMissing(1, "goodbye")
	olga := n.as("olga")
	permit := func(operations string) {
		n.patch(nacmPath, `{"ietf-netconf-acm:nacm": {
			"groups": {"group": [{"name": "ops", "user-name": ["olga"]}]},
			"rule-list": [{"name": "ops", "group": ["ops"], "rule": [{"name": "publishers", "action": "permit",
				"path": "/linecast:publishers", "access-operations": "`+operations+`"}]}]}}`).want(http.StatusNoContent)
	}

	olga.get(missingPath(1)).want(http.StatusNotFound)
	olga.forget(1).want(http.StatusForbidden)

	permit("read")
	olga.forget(1).want(http.StatusForbidden)
	olga.get(missingPath(1)).want(http.StatusOK)

	permit("read exec")
	olga.forget(1).want(http.StatusNoContent)
	n.get(missingPath(1)).want(http.StatusNotFound)
}

func TestAnAgentThatIsCutOffIsMissingUntilItAnswers(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	n.agents[1].signal(syscall.SIGSTOP)
	wantEqual(t, "its claims", len(n.awaitMissing(1, "cut off").Claims), 2)

	n.agents[1].signal(syscall.SIGCONT)
	n.awaitAbsence(missingPath(1))
	n.awaitData(publisherPath(1), `"state":"up"`)
}

func TestAnAgentWhoseSourceFailsIsMissing(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	now := make(chan struct{})
	n.embed(agents.NewSource(agents.Program{
		Owns: []string{allInterfaces},
		Publish: func(ctx context.Context, _ *agents.Store) error {
			select {
			case <-now:
			case <-ctx.Done():
			}
			return errors.New("the bus is gone")
		},
	}))
	n.awaitData(publisherPath(1), allInterfaces)

	close(now)
	n.awaitMissing(1, "its source failed: the bus is gone")
}

func TestAnAgentSaysThatItsClaimsAreRefused(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0, "--yang-dir", yangDir(t, shelfModule))
	n.addFeed(1, "--owns", "/shelf/label", "--owns", "/shelf/fan[id=1]")
	n.addFeed(2, "--owns", "/shelf/label")
	n.addFeed(3, "--owns", "/shelf/fan[id=1]", "--owns", "/shelf/fan[id=2]")

	for id, problem := range map[uint32]string{2: "all its claims are refused", 3: "claims are refused: 1 of 2"} {
		n.agents[id].await("WARN.*" + problem + ".*/shelf:shelf/")
		n.parent.await("WARN.*refused claims.*publisher=" + decimal(id))
		n.get(publisherPath(id)).want(http.StatusOK, `"state": "failing"`, problem)
	}

	n.agents[1].stop(syscall.SIGTERM)
	n.agents[2].await("no claim is refused any more")
	n.awaitData(publisherPath(2), `"state":"up"`)
}
