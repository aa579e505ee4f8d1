package exporter

import "strings"

// A unit turns a leaf's number into one of Prometheus's base units, and names that.
type unit struct {
	suffix string
	// Dividing keeps 3 ms at 0.003, which multiplying by 0.001 would not.
	times, per float64
}

var unchanged = unit{"", 1, 1}

// baseUnits has the spellings that modules use.
var baseUnits = func() map[string]unit {
	all := map[string]unit{}
	for spellings, u := range map[string]unit{
		"nanoseconds nanosecond ns":                       {"seconds", 1, 1e9},
		"microseconds microsecond us usec":                {"seconds", 1, 1e6},
		"milliseconds millisecond ms msec":                {"seconds", 1, 1e3},
		"centiseconds centisecond":                        {"seconds", 1, 100},
		"seconds second s sec":                            {"seconds", 1, 1},
		"minutes minute min":                              {"seconds", 60, 1},
		"hours hour":                                      {"seconds", 3600, 1},
		"days day":                                        {"seconds", 86400, 1},
		"bytes byte octets octet":                         {"bytes", 1, 1},
		"bits_per_second bit_per_s bits_per_sec bps":      {"bytes_per_second", 1, 8},
		"kilobits_per_second kbit_per_s kbits_per_s kbps": {"bytes_per_second", 1e3, 8},
		"megabits_per_second mbit_per_s mbits_per_s mbps": {"bytes_per_second", 1e6, 8},
		"gigabits_per_second gbit_per_s gbits_per_s gbps": {"bytes_per_second", 1e9, 8},
	} {
		for spelling := range strings.FieldsSeq(spellings) {
			all[spelling] = u
		}
	}
	return all
}()

var unitSigns = strings.NewReplacer("/", " per ", "%", " percent ")

// unitOf reads the argument of a units statement. One that it does not know is kept as the suffix.
func unitOf(units string) unit {
	if units == "" {
		return unchanged
	}

	spelling := sanitize(unitSigns.Replace(units))
	meansBytes := strings.Contains(units, "Bps")
	if base, known := baseUnits[spelling]; known && !meansBytes {
		return base
	}
	return unit{spelling, 1, 1}
}
