package linkserver

import (
	"context"
	"errors"
	"io"
	"net/http"
	"sync"
	"time"

	"github.com/linecast/linecast/internal/auth/pki"
	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/parent/roster"
)

// longestSilence is how long the session of an agent that was cut off stays open, to learn whether it has died.
const longestSilence = time.Hour

func (s *server) serveSession(w http.ResponseWriter, r *http.Request) {
	control := http.NewResponseController(w)
	messages := link.NewReader(r.Body)

	_ = control.SetReadDeadline(time.Now().Add(link.Patience)) // HTTP/2 always has deadlines.
	hello, err := link.Next[link.Hello](messages)
	if err != nil {
		http.Error(w, "expected a hello: "+err.Error(), http.StatusBadRequest)
		return
	}
	owns, admitted := s.admitSpeaker(w, r, hello.ID)
	if !admitted {
		return
	}
	_ = control.SetReadDeadline(time.Time{})

	agent, err := s.Roster.Register(r.Context(), s.confineHello(hello, owns))
	if err != nil {
		s.Log.Warn("refused an agent", "error", err)
		http.Error(w, err.Error(), http.StatusConflict)
		return
	}

	var tasks sync.WaitGroup
	tasks.Go(func() { s.watchCredentials(r, agent) })
	tasks.Go(func() {
		if err := s.writeAssignments(r.Context(), agent, w, control); err != nil {
			s.Roster.CutOff(agent)
		}
	})
	cause := s.readReports(r, agent, messages, control)
	s.Roster.Dismiss(r.Context(), agent, departure(cause, agent.Problem()))
	tasks.Wait()
	s.Log.Info("agent left", "publisher", hello.ID, "cause", cause, "problem", agent.Problem())
}

// errGoodbye ends the session of an agent that was asked to stop.
var errGoodbye = errors.New("it said goodbye")

// departure also takes an orderly end without a problem as a goodbye, for agents of the first release say none.
func departure(end error, problem string) roster.Departure {
	orderly := errors.Is(end, io.EOF)
	switch {
	case errors.Is(end, errGoodbye), orderly && problem == "":
		return roster.Departure{Goodbye: true}
	case orderly:
		return roster.Departure{Cause: "its source failed: " + problem}
	case errors.Is(end, pki.ErrRevoked):
		return roster.Departure{Cause: "its credentials were revoked"}
	}
	return roster.Departure{Cause: "its connection ended without a goodbye"}
}

func (s *server) readReports(
	session *http.Request, agent *roster.Publisher, messages link.Reader, control *http.ResponseController,
) error {
	watchdog := time.AfterFunc(agent.ReportPatience(), func() { s.Roster.CutOff(agent) })
	defer watchdog.Stop()

	var renewed time.Time
	for {
		if time.Since(renewed) > time.Minute { // Each renewal wakes the connection's goroutine.
			renewed = time.Now()
			_ = control.SetReadDeadline(renewed.Add(longestSilence))
		}
		report, err := link.Next[link.Report](messages)
		if err != nil {
			return err
		}

		select {
		case <-agent.Gone():
			return errors.New("it had been cut off, and must register again")
		default:
		}
		if _, err := s.speaksFor(session, agent.ID()); errors.Is(err, pki.ErrRevoked) {
			return err
		}
		watchdog.Reset(agent.ReportPatience())
		s.take(agent, report)
		if report.Goodbye {
			return errGoodbye
		}
	}
}

func (s *server) take(agent *roster.Publisher, report link.Report) {
	if report.Claims != nil {
		s.Roster.Claim(agent, *report.Claims)
	}
	if newProblem := agent.Hear(report); newProblem || report.Changed {
		s.Changed()
	}
	s.Flows.Note(agent, report.Statuses)
	agent.Surveyed(report.Survey)
}

func (s *server) writeAssignments(
	ctx context.Context, agent *roster.Publisher, w io.Writer, control *http.ResponseController,
) error {
	if err := control.Flush(); err != nil {
		return err
	}
	select {
	case <-s.Ready:
	case <-ctx.Done():
	}

	for assignment := range agent.Assignments(ctx) {
		_ = control.SetWriteDeadline(time.Now().Add(link.Patience))
		err := errors.Join(link.Write(w, assignment), control.Flush(), control.SetWriteDeadline(time.Time{}))
		if err != nil {
			return err
		}
	}
	return nil
}
