package tree

import (
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/linecast/linecast/internal/yang/schema"
)

const lifetime = 10 * time.Second

func openExpiring(t *testing.T, set *schema.Set) *bench {
	t.Helper()
	return openWith(t, set, Config{Owns: []string{"/top/port"}, Expire: lifetime, Log: slog.New(slog.DiscardHandler)})
}

// writeAndWait lets a little more than half the lifetime pass.
func (b *bench) writeAndWait(t *testing.T, line string) {
	t.Helper()
	if err := b.Take(t.Context(), Any, []byte(line)); err != nil {
		t.Fatal(err)
	}
	time.Sleep(lifetime * 6 / 10)
	synctest.Wait()
}

func TestOnlyWhatIsWrittenAgainOutlivesItsLifetime(t *testing.T) {
	set := compile(t)
	first := ports(`{"id": 1, "copper": 1, "tag": [1, 2], "rule": [{"n": 1, "x": 1}, {"n": 2}]}, {"id": 2}`)
	replacement := patchOf(`"operation": "replace", "target": "/m:top/port=1/copper", "value": {"copper": 2}`)
	for again, want := range map[string]string{
		`{}`:                                   ``,
		ports(`{"id": 2}`):                     `{"id":2}`,
		ports(`{"id": 1, "copper": 1}`):        `{"id":1,"copper":1}`,
		ports(`{"id": 1, "tag": [2]}`):         `{"id":1,"tag":[2]}`,
		ports(`{"id": 1, "rule": [{"n": 1}]}`): `{"id":1,"rule":[{"n":1}]}`,
		ports(`{"id": 1, "fibre": {"a": 1}}`):  `{"id":1,"fibre":{"a":1}}`,

		patchOf(`"operation": "remove", "target": "/m:top/port=1"`): ``,
		replacement: `{"id":1,"copper":2}`,
	} {
		synctest.Test(t, func(t *testing.T) {
			b := openExpiring(t, set)
			b.writeAndWait(t, first)
			b.writeAndWait(t, again)

			if want != "" {
				want = `"m:top":{"port":[` + want + `]}`
			}
			want = "{" + want + "}"
			b.sampling.Lock() // The next sweep must come after this look.
			if got := text(b.last.Operational); got != want || b.last.Problem != nil {
				t.Errorf("after %s: got %s and %v, want %s", again, got, b.last.Problem, want)
			}
			b.sampling.Unlock()

			time.Sleep(lifetime)
			synctest.Wait()
			if got := text(b.last.Operational); got != "{}" || !b.last.Outdated || len(b.ledger.stamps) > 0 {
				t.Errorf("in the end: %s, with %d stamps and the problem %v", got, len(b.ledger.stamps), b.last.Problem)
			}
		})
	}
}

func TestExpiryNamesOnlyTheEntryThatExpired(t *testing.T) {
	set := compile(t)
	var entries []string
	for id := range 1000 {
		entries = append(entries, fmt.Sprintf(`{"id": %d, "copper": 1}`, id))
	}

	synctest.Test(t, func(t *testing.T) {
		b := openExpiring(t, set)
		b.writeAndWait(t, ports(strings.Join(entries, ",")))
		b.writeAndWait(t, ports(strings.Join(entries[1:], ",")))
		if got := fmt.Sprint(b.last.Changed); got != "[/m:top/port[id='0']]" {
			t.Errorf("changed: %.200s", got)
		}
	})
}
