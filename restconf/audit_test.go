package restconf

import (
	"context"
	"encoding/json"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/linecast/linecast/internal/auth/audit"
	"github.com/linecast/linecast/internal/auth/token"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/parent"
	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/fault"
)

func TestTheAuditLogFollowsWhatAHandlerDoes(t *testing.T) {
	concealed := fault.Missing("", "no such thing")
	concealed.Concealed = true
	for name, c := range map[string]struct {
		method string
		// own is the status that the handler writes itself, if any.
		own     int
		err     error
		status  int
		outcome audit.Outcome
	}{
		"a concealed denial of a read": {http.MethodGet, 0, concealed, http.StatusNotFound, audit.Denied},
		"its own refusal": {
			http.MethodPatch, http.StatusConflict, nil, http.StatusConflict, audit.Failed,
		},
		"its own denial": {
			http.MethodPatch, http.StatusForbidden, nil, http.StatusForbidden, audit.Denied,
		},
		"its own reply, and the error too": {
			http.MethodPatch, http.StatusBadRequest, concealed, http.StatusBadRequest, audit.Denied,
		},
		"a write that is given up": {
			http.MethodPut, 0, context.Canceled, http.StatusServiceUnavailable, audit.Interrupted,
		},
	} {
		t.Run(name, func(t *testing.T) {
			dir := datadir.Dir(t.TempDir())
			s := &server{parent: new(parent.Parent)}
			var err error
			s.access.Tokens, err = token.Ensure(dir)
			if err != nil {
				t.Fatal(err)
			}
			s.access.Audit, err = audit.Open(dir, audit.SmallestSize, slog.Default())
			if err != nil {
				t.Fatal(err)
			}
			r := httptest.NewRequestWithContext(t.Context(), c.method, dataRoot, nil)
			w := httptest.NewRecorder()
			r.Header.Set("Authorization", "Bearer "+testenv.Read(t, dir.Path(datadir.AdminToken)))
			s.authenticated(func(w http.ResponseWriter, _ request) error {
				if c.own != 0 {
					w.WriteHeader(c.own)
				}
				return c.err
			}).ServeHTTP(w, r)

			var entry audit.Entry
			if err := json.Unmarshal([]byte(testenv.Read(t, dir.Path("audit.log"))), &entry); err != nil {
				t.Fatal(err)
			}
			if w.Code != c.status || entry.Status != c.status || entry.Outcome != c.outcome {
				t.Errorf("sent %d and logged %d %s, want %d %s",
					w.Code, entry.Status, entry.Outcome, c.status, c.outcome)
			}
			if c.own != 0 && w.Body.Len() > 0 {
				t.Errorf("the handler's reply was added to: %s", w.Body)
			}
		})
	}
}
