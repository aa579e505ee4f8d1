//go:build linux

package main

import (
	"context"
	"encoding/pem"
	"fmt"
	"net/netip"
	"os"
	"os/exec"
	"runtime"
	"time"

	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/notif/transport"
)

// measureAllocations counts all that this process allocates while its engine pushes to a receiver in another.
func measureAllocations(r *rig) []row {
	binary := r.path("linecast")
	address := freePort()
	output(exec.Command("go", "build", "-o", binary, "./cmd/linecast"))
	r.start(binary, "receive", "--dir", r.dir, "--listen", fmt.Sprint("127.0.0.1:", address))
	var authority *pem.Block
	await("the receiver has a CA", func() bool {
		text, _ := os.ReadFile(r.path("ca.pem")) // It may not be there yet.
		authority, _ = pem.Decode(text)
		return authority != nil
	})
	port := must(transport.Reserve(1, netip.Addr{}, freePort()))
	defer port.Close()

	var bytesEach [2][]float64
	count := func(which, ports int) func() float64 {
		return func() float64 {
			spec := periodic(1, 50*time.Millisecond)
			spec.Endpoint = &notif.Endpoint{
				Host:  "127.0.0.1",
				Port:  address,
				HTTPS: &notif.HTTPS{},
				TLS:   &notif.TLS{Authorities: [][]byte{authority.Bytes}},
			}
			e, stop := runEngine(engine.Config{Source: card(ports), Port: port}, spec)
			defer stop()
			var before, after runtime.MemStats
			awaitAcknowledged(e, 10)
			runtime.ReadMemStats(&before)
			updates := float64(awaitAcknowledged(e, 30))
			runtime.ReadMemStats(&after)
			bytesEach[which] = append(bytesEach[which], float64(after.TotalAlloc-before.TotalAlloc)/updates)
			return float64(after.Mallocs-before.Mallocs) / updates
		}
	}
	counts := interleave(3, count(0, 1000), count(1, 48))
	return []row{{
		what:   "allocations for a steady update of 1,000 interfaces, up to the socket",
		ours:   fmt.Sprintf("%.0f, of %.0f B", counts[0], quantile(bytesEach[0], 0.5)),
		beside: fmt.Sprintf("48 interfaces: %.0f, of %.0f B", counts[1], quantile(bytesEach[1], 0.5)),
		result: fmt.Sprintf("%.2fx", counts[0]/counts[1]),
		target: "none that grow with the data: under 1.2x",
		met:    counts[0] < 1.2*counts[1],
	}}
}

func awaitAcknowledged(e *engine.Engine, least uint64) (count uint64) {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	for count < least {
		for _, status := range must(e.NextReport(ctx)).Statuses {
			count += status.Counts.Acknowledged
		}
	}
	return count
}
