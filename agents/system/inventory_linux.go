package system

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/linecast/linecast/agents"
)

const chassis = "chassis"

// A component is an entry of ietf-hardware. An empty text is not known.
type component struct {
	name, class, parent, description string
	maker, model, serial, uuid       string
	hardwareRev, firmwareRev         string
	// device is the kernel's name for it on its bus, by which its sensors find it.
	device string
	// sensor is zero for any other class.
	sensor sensor
}

// nameOf keeps the kinds apart, and takes out the one character that a claim could not quote.
func nameOf(kind, name string) string {
	return kind + ":" + strings.ReplaceAll(printable(name), `"`, "'")
}

func (c component) record(children []agents.Value, now reading) *agents.Record {
	r := new(agents.Record)
	setText(r, "class", "iana-hardware:"+c.class)
	setText(r, "parent", c.parent)
	setText(r, "description", c.description)
	setText(r, "mfg-name", c.maker)
	setText(r, "model-name", c.model)
	setText(r, "serial-num", c.serial)
	setText(r, "uuid", c.uuid)
	setText(r, "hardware-rev", c.hardwareRev)
	setText(r, "firmware-rev", c.firmwareRev)
	if children != nil {
		r.Set("contains-child", children...)
	}
	if c.class == "sensor" {
		c.sensor.describe(r.Add("sensor-data"), now)
	}
	return r
}

// The directories that have an entry for each device.
const (
	diskClass    = "sys/block"
	portClass    = "sys/class/net"
	hwmonClass   = "sys/class/hwmon"
	thermalClass = "sys/class/thermal"
)

// An inventory keeps the components while the same devices are there. It is for one goroutine.
type inventory struct {
	machine machine
	// isTold is set if its owner starts a new one when a device comes or goes, so that it need not look.
	isTold bool

	components []component
	// devices were there when the components were found.
	devices []string
	found   time.Time
}

// current returns all that can be found, even beside an error.
func (v *inventory) current() ([]component, error) {
	isRecent := v.components != nil && time.Since(v.found) < longestKept
	if isRecent && v.isTold {
		return v.components, nil
	}
	devices := v.machine.deviceNames()
	if isRecent && slices.Equal(devices, v.devices) {
		return v.components, nil
	}

	components, err := v.machine.scan()
	v.components = nil
	if err == nil {
		v.components = components
		v.devices = devices
		v.found = time.Now()
	}
	return components, err
}

func (m machine) deviceNames() []string {
	devices := []string{m.root.text("sys/devices/system/cpu/online")}
	for _, class := range []string{diskClass, portClass, hwmonClass, thermalClass} {
		names, _ := m.root.sub(class).names() // The scan that follows reports it.
		devices = append(devices, names...)
	}
	return devices
}

// scan returns all that it finds, even beside an error. It reads no sensor.
func (m machine) scan() ([]component, error) {
	processors, processorsErr := m.processors()
	memory, memoryErr := m.memory()
	disks, disksErr := m.devicesIn(diskClass, disk)
	ports, portsErr := m.devicesIn(portClass, port)

	parts := slices.Concat(processors, []component{memory}, disks, ports)
	for i := range parts {
		parts[i].parent = chassis
	}
	sensors, sensorsErr := m.sensors(parts)
	all := slices.Concat([]component{m.chassis()}, parts, sensors)
	return all, errors.Join(processorsErr, memoryErr, disksErr, portsErr, sensorsErr)
}

// placeholders are what makers leave in the fields of DMI that they do not fill.
var placeholders = []string{
	"to be filled by o.e.m.", "default string", "not specified", "not applicable", "none", "n/a",
	"system manufacturer", "system product name", "system serial number", "system version",
}

// chassis comes from DMI, or on a board without that from the device tree.
func (m machine) chassis() component {
	dmi := m.root.sub("sys/class/dmi/id")
	field := func(names ...string) string {
		for _, name := range names {
			if text := dmi.text(name); text != "" && !slices.Contains(placeholders, strings.ToLower(text)) {
				return text
			}
		}
		return ""
	}

	tree := m.root.sub("sys/firmware/devicetree/base")
	return component{
		name:        chassis,
		class:       "chassis",
		maker:       field("sys_vendor", "board_vendor"),
		model:       cmp.Or(field("product_name", "board_name"), tree.text("model")),
		serial:      cmp.Or(field("product_serial", "board_serial"), tree.text("serial-number")),
		uuid:        field("product_uuid"),
		hardwareRev: field("product_version"),
		firmwareRev: field("bios_version"),
	}
}

// processors returns one component for each socket.
func (m machine) processors() ([]component, error) {
	threads, err := parsed("cpuinfo", m.proc.CPUInfo)
	if err != nil {
		return nil, err
	}

	var processors []component
	counts := map[string]int{}
	for _, thread := range threads {
		name := nameOf("cpu", cmp.Or(thread.PhysicalID, "0"))
		counts[name]++
		if counts[name] == 1 {
			c := component{name: name, class: "cpu", maker: thread.VendorID, model: thread.ModelName}
			c.firmwareRev = thread.Microcode
			processors = append(processors, c)
		}
	}
	for i, c := range processors {
		processors[i].description = fmt.Sprint("logical processors: ", counts[c.name])
	}
	return processors, nil
}

// memory is one component, because only root can read of single modules. It stays while its size is not known.
func (m machine) memory() (component, error) {
	c := component{name: "memory", class: "module", description: "main memory"}
	info, err := parsed("meminfo", m.proc.Meminfo)
	if info.MemTotalBytes != nil {
		c.description = fmt.Sprintf("main memory, %d MiB usable", *info.MemTotalBytes>>20)
	}
	return c, err
}

// devicesIn describes those of a class that are on a bus, and so are not the kernel's inventions.
func (m machine) devicesIn(class string, describe func(name string, d dir) component) ([]component, error) {
	names, err := m.root.sub(class).names()

	var found []component
	for _, name := range names {
		if d := m.root.sub(class).sub(name); d.has("device") {
			c := describe(name, d)
			c.device = d.target("device")
			found = append(found, c)
		}
	}
	return found, err
}

func disk(name string, d dir) component {
	const sectorBytes = 512 // Whatever the disk's own size of a sector.

	c := component{
		name:        nameOf("disk", name),
		class:       "storage-drive",
		model:       d.text("device/model", "device/name"),
		serial:      d.text("device/serial", "serial"),
		firmwareRev: d.text("device/firmware_rev", "device/rev", "device/fwrev"),
	}
	// For virtio that file has a number, and for SATA the name of the bus.
	if vendor := d.text("device/vendor"); vendor != "ATA" && !strings.HasPrefix(vendor, "0x") {
		c.maker = vendor
	}
	if sectors, err := strconv.ParseUint(d.text("size"), 10, 64); err == nil {
		c.description = fmt.Sprintf("%d MB", sectors*sectorBytes/1e6)
	}
	return c
}

func port(name string, d dir) component {
	c := component{name: nameOf("nic", name), class: "port", description: "network interface " + printable(name)}
	if driver := d.target("device/driver"); driver != "" {
		c.description += ", driver " + printable(driver)
	}
	if vendor, device := d.text("device/vendor"), d.text("device/device"); vendor != "" && device != "" {
		c.model = strings.ReplaceAll(vendor+":"+device, "0x", "")
	}
	c.hardwareRev = d.text("device/revision")
	return c
}
