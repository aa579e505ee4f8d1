//go:build linux

package main

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"time"
)

// A comparison gives the source and the exporter the same to read.
type comparison struct {
	what, filter string
	// root has proc and sys.
	root       string
	collectors []string
	// leaf and metric must each be in the output at least count times.
	leaf, metric string
	count        int
}

func measureSystem(r *rig) []row {
	const chips, channels = 8, 8
	return []row{
		systemRow(r, comparison{
			what:   "an agent's CPU to read, encode and push all of `system` on this machine",
			filter: "/hardware | /host | /system | /system-state",
			root:   "/",
			collectors: []string{
				"cpu", "loadavg", "meminfo", "filesystem", "hwmon", "thermal_zone", "dmi", "uname", "time", "stat",
			},
			leaf:   `"softirq"`,
			metric: `mode="softirq"`,
			count:  1,
		}),
		systemRow(r, comparison{
			what:       fmt.Sprintf("the same for %d simulated sensors", chips*channels),
			filter:     "/hardware",
			root:       writeSensors(r, chips, channels),
			collectors: []string{"hwmon"},
			leaf:       `"celsius"`,
			metric:     "node_hwmon_temp_celsius{",
			count:      chips * channels,
		}),
	}
}

// writeSensors returns a root with this machine's /proc, and a /sys of plain files.
func writeSensors(r *rig, chips, channels int) string {
	root := r.path("root")
	for chip := range chips {
		dir := filepath.Join(root, "sys/class/hwmon", fmt.Sprint("hwmon", chip))
		write := func(name, text string) { check(os.WriteFile(filepath.Join(dir, name), []byte(text+"\n"), 0o600)) }

		check(os.MkdirAll(dir, 0o700))
		write("name", fmt.Sprint("chip", chip))
		for channel := 1; channel <= channels; channel++ {
			write(fmt.Sprintf("temp%d_input", channel), fmt.Sprint(40_000+channel))
			write(fmt.Sprintf("temp%d_label", channel), fmt.Sprint("Core ", channel))
		}
	}
	check(os.Symlink("/proc", filepath.Join(root, "proc")))
	return root
}

// systemRow gives both the same pace. The exporter has neither TLS nor compression, nor metrics of its own.
func systemRow(r *rig, c comparison) row {
	const samples, period = 20, 100 * time.Millisecond
	defer r.unwind(len(r.cleanups))

	n := newNode(r)
	n.addAgent("--source", "system", "--root", c.root)
	n.awaitClaims()
	all := n.request(http.MethodGet, "/restconf/data", "")
	require(bytes.Count(all, []byte(c.leaf)) >= c.count, "our data has "+c.leaf)

	address := fmt.Sprint("127.0.0.1:", freePort())
	args := []string{
		"--web.listen-address", address, "--web.disable-exporter-metrics", "--collector.disable-defaults",
		"--path.sysfs", filepath.Join(c.root, "sys"),
	}
	for _, name := range c.collectors {
		args = append(args, "--collector."+name)
	}
	exporter, _ := r.start("prometheus-node-exporter", args...)
	client := &http.Client{Transport: &http.Transport{DisableCompression: true}}
	await("the exporter answers", func() bool { return scrape(client, address) != nil })

	costs := interleave(5, func() float64 {
		n.configure(1, 1, func(int) string { return terms(c.filter, int(period/(10*time.Millisecond))) })
		defer n.request(http.MethodDelete, subscriptionsPath+"/subscription=1", "")

		first := n.updates.Load() + 1
		await("updates flow", func() bool { return n.updates.Load() >= first })
		before := cpuOf(n.agents[0])
		await("the updates have arrived", func() bool { return n.updates.Load() >= first+samples })
		return (cpuOf(n.agents[0]) - before) / samples
	}, func() float64 {
		before := cpuOf(exporter)
		for range samples {
			require(bytes.Count(scrape(client, address), []byte(c.metric)) >= c.count, "the scrape has "+c.metric)
			time.Sleep(period)
		}
		return (cpuOf(exporter) - before) / samples
	})
	return row{
		what:   c.what,
		ours:   span(costs[0]),
		beside: "a scrape of prometheus-node-exporter: " + span(costs[1]),
		result: fmt.Sprintf("%.2fx", costs[0]/costs[1]),
		target: "less",
		met:    costs[0] < costs[1],
	}
}

// scrape returns nil if nothing answers.
func scrape(client *http.Client, address string) []byte {
	response, err := client.Get("http://" + address + "/metrics")
	if err != nil {
		return nil
	}
	defer response.Body.Close()
	return must(io.ReadAll(response.Body))
}

// measureIdle leaves `routes` to its own measure.
func measureIdle(r *rig) []row {
	idle := func(source string, args ...string) row {
		defer r.unwind(len(r.cleanups))
		n := newNode(r)
		n.addAgent(append([]string{"--source", source}, args...)...)

		// Longer than the time between two polls, should the source make any.
		return idleRow(n, "`"+source+"` with no subscription", func() { time.Sleep(7 * time.Second) })
	}

	rows := []row{idle("system")}
	namespace, ok := newNamespace(r)
	if !ok {
		return append(rows, row{what: "`linux` with no subscription", result: "not run: it needs root"})
	}
	return append(rows, idle("linux", "--netns", namespace))
}
