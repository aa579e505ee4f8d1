package metrics

import (
	"net/http"
	"strconv"

	"github.com/prometheus/client_golang/prometheus"
)

// Responses counts a server's responses by their status. A stream counts when it begins.
type Responses struct{ *prometheus.CounterVec }

// NewResponses returns a counter with the label code.
func NewResponses(name, help string) Responses {
	return Responses{prometheus.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, []string{"code"})}
}

// Count wraps a handler. The wrapper of promhttp would hide the error of a flush, on which an event stream relies.
func (r Responses) Count(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		counting := &countingWriter{ResponseWriter: w, responses: r}
		next.ServeHTTP(counting, request)
		counting.count(http.StatusOK)
	})
}

type countingWriter struct {
	http.ResponseWriter
	responses Responses
	counted   bool
}

func (w *countingWriter) count(status int) {
	if !w.counted {
		w.counted = true
		w.responses.WithLabelValues(strconv.Itoa(status)).Inc()
	}
}

func (w *countingWriter) WriteHeader(status int) {
	w.count(status)
	w.ResponseWriter.WriteHeader(status)
}

func (w *countingWriter) Write(body []byte) (int, error) {
	w.count(http.StatusOK)
	return w.ResponseWriter.Write(body)
}

// Unwrap is for http.ResponseController.
func (w *countingWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }
