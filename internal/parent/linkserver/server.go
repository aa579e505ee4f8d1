// Package linkserver is the parent's end of the link: it serves the agents' requests.
//
// It has no state beyond the requests under way. It hands what agents say to the roster, the flows and the event log.
package linkserver

import (
	"errors"
	"io"
	"log/slog"
	"net/http"
	"strconv"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/parent/flow"
	"github.com/linecast/linecast/internal/parent/history/eventlog"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/yang/schema"
)

// Config is what the server needs.
type Config struct {
	Schema *schema.Set
	Roster *roster.Roster
	Flows  *flow.Flows
	Events *eventlog.Intake
	// Ready is closed when assignments may go out. Until then agents keep the terms that the last parent gave them.
	Ready <-chan struct{}
	// Changed is called when an agent's health has changed, or the data of one that does not export.
	Changed func()
	Log     *slog.Logger
}

type server struct {
	Config
	identify Identify
	schema   link.Schema
}

// NewHandler serves the agents. Without identify, whoever can reach it may speak for any of them.
func NewHandler(config Config, identify Identify) http.Handler {
	s := &server{Config: config, identify: identify, schema: link.SchemaOf(config.Schema)}
	mux := http.NewServeMux()
	mux.HandleFunc("POST "+link.SessionRoute, s.serveSession)
	mux.HandleFunc("POST "+link.RelayRoute+"{publisher}/{subscription}", s.serveRelay)
	mux.HandleFunc("POST "+link.AnswerRoute+"{read}", s.serveAnswer)
	mux.HandleFunc("POST "+link.SchemaRoute+"{digest...}", s.serveSchema)
	mux.HandleFunc("POST "+link.EventsRoute, s.serveEvents)
	mux.HandleFunc("POST "+link.NumbersRoute, s.serveNumbers)
	return s.identifying(mux)
}

// serveSchema gives the schema to each agent that has another, or none.
func (s *server) serveSchema(w http.ResponseWriter, r *http.Request) {
	if r.PathValue("digest") == s.schema.Digest {
		w.WriteHeader(http.StatusNoContent)
		return
	}
	_ = s.schema.Write(w, r.URL.RawQuery) // An agent that gets only a part asks again.
}

// serveRelay passes an update to an event stream without looking into it.
func (s *server) serveRelay(w http.ResponseWriter, r *http.Request) {
	publisher, publisherErr := strconv.ParseUint(r.PathValue("publisher"), 10, 32)
	subscription, subscriptionErr := strconv.ParseUint(r.PathValue("subscription"), 10, 32)
	if _, admitted := s.admitSpeaker(w, r, uint32(publisher)); !admitted {
		return
	}

	update, readErr := io.ReadAll(http.MaxBytesReader(w, r.Body, link.MaxMessage))
	err := errors.Join(publisherErr, subscriptionErr, readErr)
	if err == nil {
		err = s.Flows.Forward(r.Context(), uint32(publisher), uint32(subscription), update)
	}
	acknowledge(w, err)
}

func (s *server) serveAnswer(w http.ResponseWriter, r *http.Request) {
	body := http.MaxBytesReader(w, r.Body, link.MaxMessage)
	if err := s.Roster.Answer(r.PathValue("read"), body, r.ContentLength); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	w.WriteHeader(http.StatusNoContent)
}

// serveEvents puts an agent's events on the stream. An agent has one such request open at a time.
func (s *server) serveEvents(w http.ResponseWriter, r *http.Request) {
	batch, err := link.Next[link.Events](link.NewReader(r.Body))
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	if owns, admitted := s.admitSpeaker(w, r, batch.Publisher); admitted {
		acknowledge(w, s.Events.Take(r.Context(), s.confineEvents(batch, owns)))
	}
}

// acknowledge answers a request that the agent repeats until it has succeeded.
func acknowledge(w http.ResponseWriter, err error) {
	if err != nil {
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
		return
	}
	w.WriteHeader(http.StatusNoContent)
}
