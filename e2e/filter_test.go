package e2e

import (
	"net/http"
	"strings"
	"testing"
)

const interfacesNamespace = "urn:ietf:params:xml:ns:yang:ietf-interfaces"

// wantCounters checks that a subscription sends the counters, and no more, of exactly these interfaces of each card.
func wantCounters(t *testing.T, c client, sub established, byCard ...[]string) {
	t.Helper()
	var publishers []uint32
	stream := c.stream(sub.URI)
	for i, interfaces := range byCard {
		if interfaces == nil {
			continue
		}
		publishers = append(publishers, uint32(i+1))
		update := stream.nextFrom(uint32(i + 1))
		wantEqual(t, "the interfaces", update.interfaces, interfaces)
		wantEqual(t, "how often a counter is sent",
			strings.Count(update.text, `"in-octets"`)+strings.Count(update.text, "<in-octets>"), len(interfaces))
		wantLacks(t, update.text, "oper-status")
	}
	wantEqual(t, "the publishers", sub.Publishers, publishers)
}

func TestEachSpellingOfAFilterSelectsTheSame(t *testing.T) {
	t.Parallel()
	n := newNode(t, 2)
	for name, filter := range map[string]string{
		"module name":         "/ietf-interfaces:interfaces/interface/statistics",
		"no leading slash":    "ietf-interfaces:interfaces/interface/statistics",
		"prefix on each step": "/if:interfaces/if:interface/if:statistics",
		"prefix on the first": "/if:interfaces/interface/statistics",
		"no prefix":           "/interfaces/interface/statistics",
		"identity":            "/if:interfaces/if:interface[if:type='ianaift:ethernetCsmacd']/if:statistics",
		"overlapping union": strings.Repeat("//if:in-octets | /interfaces/interface/statistics/* | "+
			"/if:interfaces/*/statistics | ", 4) + "/absent:module",
		"general expression": "//if:in-octets[count(../../name) = 1]/..",
	} {
		t.Run(name, func(t *testing.T) {
			c := n.in(t)
			wantCounters(t, c, c.establish(filter), []string{"xe-1/0/0", "xe-1/0/1"}, []string{"xe-2/0/0", "xe-2/0/1"})
		})
	}
}

func TestEachKindOfFilterInvolvesOnlyTheCardWithItsKeys(t *testing.T) {
	t.Parallel()
	n := newNode(t, 2)
	inXML := func(c client, filter string) established {
		c = c.with("Content-Type", "application/yang-data+xml").with("Accept", "application/yang-data+json")
		input := `<input xmlns="urn:ietf:params:xml:ns:yang:ietf-subscribed-notifications"
				xmlns:yp="urn:ietf:params:xml:ns:yang:ietf-yang-push">
				<yp:datastore xmlns:ds="urn:ietf:params:xml:ns:yang:ietf-datastores">
					ds:operational
				</yp:datastore>` + filter + `<yp:periodic><yp:period>10</yp:period></yp:periodic></input>`
		output := c.do(http.MethodPost, operationsPath+"establish-subscription", input)
		return decode[established](output.want(http.StatusOK))
	}
	for name, establish := range map[string]func(client) established{
		"function of a key": func(c client) established {
			return c.establish(allInterfaces + "/statistics[substring-after(../name, '-') = '2/0/1']")
		},
		"XPath in XML": func(c client) established {
			return inXML(c, `<yp:datastore-xpath-filter xmlns:p="`+interfacesNamespace+`">
				/p:interfaces/p:interface[p:name='xe-2/0/1']/p:statistics
			</yp:datastore-xpath-filter>`)
		},
		"subtree in XML": func(c client) established {
			return inXML(c, `<yp:datastore-subtree-filter><interfaces xmlns="`+interfacesNamespace+`">
				<interface><name> xe-2/0/1 </name><statistics/></interface></interfaces></yp:datastore-subtree-filter>`)
		},
		"subtree in JSON": func(c client) established {
			return decode[established](c.rpc("establish-subscription",
				`"ietf-yang-push:datastore": "ietf-datastores:operational",
				"ietf-yang-push:datastore-subtree-filter": {"ietf-interfaces:interfaces":
					{"interface": [{"name": "xe-2/0/1", "statistics": {}}]}},
				"ietf-yang-push:periodic": {"period": 10}`).want(http.StatusOK))
		},
	} {
		t.Run(name, func(t *testing.T) {
			c := n.in(t)
			sub := establish(c)
			wantCounters(t, c, sub, nil, []string{"xe-2/0/1"})
			c.get(subscriptionPath(sub.ID)).want(http.StatusOK, "2/0/1", "statistics")
		})
	}
}

func TestAFilterThatNeedsTwoCardsAtOnceIsRefused(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	const first = allInterfaces + "[1]/statistics"
	wantCounters(t, n.client, n.establish(first), []string{"xe-1/0/0"})

	n.addCard(2)
	n.rpc("establish-subscription", terms(first, 10)).want(http.StatusBadRequest,
		"filter-unsupported", "filter-failure-hint", "the predicate [1] needs the data of several publishers")
}
