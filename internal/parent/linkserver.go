package parent

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/link"
)

// LinkHandler serves the agents. Without identify, whoever can reach it may speak for any of them.
func (p *Parent) LinkHandler(identify Identify) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("POST "+link.SessionRoute, p.serveSession)
	mux.HandleFunc("POST "+link.RelayRoute+"{publisher}/{subscription}", p.serveRelay)
	mux.HandleFunc("POST "+link.AnswerRoute+"{read}", p.serveAnswer)
	mux.HandleFunc("POST "+link.SchemaRoute+"{digest...}", p.schemaHandler())
	mux.HandleFunc("POST "+link.EventsRoute, p.serveEvents)
	if identify == nil {
		return mux
	}
	return p.identifying(identify, mux)
}

func (p *Parent) serveSession(w http.ResponseWriter, r *http.Request) {
	control, messages := http.NewResponseController(w), link.NewReader(r.Body)
	_ = control.SetReadDeadline(time.Now().Add(link.Patience)) // HTTP/2 always has deadlines.
	hello, err := link.Next[link.Hello](messages)
	if err != nil {
		http.Error(w, "expected a hello: "+err.Error(), http.StatusBadRequest)
		return
	}
	if !p.admitSpeaker(w, r, hello.ID) {
		return
	}
	_ = control.SetReadDeadline(time.Time{})
	p.awaitVacancy(r.Context(), hello)
	agent, err := p.register(hello)
	if err != nil {
		p.config.Log.Warn("refused an agent", "error", err)
		http.Error(w, err.Error(), http.StatusConflict)
		return
	}
	p.config.Log.Info("agent registered", "publisher", hello.ID, "source", hello.Source, "source-port", hello.SourcePort)
	p.remember(r.Context(), hello.ID)

	var writer sync.WaitGroup
	writer.Go(func() {
		if err := p.writeAssignments(r.Context(), agent, w, control); err != nil {
			p.cutOff(agent)
		}
	})
	cause := p.readReports(r, agent, messages, control)
	p.dismiss(agent)
	writer.Wait()
	_, problem := agent.health()
	p.config.Log.Info("agent left", "publisher", hello.ID, "cause", cause, "problem", problem)
}

// longestSilence is how long the session of an agent that was cut off stays open, to learn whether it has died.
const longestSilence = time.Hour

func (p *Parent) readReports(session *http.Request, agent *publisher, messages link.Reader, control *http.ResponseController) error {
	watchdog := time.AfterFunc(link.Patience, func() { p.cutOff(agent) })
	defer watchdog.Stop()
	for renewed := (time.Time{}); ; {
		if time.Since(renewed) > time.Minute { // Each renewal wakes the connection's goroutine.
			renewed = time.Now()
			_ = control.SetReadDeadline(renewed.Add(longestSilence))
		}
		report, err := link.Next[link.Report](messages)
		if err != nil {
			return err
		}
		select {
		case <-agent.gone:
			return errors.New("it had been cut off, and must register again")
		default:
		}
		if err := speaksFor(session, agent.hello.ID); errors.Is(err, pki.ErrRevoked) {
			return err
		}
		watchdog.Reset(link.Patience)
		if report.Claims != nil {
			p.claim(agent, *report.Claims)
		}
		if troubled := agent.noteHealth(report); troubled || report.Changed {
			p.own.touch()
		}
		p.note(agent, report.Statuses)
	}
}

func (p *Parent) writeAssignments(ctx context.Context, agent *publisher, w io.Writer, control *http.ResponseController) error {
	if err := control.Flush(); err != nil {
		return err
	}
	// Until then the agent keeps the terms that it had from the last parent.
	select {
	case <-p.ready:
	case <-ctx.Done():
	}
	for a, ok := agent.nextAssignment(ctx); ok; a, ok = agent.nextAssignment(ctx) {
		_ = control.SetWriteDeadline(time.Now().Add(link.Patience))
		if err := errors.Join(link.Write(w, a), control.Flush(), control.SetWriteDeadline(time.Time{})); err != nil {
			return err
		}
	}
	return nil
}

// serveRelay passes an update to an event stream without looking into it.
func (p *Parent) serveRelay(w http.ResponseWriter, r *http.Request) {
	publisherID, publisherErr := strconv.ParseUint(r.PathValue("publisher"), 10, 32)
	subscriptionID, subscriptionErr := strconv.ParseUint(r.PathValue("subscription"), 10, 32)
	if !p.admitSpeaker(w, r, uint32(publisherID)) {
		return
	}
	update, readErr := io.ReadAll(http.MaxBytesReader(w, r.Body, link.MaxMessage))
	err := errors.Join(publisherErr, subscriptionErr, readErr)
	if err == nil {
		err = p.relay(r.Context(), uint32(publisherID), uint32(subscriptionID), update)
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
		return
	}
	w.WriteHeader(http.StatusNoContent)
}

// relay takes an update only from a publisher that has the component now, which one that was cut off has not.
func (p *Parent) relay(ctx context.Context, publisherID, subscriptionID uint32, update []byte) error {
	p.mu.Lock()
	from := p.publishers[publisherID]
	var to *Stream
	if from != nil {
		to = p.streams[subscriptionID]
	}
	p.mu.Unlock()
	if to != nil {
		if _, assigned := from.progressOf(to.key); assigned {
			return to.write(ctx, update)
		}
	}
	return fmt.Errorf("no stream of subscription %d takes this publisher's updates", subscriptionID)
}

func (p *Parent) serveAnswer(w http.ResponseWriter, r *http.Request) {
	document, err := io.ReadAll(http.MaxBytesReader(w, r.Body, link.MaxMessage))
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	p.mu.Lock()
	reader := p.reads[r.PathValue("read")]
	p.mu.Unlock()
	select {
	case reader <- document:
	default: // The reader has given up.
	}
	w.WriteHeader(http.StatusNoContent)
}
