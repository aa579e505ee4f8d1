package notif

import (
	"testing"
	"time"

	"github.com/linecast/linecast/internal/yang/data"
)

func TestTimesHaveTheLayoutOfAllData(t *testing.T) {
	start := time.Date(2026, 12, 31, 23, 59, 59, 999_999, time.FixedZone("", 3600))
	for ms := range 1001 {
		at := start.Add(time.Duration(ms) * time.Millisecond)
		if got, want := string(appendTime(nil, at)), at.UTC().Format(data.TimeLayout); got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
	}
}
