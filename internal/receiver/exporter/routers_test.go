package exporter

import (
	"context"
	"log/slog"
	"maps"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/linecast/linecast/internal/receiver"
	"github.com/linecast/linecast/internal/receiver/datagram"
	"github.com/linecast/linecast/internal/receiver/message"
	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/builtin"
)

// replay scrapes after each message of a capture, on the capture's clock, and returns every series that it saw.
func replay(t *testing.T, capture string) map[string]bool {
	r := newRig(t, builtin.Schema(), DefaultLimit)
	seen := map[string]bool{}
	scrape := func(_ context.Context, m *message.Message) error {
		time.Sleep(time.Until(m.Received))
		now := map[string]bool{}
		for line := range strings.Lines(r.text()) {
			if series, _, labelled := strings.Cut(line, "} "); labelled && now[series] {
				t.Errorf("%s} is there twice", series)
			} else if labelled {
				now[series] = true
			}
		}
		maps.Copy(seen, now)
		return nil
	}

	input := receiver.New(receiver.Config{
		Schema:     r.set,
		Outputs:    []receiver.Output{r.Write, scrape},
		Reassembly: datagram.DefaultLimits,
		Log:        slog.New(slog.DiscardHandler),
	})
	if err := input.ReadCapture(t.Context(), strings.NewReader(capture), 0); err != nil {
		t.Fatal(err)
	}
	return seen
}

func TestRealRoutersGiveSeries(t *testing.T) {
	const sixWind = `vrouter_state_vrf_interface_physical_counters_in_errors` +
		`{node="daisy-ietf-ipf-zbl1843-r-daisy-58",vrf_name="main",physical_name="ens192"`
	for name, want := range map[string]string{
		"6wind-json": sixWind,
		"6wind-cbor": sixWind,
		"huawei-ma5800": `ietf_interfaces_interfaces_state_interface_oper_status{node="ipd-zbl1535-s-fh-79",` +
			`interface_name="ethernetCsmacd.0.10.0",state="down"`,
		"huawei-ne8000": `huawei_debug_cpu_infos_cpu_info_index{node="ipf-zbl1243-r-daisy-21",cpu_info_position="3"`,
	} {
		t.Run(name, func(t *testing.T) {
			capture := testenv.Read(t, testenv.Shared(t, "captures/"+name+".pcap"))
			synctest.Test(t, func(t *testing.T) {
				if seen := replay(t, capture); !seen[want] {
					t.Errorf("%s} is not among the %d series", want, len(seen))
				}
			})
		})
	}
}
