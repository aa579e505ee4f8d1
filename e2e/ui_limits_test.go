package e2e

import (
	"net/http"
	"testing"
)

func TestTheWebUIShowsALimitAndAcceptsTheEdit(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	s := newStation(t)
	s.listen()
	n.useStation(s, instance{})
	n.configure(1, allInterfaces)
	hers := s.twin()
	n.editor(instancesRule).patch(subscriptionsPath, instanceConfig("collector", hers.port)).want(http.StatusNoContent)

	page := openBrowser(t, n)
	page.enter("token", n.token("admin"))
	page.await(`1 problem\s+Receiver collector gets only what eve may read`)
	page.press("1 subscription")
	page.await(`Limited by another user's rights\s+Receiver collector gets only what eve`)

	page.press("Accept the edits")
	page.press("Accept")
	page.press("Overview")
	page.await("No problems")
}
