package terms

import (
	"cmp"
	"fmt"
	"net/netip"
	"time"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
)

// Compile returns the terms in a subscription's entry. Named filters are looked up in config.
func Compile(entry, config *data.Node, where model.Place) (*Terms, error) {
	stop, err := timeAt(entry, "stop-time", where)
	if err != nil {
		return nil, err
	}
	source, err := sourceAddress(entry, where)
	if err != nil {
		return nil, err
	}
	device, err := sourceDevice(entry, where)
	if err != nil {
		return nil, err
	}
	spelt, err := spellOutFilter(entry, config, where)
	if err != nil {
		return nil, err
	}

	t := &Terms{
		Entry:    spelt,
		Named:    namedIn(entry, config),
		Stop:     stop,
		Encoding: encodings[entry.Get("encoding").String()],
		DSCP:     uint8(entry.Get("dscp").Uint()),
		Source:   source,
		Device:   device,
	}
	if entry.Get("stream").Exists() {
		return t, t.compileStream(where)
	}
	return t, cmp.Or(t.compileSelection(t.Entry, yp, where), t.compileTrigger(where))
}

// CompileTrial returns the terms in the input of linecast:explain, which are enough to decompose.
func CompileTrial(input *data.Node) (*Terms, error) {
	t := &Terms{}
	if !input.Get("on-change").Bool() {
		t.Period = time.Second
	}
	return t, t.compileSelection(input, "", model.Place(data.PathOf(input.Schema)))
}

func sourceAddress(entry *data.Node, where model.Place) (netip.Addr, error) {
	text := entry.Get("source-address")
	if !text.Exists() {
		return netip.Addr{}, nil
	}
	address, err := netip.ParseAddr(text.String())
	if err != nil {
		return address, where.Invalid("source-address", err.Error())
	}
	return address, nil
}

// sourceDevice cannot tell whether the device exists: each publisher has its own, and they come and go.
func sourceDevice(entry *data.Node, where model.Place) (device notif.Device, _ error) {
	for leaf, name := range map[string]*string{"source-interface": &device.Interface, "source-vrf": &device.VRF} {
		given := entry.Get(leaf)
		if !given.Exists() {
			continue
		}
		if given.String() == "" {
			return device, where.Invalid(leaf, "a device's name cannot be empty")
		}
		*name = given.String()
	}
	return device, nil
}

func timeAt(entry *data.Node, leaf string, where model.Place) (time.Time, error) {
	text := entry.Get(leaf)
	if !text.Exists() {
		return time.Time{}, nil
	}
	t, err := time.Parse(time.RFC3339, text.String())
	if err != nil {
		cause := fmt.Sprintf("%q is not a real date and time with a zone, such as 2026-01-01T00:00:00Z", text)
		return t, where.Invalid(leaf, cause)
	}
	// The zero time would mean "not given".
	return cmp.Or(t.UTC(), t.UTC().Add(time.Nanosecond)), nil
}

func (t *Terms) compileStream(where model.Place) error {
	if name := t.Entry.Get("stream").String(); name != model.StreamName {
		message := fmt.Sprintf("stream: there is no stream %q, only %s", name, model.StreamName)
		return where.Refuse("stream", sn+"stream-unavailable", message)
	}
	for _, trigger := range []string{"periodic", "on-change"} {
		if t.Entry.At(yp+trigger) != nil {
			return where.Refuse(yp+trigger, "", trigger+" is for a datastore; a stream sends each event as it comes")
		}
	}

	replayFrom, err := timeAt(t.Entry, "replay-start-time", where)
	if err != nil {
		return err
	}
	test, err := compileEventFilter(t.Entry, where)
	t.Events = &Events{
		Filter:           test,
		ReplayFrom:       replayFrom,
		ConfiguredReplay: t.Entry.Get("configured-replay").Exists(),
	}
	return err
}

// compileSelection takes a holder whose datastore and filter are in the module with that prefix.
func (t *Terms) compileSelection(holder *data.Node, prefix string, where model.Place) (err error) {
	switch name := holder.Get(prefix + "datastore"); name.String() {
	case "ietf-datastores:operational":
	case "ietf-datastores:running":
		t.Running = true
	default:
		const choices = "use ietf-datastores:operational or ietf-datastores:running"
		message := fmt.Sprintf("datastore: %s cannot be subscribed to; %s", name, choices)
		return where.Refuse(prefix+"datastore", yp+"datastore-not-subscribable", message)
	}

	t.FilterText, t.Filter, err = compileSelectionFilter(holder, prefix, where)
	return err
}

func (t *Terms) compileTrigger(where model.Place) (err error) {
	if onChange := t.Entry.At(yp + "on-change"); onChange != nil {
		t.SyncOnStart = onChange.Get("sync-on-start").Bool()
		t.OnChange.Dampening = duration(onChange.Get("dampening-period"))
		t.OnChange.Excluded = onChange.Strings("excluded-change")
		return nil
	}
	if t.Entry.At(yp+"periodic") == nil {
		const message = "a subscription to a datastore needs " +
			yp + "periodic, with a period in centiseconds, or " + yp + "on-change"
		return fault.New(fault.MissingElement, data.Path(where).Along(yp+"periodic").String(), message)
	}

	// A period of 0 is kept apart from none, and is refused later with the least that the publishers can do.
	t.Period = max(duration(t.Entry.Get(yp+"periodic/period")), time.Nanosecond)
	t.Anchor, err = timeAt(t.Entry, yp+"periodic/anchor-time", where)
	return err
}

func duration(centiseconds data.Value) time.Duration {
	return time.Duration(centiseconds.Uint()) * model.Centisecond
}
