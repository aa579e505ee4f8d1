package restconf

import (
	"net/http"
	"time"

	"github.com/linecast/linecast/internal/limit"
)

// paced cuts off a client that is slow to send its body or to take the reply, whether or not it has credentials.
func paced(next http.Handler, limits limit.Limits) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		writer := &pacedWriter{ResponseWriter: w, patience: limits.WriteTime}
		if r.ContentLength != 0 {
			// net/http's writers all have deadlines.
			_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(limits.BodyTime))
		}
		next.ServeHTTP(writer, r)
		writer.startClock() // For what is still buffered.
	})
}

type pacedWriter struct {
	http.ResponseWriter
	patience time.Duration
	written  bool
}

func (w *pacedWriter) startClock() {
	_ = http.NewResponseController(w.ResponseWriter).SetWriteDeadline(time.Now().Add(w.patience)) // As above.
}

// Write gives a reply of known length one time for all its parts. A stream has it for each.
func (w *pacedWriter) Write(body []byte) (int, error) {
	if !w.written || w.Header().Get("Content-Length") == "" {
		w.startClock()
	}
	w.written = true
	return w.ResponseWriter.Write(body)
}

// Unwrap is for http.ResponseController.
func (w *pacedWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }
