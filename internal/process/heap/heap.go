// Package heap keeps a process with much data from doubling its memory with garbage.
package heap

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const (
	// Below large bytes of live data, earlier collections would save little and cost much.
	large = 32 << 20
	// The percentages are as for GOGC.
	usualPercent, largePercent = 100, 25
)

// Economize has garbage collected earlier whenever the heap is large, for the rest of the process's life.
// It leaves the collector alone if GOGC is set.
func Economize() {
	if os.Getenv("GOGC") == "" {
		adjust(usualPercent)
	}
}

// adjust runs again after each collection.
func adjust(percent int) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)

	wanted := usualPercent
	if live[0].Value.Uint64() >= large {
		wanted = largePercent
	}
	if wanted != percent {
		debug.SetGCPercent(wanted)
	}

	garbage := new(*byte) // An object without pointers could share its block with one that lives on.
	runtime.AddCleanup(garbage, adjust, wanted)
}
