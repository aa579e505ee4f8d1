package link

import (
	"bytes"
	"testing"

	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/filter"
)

// relayed reads a line as a message, and checks that writing it gives one line that means the same.
func relayed[M message](t *testing.T, line []byte) (m M) {
	t.Helper()
	m, err := Next[M](NewReader(bytes.NewReader(line)))
	var first, second bytes.Buffer
	if err != nil || Write(&first, m) != nil {
		return m
	}
	again, err := Next[M](NewReader(bytes.NewReader(first.Bytes())))
	if err != nil || Write(&second, again) != nil || first.String() != second.String() ||
		bytes.Count(first.Bytes(), []byte("\n")) != 1 {
		t.Fatalf("%q comes back as %q, %v", &first, &second, err)
	}
	return m
}

func FuzzMessages(f *testing.F) {
	set := builtin.Schema()
	for _, seed := range []string{
		`{"version":1,"id":2,"source-port":28401,"source":"sim","instance":"a",` +
			`"capability":{"min-period":10000000,"not-on-change":["/a"]}}`,
		`{"claims":["/ietf-interfaces:interfaces/interface[name='a\n']"],"statuses":[{"subscription":1,` +
			`"receiver":"r","counts":{"sent":1}}],"time":"2026-01-01T00:00:00Z"}`,
		`{"full":true,"granted":[],"put":[{"subscription":1,"selection":{"filter":"/","policy":{"default":true},` +
			`"encoding":"json"},"endpoint":{}}],"reads":[{"id":"a","path":"/"}]}`,
		`{"publisher":1,"events":[{"number":1,"time":"2026-01-01T00:00:00+01:00","record":{"a": [1]}}]}`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, line []byte) {
		relayed[Hello](t, line)
		relayed[Assignment](t, line)
		relayed[Events](t, line)
		report := relayed[Report](t, line)
		if report.Claims == nil {
			return
		}
		// The parent grants a claim in its own spelling, which the agent must be able to read.
		for _, claim := range *report.Claims {
			if path, err := filter.ParsePath(set, claim); err == nil {
				if again, err := filter.ParsePath(set, path.String()); err != nil || again.String() != path.String() {
					t.Fatalf("the claim %s comes back as %s, %v", path, again, err)
				}
			}
		}
	})
}
