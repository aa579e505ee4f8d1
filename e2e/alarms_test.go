package e2e

import (
	"crypto/x509"
	"crypto/x509/pkix"
	"net/http"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/linecast/linecast/internal/testenv"
)

const (
	alarmsPath    = dataPath + "/ietf-alarms:alarms"
	alarmListPath = alarmsPath + "/alarm-list"
)

type listedAlarm struct {
	Resource  string `json:"resource"`
	Type      string `json:"alarm-type-id"`
	IsCleared bool   `json:"is-cleared"`
	Severity  string `json:"perceived-severity"`
	Created   string `json:"time-created"`
}

func alarmsOf(c client) []listedAlarm {
	c.t.Helper()
	return decode[struct {
		Alarms []listedAlarm `json:"alarm"`
	}](c.get(alarmListPath).want(http.StatusOK)).Alarms
}

// nextAlarm waits for the next notification of a type, which must have the severity and the texts.
func (f *feed) nextAlarm(kind, severity string, parts ...string) {
	f.t.Helper()
	e := f.until("an alarm "+kind, func(e event) bool { return strings.Contains(e.text, `"linecast-alarms:`+kind+`"`) })
	wantContains(f.t, e.text, append(parts, `"perceived-severity":"`+severity+`"`)...)
}

func TestAMissingAgentsAlarmOutlastsARestartAndClears(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	_, events := n.subscribe(netconfStream)
	_, changes := n.subscribe(onChange("/alarms/alarm-list", ""))
	changes.next(update)
	n.get(alarmsPath+"/alarm-inventory").want(http.StatusOK, "linecast-alarms:publisher-missing", `"will-clear": true`)
	wantEqual(t, "the alarms of a healthy node", alarmsOf(n.client), nil)

	n.agents[1].stop(syscall.SIGKILL)
	events.nextAlarm("publisher-missing", "major", "/linecast:publishers/missing-publisher[id='1']")
	wantContains(t, changes.next("push-change-update").text, "publisher 1 (sim) is missing")
	raised := alarmsOf(n.client)

	n.parent.stop(syscall.SIGTERM)
	n.startParent()
	wantEqual(t, "the alarms after a restart", alarmsOf(n.client), raised)

	_, events = n.subscribe(netconfStream + "," + longAgo)
	n.addCard(1)
	events.nextAlarm("publisher-missing", "major")
	events.nextAlarm("publisher-missing", "cleared")
	raised[0].IsCleared = true
	wantEqual(t, "the alarms after its return", alarmsOf(n.client), raised)
}

func TestAlarmsFitThePublishedModule(t *testing.T) {
	t.Parallel()
	published := testenv.Shared(t, "more-yang/ietf-alarms@2022-06-06.yang")
	modules := []string{published, "../internal/yang/builtin/reported/linecast-alarms.yang"}
	// The validator has every feature on, so the parent needs a module that has too.
	n := newNode(t, 1, "--yang-dir", yangDir(t, testenv.Read(t, published)))
	n.agents[1].stop(syscall.SIGKILL)
	wantAlarmTypes(n.client, "linecast-alarms:publisher-missing")

	for _, encoding := range []string{"json", "xml"} {
		_, events := n.subscribe(netconfStream + "," + longAgo + `, "encoding": "encode-` + encoding + `"`)
		validateWith(t, modules, "notification", events.next("alarm-notification").text)
		reply := n.with("Accept", "application/yang-data+"+encoding).get(alarmsPath).want(http.StatusOK)
		validateWith(t, modules, "data", reply.body)
	}
}

func TestAlarmsCanBeReadOverNETCONF(t *testing.T) {
	t.Parallel()
	n := newNETCONFNode(t, 1)
	n.agents[1].stop(syscall.SIGKILL)
	wantAlarmTypes(n.client, "linecast-alarms:publisher-missing")
	wantContains(t, n.session("olga").xget("/alarms/alarm-list/alarm[is-cleared='false']"), "(sim) is missing")
}

func TestAnExpiredFeedAndARefusedClaimRaiseAlarms(t *testing.T) {
	t.Parallel()
	n := newNode(t, 0)
	_, events := n.subscribe(netconfStream)

	sensors := n.addFeed(1, "--owns", "/hardware", "--expire", "1s")
	events.nextAlarm("feed-expired", "major", "publisher[id='1']", "nothing has been written")
	eventually(t, "the feed's alarm clears", func() bool {
		sensors.send(`{"ietf-hardware:hardware": {"component": [{"name": "fan"}]}}`)
		return alarmsOf(n.client)[0].IsCleared
	})

	n.addFeed(2, "--owns", "/hardware")
	events.nextAlarm("claim-refused", "minor", "publisher[id='2']")
	n.agents[1].stop(syscall.SIGTERM)
	events.nextAlarm("claim-refused", "cleared")
}

func TestASuspendedReceiverRaisesAnAlarm(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1, "--outage", "200ms")
	s := newStation(t)
	s.listen()
	n.useStation(s, instance{})
	n.configure(1, allInterfaces)
	s.nextFrom(1)
	_, events := n.subscribe(netconfStream)

	s.halt()
	events.nextAlarm("receiver-suspended", "major", "subscription[id='1']/receivers/receiver[name=")
	s.listen()
	events.nextAlarm("receiver-suspended", "cleared")
}

func TestACertificatesAlarmGrowsAndClears(t *testing.T) {
	t.Parallel()
	expiring := func(left time.Duration) x509.Certificate {
		return x509.Certificate{Subject: pkix.Name{CommonName: "noc"}, NotAfter: time.Now().Add(left)}
	}
	own := certify(expiring(24*time.Hour), nil)
	file := testenv.File(t, chainAsPEM(own.Certificate...)+keyAsPEM(own))
	operators := start(t, linecast("parent", "--dir", tempDir(t), "--listen", "127.0.0.1:0",
		"--source-port", decimal(testenv.Port(t)), "--tls-cert", file, "--tls-key", file))
	operators.await("msg=alarm .*file:" + file)

	n := newNode(t, 0)
	_, events := n.subscribe(netconfStream)
	for _, step := range []struct {
		left     time.Duration
		severity string
	}{{27 * 24 * time.Hour, "warning"}, {-time.Minute, "major"}, {29 * 24 * time.Hour, "cleared"}} {
		n.patch(truststorePath, truststore(inBase64(certify(expiring(step.left), nil).Leaf.Raw))).
			want(http.StatusNoContent)
		events.nextAlarm("certificate-expiring", step.severity, "CN=noc", "/ietf-truststore:truststore/")
	}
}

const vendorAlarms = `module vendor {
  yang-version 1.1; namespace "urn:example:vendor"; prefix v;
  import ietf-alarms { prefix al; }
  identity hot { base al:alarm-type-id; }
}`

const (
	hotKeys  = `"resource": "psu-1", "alarm-type-id": "vendor:hot", "alarm-type-qualifier": ""`
	hotEntry = `{"ietf-alarms:alarms": {"alarm-list": {"alarm": [{` + hotKeys + `, "is-cleared": false}]}}}`
	hotEvent = `{"ietf-alarms:alarm-notification": {` + hotKeys +
		`, "time": "2026-01-01T00:00:00Z", "perceived-severity": "major", "alarm-text": "too hot"}}`
	hotClaim = "/alarms/alarm-list/alarm[resource='psu-1'][alarm-type-id='vendor:hot'][alarm-type-qualifier='']"
)

func wantAlarmTypes(c client, want ...string) {
	c.t.Helper()
	eventually(c.t, "the alarms are "+strings.Join(want, ", "), func() bool {
		var types []string
		for _, a := range alarmsOf(c) {
			types = append(types, a.Type)
		}
		return slices.Equal(types, want)
	})
}

func TestAFeedOwnsAlarmsBesideOrInPlaceOfTheParents(t *testing.T) {
	t.Parallel()
	const missing = "linecast-alarms:publisher-missing"
	published := testenv.Read(t, testenv.Shared(t, "more-yang/ietf-alarms@2022-06-06.yang"))

	for name, modules := range map[string][]string{"built in": {vendorAlarms}, "a copy": {vendorAlarms, published}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			n := newNode(t, 1, "--yang-dir", yangDir(t, modules...))
			_, events := n.subscribe(netconfStream)
			all := n.addFeed(2, "--owns", "/ietf-alarms:alarms")
			all.send(hotEntry, hotEvent)
			wantContains(t, events.next("alarm-notification").text, "too hot")

			n.agents[1].stop(syscall.SIGKILL)
			events.nextAlarm("publisher-missing", "major")
			wantAlarmTypes(n.client, "vendor:hot")
			n.agents[2].stop(syscall.SIGTERM)
			wantAlarmTypes(n.client, missing)

			n.addFeed(3, "--owns", hotClaim).send(hotEntry)
			wantAlarmTypes(n.client, missing, "vendor:hot")
			wantLacks(t, n.get(dataPath).want(http.StatusOK, missing, "vendor:hot").body, "number-of-alarms")
			pushed := n.stream(n.establish("/alarms/alarm-list").URI)
			wantLacks(t, pushed.nextFrom(0).text, "vendor:hot")
			wantLacks(t, pushed.nextFrom(3).text, missing)
		})
	}
}

func TestOnlyTheParentsAlarmsAreHiddenByDefault(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1, "--yang-dir", yangDir(t, vendorAlarms))
	olga := n.as("olga", "--group", "operators")
	_, hers := olga.subscribe(netconfStream)
	_, all := n.subscribe(netconfStream)

	n.agents[1].stop(syscall.SIGKILL)
	all.nextAlarm("publisher-missing", "major")
	n.addFeed(2, "--owns", hotClaim).send(hotEntry, hotEvent)
	wantContains(t, hers.next("alarm-notification").text, "too hot")
	wantAlarmTypes(olga, "vendor:hot")
	pushed := olga.stream(olga.establish("/alarms").URI)
	wantLacks(t, pushed.until("the parent's update", func(e event) bool {
		return strings.Contains(e.text, "alarm-inventory")
	}).text, "missing-publisher")

	n.patch(nacmPath, rulesFor("operators", `{"name": "alarms", "path": "/ietf-alarms:alarms", "action": "permit"}`)).
		want(http.StatusNoContent)
	wantAlarmTypes(olga, "linecast-alarms:publisher-missing", "vendor:hot")
	n.addCard(1)
	hers.nextAlarm("publisher-missing", "cleared")
}

func TestAYieldingAgentGivesWayAndComesBack(t *testing.T) {
	t.Parallel()
	const port = allInterfaces + "[name='xe-1/0/0']"
	n := newNode(t, 0)
	n.addCard(1, "--yield")
	pushed := n.stream(n.establish(port).URI)
	pushed.nextFrom(1)

	n.addFeed(2, "--owns", port)
	pushed.wantList("subscription-modified", 2)
	wantLacks(t, n.get(publishersPath).want(http.StatusOK, "xe-1/0/1").body, "refused-claim", "failing")

	n.agents[2].stop(syscall.SIGTERM)
	pushed.wantList("subscription-modified", 1)
}
