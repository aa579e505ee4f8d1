package integrity

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/linecast/linecast/internal/receiver/message"
)

// play takes lines of second, kind, subscription, publisher and number.
// Subscription 1 has publishers 1 and 2 every 10 s.
func play(t *testing.T, script string, named bool) string {
	var found []string
	zero := time.Unix(1e9, 0)
	now := time.Time{}
	c := New(Config{Grace: 2 * time.Second, Report: func(f Finding) {
		if f.Kind == Silent {
			found = append(found, fmt.Sprintf("silent %s at %d", f.Publisher, f.Period.Unix()-zero.Unix()))
		} else if f.Kind != Note {
			found = append(found, fmt.Sprintf("%s %s", f.Kind, f.Publisher))
		}
	}})
	kinds := map[string]string{
		"u":     message.Update,
		"start": message.Started,
		"pause": message.Suspended,
		"end":   message.Terminated,
	}
	for line := range strings.SplitSeq(script, ",") {
		var second, subscription, publisher, number uint32
		var kind string
		if _, err := fmt.Sscan(line, &second, &kind, &subscription, &publisher, &number); err != nil {
			t.Fatal(err)
		}
		now = zero.Add(time.Duration(second) * time.Second)
		m := &message.Message{
			JSON:         []byte(strings.TrimSpace(line)),
			Kind:         kinds[kind],
			Time:         now,
			Observed:     now,
			Subscription: message.Some(subscription),
			Number:       message.Some(number),
		}
		m.Received = now
		m.Source = netip.AddrPortFrom(netip.IPv6Loopback(), uint16(publisher))
		if named && m.IsUpdate() {
			m.Publisher = message.Some(publisher)
		}
		if subscription == 1 {
			m.Terms = message.Terms{Publishers: []uint32{1, 2}, Period: 10 * time.Second, Anchor: zero}
		}
		c.Tick(now)
		if !c.Repeats(m) {
			c.Record(m)
		}
	}
	c.Finish(now)
	return strings.Join(found, ", ")
}

func TestFindings(t *testing.T) {
	const begun = "5 start 1 0 1, 10 u 1 1 1, 10 u 1 2 1, "
	for name, c := range map[string]struct {
		script, want string
		nameless     bool
	}{
		"a silent publisher": {script: begun + "20 u 1 1 2, 30 u 1 1 3, 30 u 1 2 2", want: "silent 2 at 20"},
		"known by its port": {
			script:   begun + "20 u 1 1 2, 30 u 1 1 3, 30 u 1 2 2",
			want:     "silent port 2 at 20",
			nameless: true,
		},
		"all silent":            {script: begun + "35 end 1 0 2", want: "silent 1 at 20, silent 2 at 20"},
		"an announced loss":     {script: begun + "20 u 1 1 2, 31 pause 1 0 2, 90 end 1 0 3", want: "suspended "},
		"a stranger":            {script: begun + "10 u 1 3 1", want: "unannounced 3"},
		"an early update":       {script: "5 u 1 1 1, 5 start 1 0 1", want: "early 1"},
		"mid-stream and reset":  {script: "5 u 1 1 70, 6 start 1 0 9"},
		"a retry":               {script: "1 u 2 1 1, 1 u 2 1 1", want: "duplicate 1"},
		"a restart":             {script: "1 u 2 1 8, 9 u 2 1 1", want: "restart 1"},
		"out of order":          {script: "1 u 2 1 1, 1 u 3 1 3, 2 u 2 1 2, 2 u 3 1 5, 3 u 2 1 4"},
		"a gap in shared ones":  {script: "1 u 2 1 1, 1 u 3 1 2, 2 u 2 1 3, 3 u 2 1 5, 3 u 3 1 6", want: "gap 1"},
		"separate numbers":      {script: "1 u 2 1 0, 1 u 3 1 0, 5 u 2 1 1, 5 u 3 1 1"},
		"separate and far":      {script: "1 u 2 1 100, 1 u 3 1 200, 5 u 2 1 101, 5 u 3 1 201"},
		"the numbers wrap over": {script: "1 u 2 1 4294967295, 9 u 2 1 0"},
		"random first numbers":  {script: "5 start 1 0 3000000000, 10 u 1 1 77777777, 10 u 1 2 4000000000"},
		"a restart far ahead":   {script: "1 u 2 1 5000, 9 u 2 1 900000000, 10 u 2 1 900000001", want: "restart 1"},
		"a quick one far back":  {script: "1 u 2 1 900000000, 2 u 2 1 5000, 2 u 2 1 5001", want: "restart 1"},
	} {
		if got := play(t, c.script, !c.nameless); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
