package system

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/linecast/linecast/agents"
)

// largestValue is the bound of sensor-value (RFC 8348).
const largestValue = 1_000_000_000

// A quantity is what a sensor measures. The kernel's number, divided by divisor, has the scale.
type quantity struct {
	valueType, scale, units string
	divisor                 int64
}

var temperature = quantity{"celsius", "milli", "millidegrees Celsius", 1}

// quantities are by the prefix of a file's name, as in the kernel's hwmon/sysfs-interface.
var quantities = map[string]quantity{
	"temp":     temperature,
	"fan":      {"rpm", "units", "revolutions a minute", 1},
	"in":       {"volts-DC", "milli", "millivolts", 1},
	"curr":     {"amperes", "milli", "milliamperes", 1},
	"power":    {"watts", "milli", "milliwatts", 1000}, // Microwatts would end at 1 kW.
	"humidity": {"percent-RH", "milli", "thousandths of a percent", 1},
}

// A sensor is a file with a number.
type sensor struct {
	quantity
	dir  dir
	file string
	// faultFile, unless empty, has 1 while the sensor is broken.
	faultFile string
}

// A reading has a value only if its status is ok.
type reading struct {
	status string
	value  int64
	time   time.Time
}

// read says of a sensor that gives no value that it is unavailable, which is all there is to know.
func (s sensor) read() reading {
	number, err := strconv.ParseInt(s.dir.text(s.file), 10, 64)
	value := number / s.divisor
	switch {
	case s.faultFile != "" && s.dir.text(s.faultFile) == "1":
		return reading{status: "nonoperational"}
	case err != nil || value > largestValue || value < -largestValue || s.isBelowAbsoluteZero(value):
		return reading{status: "unavailable"}
	}
	return reading{"ok", value, time.Now()}
}

// isBelowAbsoluteZero tells the -274 °C that some drivers give for no reading (THERMAL_TEMP_INVALID).
func (s sensor) isBelowAbsoluteZero(value int64) bool {
	return s.quantity == temperature && value < -273_150
}

func (s sensor) describe(r *agents.Record, now reading) {
	setText(r, "value-type", s.valueType)
	setText(r, "value-scale", s.scale)
	setText(r, "units-display", s.units)
	r.Set("value-precision", agents.Int(0))
	r.Set("value-update-rate", agents.Uint(0)) // It is read on demand.

	setText(r, "oper-status", now.status)
	if now.status == "ok" {
		r.Set("value", agents.Int(now.value))
		r.Set("value-timestamp", timeValue(now.time))
	}
}

// sensors returns those of hwmon and the thermal zones. Each belongs to its part, or else to the chassis.
func (m machine) sensors(parts []component) ([]component, error) {
	found, failure := m.thermalZones()

	chips := m.root.sub(hwmonClass)
	names, err := chips.names()
	failure = errors.Join(failure, err)

	taken := map[string]bool{}
	for _, name := range names {
		chip := chips.sub(name)
		device := chip.target("device")

		// The number in hwmonN may change at each start, so it is the last resort.
		id := cmp.Or(chip.text("name"), "hwmon") + "@" + cmp.Or(device, name)
		if taken[id] {
			id += "." + name
		}
		taken[id] = true

		parent := chassis
		if i := slices.IndexFunc(parts, func(c component) bool { return c.device == device }); i >= 0 && device != "" {
			parent = parts[i].name
		}

		sensors, err := sensorsOf(chip, id, parent)
		found = append(found, sensors...)
		failure = errors.Join(failure, err)
	}
	return found, failure
}

func sensorsOf(chip dir, id, parent string) ([]component, error) {
	files, err := chip.names()

	var found []component
	for _, file := range files {
		channel, item, _ := strings.Cut(file, "_")
		q, isKnown := quantities[strings.TrimRight(channel, "0123456789")]
		has := func(item string) bool { return slices.Contains(files, channel+"_"+item) }
		isValue := item == "input" || (item == "average" && !has("input"))
		if !isKnown || !isValue {
			continue
		}

		c := component{name: nameOf("sensor", id+":"+channel), class: "sensor", parent: parent}
		c.sensor = sensor{quantity: q, dir: chip, file: file}
		if has("label") {
			c.description = chip.text(channel + "_label")
		}
		if has("fault") {
			c.sensor.faultFile = channel + "_fault"
		}
		found = append(found, c)
	}
	return found, err
}

func (m machine) thermalZones() ([]component, error) {
	class := m.root.sub(thermalClass)
	names, err := class.names()

	var found []component
	for _, name := range names {
		if !strings.HasPrefix(name, "thermal_zone") {
			continue
		}
		zone := class.sub(name)
		found = append(found, component{
			name:        nameOf("sensor", name),
			class:       "sensor",
			parent:      chassis,
			description: zone.text("type"),
			sensor:      sensor{quantity: temperature, dir: zone, file: "temp"},
		})
	}
	return found, err
}
