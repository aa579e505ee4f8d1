package terms_test

import (
	"strings"
	"testing"
	"time"

	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/parenttest"
	"github.com/linecast/linecast/internal/parent/terms"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
)

const (
	operational = `"ietf-yang-push:datastore": "ietf-datastores:operational"`
	netconf     = `"stream": "NETCONF"`
)

func TestPeriodsAreInCentiseconds(t *testing.T) {
	periodic := parenttest.Terms(t, parenttest.Periodic(parenttest.Interfaces, 150))
	if periodic.Period != 1500*time.Millisecond || periodic.IsOnChange() {
		t.Errorf("the period is %v", periodic.Period)
	}
	onChange := parenttest.Terms(t, operational+`, "ietf-yang-push:on-change": {"dampening-period": 20}`)
	if onChange.OnChange.Dampening != 200*time.Millisecond || !onChange.IsOnChange() {
		t.Errorf("the dampening period is %v", onChange.OnChange.Dampening)
	}
	if parenttest.Terms(t, parenttest.Periodic(parenttest.Interfaces, 0)).IsOnChange() {
		t.Error("a period of 0 is taken for on-change")
	}
}

func TestARefusalNamesTheNodeAndTheReason(t *testing.T) {
	for _, c := range []struct {
		members, node string
		tag           fault.Tag
		reason        string
	}{
		{`"stream": "syslog"`, "stream", fault.InvalidValue, model.SN + "stream-unavailable"},
		{netconf + `, "stream-filter-name": "x"`, "filter-name", fault.InvalidValue, model.SN + "filter-unsupported"},
		{operational, "periodic", fault.MissingElement, ""},
		{
			`"ietf-yang-push:datastore": "ietf-datastores:candidate"`,
			"datastore", fault.InvalidValue, model.YP + "datastore-not-subscribable",
		},
	} {
		entry := parenttest.Entry(t, c.members)
		_, err := terms.Compile(entry, parenttest.Tree(t, ""), model.Place(data.PathTo(entry)))
		refusal := parenttest.Refusal(t, err, c.tag)
		if !strings.HasSuffix(refusal.Path, c.node) || refusal.AppTag != c.reason {
			t.Errorf("%s: %#v", c.members, refusal)
		}
	}
}

func TestANamedFilterIsAnnouncedByItsContentIfThatMayBeRead(t *testing.T) {
	config := parenttest.Tree(t, `"ietf-subscribed-notifications:filters": {"ietf-yang-push:selection-filter": [
		{"filter-id": "ports", "datastore-xpath-filter": "/ietf-interfaces:interfaces"}]}`)
	entry := parenttest.Entry(t, operational+`,
		"ietf-yang-push:selection-filter-ref": "ports", "ietf-yang-push:periodic": {"period": 100}`)
	named, err := terms.Compile(entry, config, model.Place(data.PathTo(entry)))
	parenttest.Check(t, err)

	const content = model.YP + "datastore-xpath-filter"
	if text := named.EntryFor(parenttest.Rights(t, parenttest.Olga, "")).Get(content); !text.Exists() {
		t.Error("a filter that may be read is not spelt out")
	}
	denied := parenttest.Rights(t, parenttest.Olga, parenttest.DenyOlga("/"+model.Filters))
	if text := named.EntryFor(denied).Get(content); text.Exists() {
		t.Errorf("a filter that may not be read is announced as %s", text)
	}
	if named.AnnouncesLike(parenttest.Terms(t, parenttest.Periodic(parenttest.Interfaces, 200))) {
		t.Error("another period makes no difference")
	}
}

func TestAStopTimeMustBeAhead(t *testing.T) {
	wanted := parenttest.Terms(t, netconf+`, "stop-time": "2026-01-01T01:00:00+01:00"`)
	where := model.Place(data.PathTo(wanted.Entry))
	stop := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

	parenttest.Check(t, wanted.CheckTimes(stop.Add(-time.Second), where))
	parenttest.Refusal(t, wanted.CheckTimes(stop, where), fault.InvalidValue)
}

// An edit cannot write such a day, but a database of the first release may have it.
func TestAStopTimeThatIsNotInTheCalendarIsRefused(t *testing.T) {
	entry := parenttest.Entry(t, netconf)
	entry.Set("stop-time", data.Text("2026-02-28T00:00:00"))

	_, err := terms.Compile(entry, parenttest.Tree(t, ""), model.Place(data.PathTo(entry)))
	if refusal := parenttest.Refusal(t, err, fault.InvalidValue); !strings.HasSuffix(refusal.Path, "stop-time") {
		t.Errorf("%#v", refusal)
	}
}
