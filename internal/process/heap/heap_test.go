package heap

import (
	"runtime"
	"runtime/metrics"
	"testing"
	"time"
)

func awaitPercent(t *testing.T, wanted uint64) {
	t.Helper()
	percent := []metrics.Sample{{Name: "/gc/gogc:percent"}}
	for began := time.Now(); time.Since(began) < time.Minute; runtime.GC() {
		if metrics.Read(percent); percent[0].Value.Uint64() == wanted {
			return
		}
	}
	t.Fatalf("the percentage is %d, not %d", percent[0].Value.Uint64(), wanted)
}

func TestCollectionsAreEarlierOnlyWhileTheHeapIsLarge(t *testing.T) {
	t.Setenv("GOGC", "")
	Economize()

	held := make([]byte, large)
	awaitPercent(t, largePercent)
	runtime.KeepAlive(held)
	awaitPercent(t, usualPercent)
}
