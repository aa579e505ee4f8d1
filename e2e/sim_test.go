package e2e

import (
	"net/http"
	"testing"
)

func TestASimulatedCardFlapsWhenAsked(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	n.addCard(1, "--flap", "50ms")
	n.get(publishersPath+"/publisher=1").want(http.StatusOK, `"simulated"`)
	_, stream := n.subscribe(onChange(allInterfaces+"[name='xe-1/0/1']/oper-status", ""))
	stream.following(update)
	wantContains(t, stream.following(change).text+stream.following(change).text, `oper-status":"down"`,
		`oper-status":"up"`)
}
