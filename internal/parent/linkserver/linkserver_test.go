package linkserver_test

import (
	"bytes"
	"crypto/tls"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"
	"time"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/parent/history/eventlog"
	"github.com/linecast/linecast/internal/parent/linkserver"
	"github.com/linecast/linecast/internal/parent/parenttest"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/yang/builtin"
)

// A rig is the link's server on loopback, with what it hands things to.
type rig struct {
	*httptest.Server
	roster *roster.Roster
	events *eventlog.Log
}

// newRig leaves it to the caller to serve the handler.
func newRig(t *testing.T, identify linkserver.Identify) (rig, http.Handler) {
	base := parenttest.NewBase(t)
	ready := make(chan struct{})
	close(ready)

	r := rig{roster: base.Roster(), events: base.Events}
	return r, linkserver.NewHandler(linkserver.Config{
		Schema:  builtin.Schema(),
		Roster:  r.roster,
		Flows:   base.Flows(r.roster, nil),
		Events:  eventlog.NewIntake(base.Events),
		Ready:   ready,
		Changed: base.Changed,
		Log:     parenttest.Log,
	}, identify)
}

func serve(t *testing.T, identify linkserver.Identify) rig {
	r, handler := newRig(t, identify)
	r.Server = httptest.NewUnstartedServer(handler)
	r.EnableHTTP2 = true
	r.StartTLS()
	t.Cleanup(r.Close)
	return r
}

func (r rig) post(t *testing.T, route string, body []byte) int {
	t.Helper()
	response, err := r.Client().Post(r.URL+route, "", bytes.NewReader(body))
	parenttest.Check(t, err)
	defer response.Body.Close()
	return response.StatusCode
}

func encode[M link.Hello | link.Events](t *testing.T, message M) []byte {
	line, err := json.Marshal(message)
	parenttest.Check(t, err)
	return line
}

func TestASessionRegistersAnAgentAndGrantsItsClaimsUntilItEnds(t *testing.T) {
	r := serve(t, nil)
	body, reports := io.Pipe()
	defer reports.Close()
	hello := bytes.NewReader(append(encode(t, parenttest.Hello(1)), '\n'))
	response, err := r.Client().Post(r.URL+link.SessionRoute, "", io.MultiReader(hello, body))
	parenttest.Check(t, err)
	defer response.Body.Close()

	claims := []string{parenttest.Interface("eth0")}
	parenttest.Check(t, link.Write(reports, link.Report{Claims: &claims}))
	assignments := link.NewReader(response.Body)
	for granted := false; !granted; {
		assignment, err := link.Next[link.Assignment](assignments)
		parenttest.Check(t, err)
		granted = assignment.Granted != nil && slices.Equal(*assignment.Granted, claims)
	}

	agent := r.roster.Publisher(1)
	parenttest.Check(t, reports.Close())
	parenttest.Next(t, agent.Gone())
	if r.roster.Publisher(1) != nil {
		t.Error("the agent is still registered")
	}
}

func TestEachRequestIsAnsweredWithItsStatus(t *testing.T) {
	r := serve(t, nil)
	newer := parenttest.Hello(1)
	newer.Version++
	namesake := parenttest.Hello(parenttest.ParentID)

	for name, c := range map[string]struct {
		route  string
		body   []byte
		status int
	}{
		"no hello":            {link.SessionRoute, []byte("hello"), http.StatusBadRequest},
		"another version":     {link.SessionRoute, encode(t, newer), http.StatusConflict},
		"the parent's id":     {link.SessionRoute, encode(t, namesake), http.StatusConflict},
		"no stream":           {link.RelayRoute + "1/1", []byte("{}"), http.StatusServiceUnavailable},
		"no schema":           {link.SchemaRoute, nil, http.StatusOK},
		"the parent's schema": {link.SchemaRoute + link.SchemaOf(builtin.Schema()).Digest, nil, http.StatusNoContent},
	} {
		if got := r.post(t, c.route, c.body); got != c.status {
			t.Errorf("%s: got %d, want %d", name, got, c.status)
		}
	}
}

func TestEventsAreTakenOnlyFromThePublisherThatIsProven(t *testing.T) {
	event := link.Event{Number: 1, Time: time.Now(), Record: []byte(parenttest.Event("olga", time.Now()).Record)}
	batch := encode(t, link.Events{Publisher: 1, Events: []link.Event{event}})

	for name, c := range map[string]struct {
		proven         uint32
		err            error
		status, logged int
	}{
		"its own id":         {1, nil, http.StatusNoContent, 1},
		"another id":         {2, nil, http.StatusConflict, 0},
		"revoked":            {1, pki.ErrRevoked, http.StatusConflict, 0},
		"an unreadable list": {1, io.ErrUnexpectedEOF, http.StatusServiceUnavailable, 0},
	} {
		r := serve(t, func(*tls.ConnectionState) (pki.Enrolment, error) { return pki.Enrolment{ID: c.proven}, c.err })
		status := r.post(t, link.EventsRoute, batch)
		if logged := len(r.events.View().Events); status != c.status || logged != c.logged {
			t.Errorf("%s: status %d, and %d events in the log", name, status, logged)
		}
	}
}
