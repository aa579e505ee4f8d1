package linkserver

import (
	"io"
	"testing"

	"github.com/linecast/linecast/internal/auth/pki"
)

func TestOnlyAGoodbyeOrAnOrderlyEndExcusesAnAgent(t *testing.T) {
	for _, c := range []struct {
		name    string
		end     error
		problem string
		goodbye bool
	}{
		{"a goodbye", errGoodbye, "", true},
		{"a goodbye after the feed has ended", errGoodbye, "the feed has ended", true},
		{"an agent of the first release that is stopped", io.EOF, "", true},
		{"a source that fails", io.EOF, "the source panicked", false},
		{"a broken connection", io.ErrUnexpectedEOF, "", false},
		{"a revocation", pki.ErrRevoked, "", false},
	} {
		if got := departure(c.end, c.problem); got.Goodbye != c.goodbye || (got.Cause == "") != c.goodbye {
			t.Errorf("%s: %+v", c.name, got)
		}
	}
}
