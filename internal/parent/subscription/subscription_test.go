package subscription_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/parent/datastore"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/flow"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/parenttest"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/parent/subscription"
	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
)

const location = "https://localhost/streams/"

// A rig is a registry with running flows, in which the parent is the only publisher.
type rig struct {
	*subscription.Registry
	running  *datastore.Running
	receiver *parenttest.Receiver
}

func restore(t *testing.T, base *parenttest.Base) rig {
	r := rig{running: base.Running(), receiver: parenttest.NewReceiver()}
	publishers := base.Roster()
	flows := base.Flows(publishers, r.receiver)

	r.Registry = newRegistry(t, base, r.running, publishers, flows)

	parenttest.Obey(t, publishers.Self(), flows)
	parenttest.Start(t, flows, r.Expire)
	return r
}

func newRegistry(
	t *testing.T, base *parenttest.Base, running *datastore.Running, publishers *roster.Roster, flows *flow.Flows,
) *subscription.Registry {
	registry, err := subscription.Restore(subscription.Config{
		Running: running,
		Roster:  publishers,
		Flows:   flows,
		Events:  base.Events,
		History: base.History,
		Limits:  base.Limits,
		Changed: base.Changed,
		Log:     parenttest.Log,
	}, base.Stored())
	parenttest.Check(t, err)
	return registry
}

// call returns an RPC of RFC 8639 with its empty input.
func call(user rights.User, rpc string) (door.Call, *data.Node) {
	node := builtin.Schema().Root.At(model.SN + rpc)
	request := door.Call{User: user, Path: data.PathOf(node), Encoding: codec.JSON, StreamLocation: location}
	return request, data.New(node.At("input"))
}

func (r rig) establish(t *testing.T, user rights.User) (*data.Node, error) {
	request, input := call(user, "establish-subscription")
	input.Set("stream", data.Text(model.StreamName))
	return r.Establish(t.Context(), request, input)
}

func (r rig) delete(t *testing.T, user rights.User, established *data.Node) error {
	request, input := call(user, "delete-subscription")
	input.Set("id", established.Get("id"))
	_, err := r.Delete(t.Context(), request, input)
	return err
}

func TestOnlyItsSubscriberReachesADynamicSubscription(t *testing.T) {
	r := restore(t, parenttest.NewBase(t))
	output, err := r.establish(t, parenttest.Olga)
	parenttest.Check(t, err)
	name := strings.TrimPrefix(output.Get("ietf-restconf-subscribed-notifications:uri").String(), location)

	for _, other := range []rights.User{parenttest.Piet, parenttest.Admin} {
		_, openErr := r.Open(other, name)
		for _, err := range []error{openErr, r.delete(t, other, output)} {
			if refusal := parenttest.Refusal(t, err, fault.InvalidValue); !refusal.NotFound || !refusal.Concealed {
				t.Errorf("%s is told %#v", other.Name, refusal)
			}
		}
	}
	_, err = r.Open(parenttest.Olga, name)
	parenttest.Check(t, err)
	parenttest.Check(t, r.delete(t, parenttest.Olga, output))
}

func TestAUsersQuotaOutlastsARestartAndNoIDIsUsedTwice(t *testing.T) {
	base := parenttest.NewBase(t)
	base.Limits.UserSubscriptions = 1
	first, err := restore(t, base).establish(t, parenttest.Olga)
	parenttest.Check(t, err)

	r := restore(t, base)
	_, err = r.establish(t, parenttest.Olga)
	parenttest.Refusal(t, err, fault.ResourceDenied)
	parenttest.Check(t, r.delete(t, parenttest.Olga, first))

	second, err := restore(t, base).establish(t, parenttest.Olga)
	parenttest.Check(t, err)
	if second.Get("id").Uint() <= first.Get("id").Uint() {
		t.Errorf("id %s came after %s", second.Get("id"), first.Get("id"))
	}
}

func (r rig) configure(t *testing.T, id uint32, centiseconds int) error {
	config := fmt.Sprintf(`"ietf-subscribed-notifications:subscriptions": {
		"ietf-subscribed-notif-receivers:receiver-instances": {"receiver-instance": [{"name": "collector",
			"ietf-udp-notif-transport:udp-notif-receiver": {"remote-address": "127.0.0.1", "remote-port": 10003}}]},
		"subscription": [{"id": %d, %s, "transport": "ietf-udp-notif-transport:udp-notif",
			"receivers": {"receiver": [
				{"name": "collector", "ietf-subscribed-notif-receivers:receiver-instance-ref": "collector"}]}}]}`,
		id, parenttest.Periodic(parenttest.Interfaces, centiseconds))
	_, err := r.running.Edit(t.Context(), parenttest.Merge(t, parenttest.Admin, config), r.Review)
	return err
}

func TestEditsStartAndModifyAConfiguredSubscription(t *testing.T) {
	base := parenttest.NewBase(t)
	r := restore(t, base)
	parenttest.Check(t, r.configure(t, 1, 100))
	r.receiver.Expect(t, "subscription-started", `"period":100`)

	parenttest.Refusal(t, r.configure(t, 1, 0), fault.InvalidValue)
	parenttest.Refusal(t, r.configure(t, model.FirstDynamicID, 100), fault.InvalidValue)
	parenttest.Check(t, r.configure(t, 1, 200))
	r.receiver.Expect(t, "subscription-modified", `"period":200`)

	if stored := base.Stored().Subscriptions; len(stored) != 1 || stored[0].Owner.Name != "admin" {
		t.Errorf("stored: %+v", stored)
	}
}
