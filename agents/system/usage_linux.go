package system

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/prometheus/procfs"

	"github.com/linecast/linecast/agents"
)

func (m machine) readCPUs(r *agents.Record) error {
	stat, err := m.proc.Stat()
	if err != nil {
		return err
	} else if len(stat.CPU) == 0 {
		return errors.New("/proc/stat has no processor")
	}

	setTimes(r.Add("total"), stat.CPUTotal)
	for _, index := range slices.Sorted(maps.Keys(stat.CPU)) {
		entry := r.Add("cpu")
		entry.Set("index", agents.Int(index))
		setTimes(entry, stat.CPU[index])
	}
	return nil
}

func setTimes(r *agents.Record, times procfs.CPUStat) {
	set := func(name string, seconds float64) { r.Set(name, agents.Uint(uint64(math.Round(seconds*100))*10)) }
	set("user", times.User)
	set("nice", times.Nice)
	set("system", times.System)
	set("idle", times.Idle)
	set("iowait", times.Iowait)
	set("irq", times.IRQ)
	set("softirq", times.SoftIRQ)
	set("steal", times.Steal)
}

func (m machine) readLoad(r *agents.Record) error {
	load, err := m.proc.LoadAvg()
	if err != nil {
		return err
	}

	set := func(name string, average float64) { r.Set(name, agents.Text(strconv.FormatFloat(average, 'f', 2, 64))) }
	set("average-1", load.Load1)
	set("average-5", load.Load5)
	set("average-15", load.Load15)
	return nil
}

func (m machine) readMemory(r *agents.Record) error {
	info, err := parsed("meminfo", m.proc.Meminfo)
	if err != nil {
		return err
	}

	set := func(name string, bytes *uint64) {
		if bytes != nil {
			r.Set(name, agents.Uint(*bytes))
		}
	}
	set("total", info.MemTotalBytes)
	set("free", info.MemFreeBytes)
	set("available", info.MemAvailableBytes)
	set("buffers", info.BuffersBytes)
	set("cached", info.CachedBytes)
	set("swap-total", info.SwapTotalBytes)
	set("swap-free", info.SwapFreeBytes)
	return nil
}
