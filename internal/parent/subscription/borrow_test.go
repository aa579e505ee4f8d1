package subscription_test

import (
	"context"
	"crypto/ed25519"
	cryptorand "crypto/rand"
	"crypto/x509"
	"encoding/base64"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/parent/datastore"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/parenttest"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/parent/subscription"
	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/nacm"
)

var (
	userNames = []string{"ann", "bob", "cy", "admin"}
	readPaths = []string{
		parenttest.Interfaces,
		parenttest.Interface("a"),
		parenttest.Interface("b"),
		parenttest.Interfaces + "/interface/description",
		parenttest.Interface("$USER"),
		"/" + model.NACM,
		"/" + model.Subscriptions,
	}
	filters = []string{
		"/", parenttest.Interfaces, parenttest.Interface("a"), parenttest.Interface("b"), "/" + model.NACM,
	}
)

const interfaces = `"ietf-interfaces:interfaces": {"interface": [
	{"name": "a", "description": "x", "enabled": true},
	{"name": "b", "description": "y", "enabled": true},
	{"name": "ann", "description": "z"}]}`

// An office has random rules, under which everybody may write all but the rules and may read this and that.
type office struct {
	t       *testing.T
	dice    *rand.Rand
	base    *parenttest.Base
	running *datastore.Running
	*subscription.Registry
	publishers []*parenttest.Agent
	// universe is all the data that there is. anchors are certificates for the truststore.
	universe *data.Node
	anchors  []string
}

func pick[T any](o *office, among []T) T { return among[o.dice.IntN(len(among))] }

func newOffice(t *testing.T, seed uint64) *office {
	o := &office{t: t, dice: rand.New(rand.NewPCG(seed, 0)), base: parenttest.NewBase(t)}
	for range 3 {
		o.anchors = append(o.anchors, newAnchor(t))
	}
	o.start()

	setup := []string{o.rules(), o.trust(), o.namedFilter(), o.instance("i0", 1, ""), o.instance("i1", 2, "")}
	for _, members := range setup {
		parenttest.Check(t, o.edit(parenttest.Admin, members))
	}
	o.universe = data.Merge(o.running.Snapshot().Tree, parenttest.Tree(t, interfaces))
	return o
}

// start makes a parent of what is stored. An earlier one is left behind, as if it had been killed.
func (o *office) start() {
	o.running = o.base.Running()
	publishers := o.base.Roster()
	agent := parenttest.Join(o.t, publishers, 1, parenttest.Interfaces)
	flows := o.base.FlowsVia(publishers, func(e *notif.Endpoint) notif.Sender { return &anyReceiver{endpoint: e} })

	o.Registry = newRegistry(o.t, o.base, o.running, publishers, flows)
	o.publishers = []*parenttest.Agent{
		parenttest.Obey(o.t, publishers.Self(), flows),
		parenttest.Obey(o.t, agent, flows),
	}
	parenttest.Start(o.t, flows, nil)
}

// An anyReceiver takes everything, and its certificate matches the last cert-to-name entry.
type anyReceiver struct {
	endpoint *notif.Endpoint
	sequence notif.Sequence
}

func (*anyReceiver) Send(context.Context, *notif.Message) error { return nil }
func (r *anyReceiver) Sequence() *notif.Sequence                { return &r.sequence }

func (r *anyReceiver) Inquire(context.Context) (found notif.Receiver, _ error) {
	for _, m := range r.endpoint.TLS.Maps {
		found.User = m.Name
	}
	return found, nil
}

func newAnchor(t *testing.T) string {
	public, private, err := ed25519.GenerateKey(nil)
	parenttest.Check(t, err)
	der, err := x509.CreateCertificate(cryptorand.Reader, &x509.Certificate{}, &x509.Certificate{}, public, private)
	parenttest.Check(t, err)
	return base64.StdEncoding.EncodeToString(der)
}

func (o *office) rules() string {
	actions := []string{"permit", "deny"}
	var lists []string
	for _, group := range []string{"ann", "bob", "cy", "extra"} {
		rules := []string{`{"name": "write", "access-operations": "create update delete", "action": "permit"}`}
		for i := range o.dice.IntN(4) {
			path := strings.Replace(pick(o, readPaths), "'$USER'", "$USER", 1)
			const format = `{"name": "r%d", "path": %q, "access-operations": "read", "action": %q}`
			rules = append(rules, fmt.Sprintf(format, i, path, pick(o, actions)))
		}
		const format = `{"name": %[1]q, "group": [%[1]q], "rule": [%s]}`
		lists = append(lists, fmt.Sprintf(format, group, strings.Join(rules, ",")))
	}
	o.dice.Shuffle(len(lists), func(i, j int) { lists[i], lists[j] = lists[j], lists[i] })

	const format = `%q: {"read-default": %q, "rule-list": [%s], "groups": {"group": [
		{"name": "ann", "user-name": ["ann"]}, {"name": "bob", "user-name": ["bob"]},
		{"name": "cy", "user-name": ["cy"]}]}}`
	return fmt.Sprintf(format, model.NACM, pick(o, actions), strings.Join(lists, ","))
}

func (o *office) trust() string {
	const format = `%q: {"certificate-bags": {"certificate-bag": [{"name": "bag",
		"certificate": [{"name": "c%d", "cert-data": %q}]}]}}`
	return fmt.Sprintf(format, model.Truststore, o.dice.IntN(2), pick(o, o.anchors))
}

func (o *office) namedFilter() string {
	const format = `%q: {"ietf-yang-push:selection-filter": [{"filter-id": "f", "datastore-xpath-filter": %q}]}`
	return fmt.Sprintf(format, model.Filters, pick(o, filters))
}

func (o *office) instance(name string, port int, more string) string {
	const format = `%q: {"ietf-subscribed-notif-receivers:receiver-instances": {"receiver-instance": [{"name": %q,
		"ietf-https-notif-transport:https-receiver": {%s "tls": {
			"tcp-client-parameters": {"remote-address": "192.0.2.%d", "remote-port": %d},
			"tls-client-parameters": {"server-authentication": {"ca-certs": {"central-truststore-reference": "bag"}}},
			"http-client-parameters": {"path": "/%s%d"}}}}]}}`
	return fmt.Sprintf(format, model.Subscriptions, name, more, 1+o.dice.IntN(5)/4, port, name, o.dice.IntN(5)/4)
}

func (o *office) certMap() string {
	const format = `"receiver-identity": {"cert-maps": {"cert-to-name": [{"id": 1, "fingerprint": "04%s",
		"map-type": "ietf-x509-cert-to-name:specified", "name": %q}]}},`
	return fmt.Sprintf(format, strings.Repeat(":00", 32), pick(o, userNames))
}

func (o *office) subscription() string {
	selection := pick(o, []string{
		`"ietf-yang-push:selection-filter-ref": "f"`,
		fmt.Sprintf(`"ietf-yang-push:datastore-xpath-filter": %q`, pick(o, filters)),
	})
	const format = `%q: {"subscription": [{"id": %d, "transport": "ietf-https-notif-transport:https", %s,
		"ietf-yang-push:datastore": "ietf-datastores:operational", "ietf-yang-push:periodic": {"period": %d},
		"receivers": {"receiver": [
			{"name": "r%d", "ietf-subscribed-notif-receivers:receiver-instance-ref": "i%d"}]}}]}`
	n := o.dice.IntN
	return fmt.Sprintf(format, model.Subscriptions, 1+n(2), selection, 10+n(2), n(2), n(2))
}

func (o *office) edit(author rights.User, members string) error {
	_, err := o.running.Edit(o.t.Context(), parenttest.Merge(o.t, author, members), o.Review)
	return err
}

// act does something as the author, and says what.
func (o *office) act(author rights.User) (what string, err error) {
	name := pick(o, []string{"i0", "i1"})
	switch o.dice.IntN(8) {
	case 0:
		what = o.trust()
	case 1:
		what = o.namedFilter()
	case 2:
		what = o.instance(name, 1+o.dice.IntN(3), "")
	case 3:
		what = o.instance(name, 1+o.dice.IntN(3), o.certMap())
	case 4:
		path := parenttest.Path(o.t, "/"+model.SubscriptionList+"=1").Along("linecast:accept-edits")
		_, err = o.AcceptEdits(o.t.Context(), door.Call{User: author, Path: path}, nil)
		return "accept-edits", err
	default:
		what = o.subscription()
	}
	return what, o.edit(author, what)
}

// An arrival is one node at one place: a URL, and whoever has a certificate from one authority there.
type arrival struct{ place, anchor, node string }

func (o *office) arrivals() map[arrival]bool {
	synctest.Wait()
	all := map[arrival]bool{}
	for _, publisher := range o.publishers {
		for _, c := range publisher.Running() {
			for _, node := range o.nodes(c.Selection.Filter, c.Selection.Policy) {
				for _, anchor := range c.Endpoint.TLS.Authorities {
					all[arrival{c.Endpoint.Destination(), string(anchor), node}] = true
				}
			}
		}
	}
	return all
}

func (o *office) nodes(selection string, policy filter.Policy) (paths []string) {
	f, err := filter.Parse(builtin.Schema(), selection)
	parenttest.Check(o.t, err)
	selected, err := f.Select(o.universe, policy.Bind(builtin.Schema()))
	parenttest.Check(o.t, err)
	for change := range data.Diff(nil, selected) {
		paths = append(paths, change.Path.String())
	}
	return paths
}

func (o *office) author() rights.User {
	author := rights.User{Name: pick(o, userNames), Recovery: o.dice.IntN(10) == 0}
	if o.dice.IntN(4) == 0 {
		author.Groups = []string{"extra"}
	}
	return author
}

// work makes random edits, and returns how many of them sent data somewhere new.
func (o *office) work() (spreading int) {
	rules := nacm.Load(o.running.Snapshot().Tree)
	before := o.arrivals()
	for range 25 {
		author := o.author()
		what, err := o.act(author)
		after := o.arrivals()
		if err != nil && !maps.Equal(before, after) {
			o.t.Fatalf("a refused edit had an effect: %v", err)
		}

		readable := o.nodes("/", rules.ReadPolicy(author))
		spreads := false
		for a := range after {
			spreads = spreads || !before[a]
			if !before[a] && !slices.Contains(readable, a.node) {
				o.t.Fatalf("%+v may not read %s, and sent it to %s by %s", author, a.node, a.place, what)
			}
		}
		if spreads {
			spreading++
		}
		before = after
	}

	o.start()
	if !maps.Equal(before, o.arrivals()) {
		o.t.Fatal("a restart changed who gets what")
	}
	return spreading
}

func TestNoEditSendsDataAnywhereUnlessItsAuthorMayReadIt(t *testing.T) {
	const seeds = 60

	spreading := 0
	for seed := range uint64(seeds) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) { spreading += newOffice(t, seed).work() })
		})
	}
	if spreading < 5*seeds {
		t.Errorf("only %d edits sent data somewhere new, which is too few to show anything", spreading)
	}
}
