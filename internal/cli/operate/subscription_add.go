package operate

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/linecast/linecast/internal/cli/client"
	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/flags"
	"github.com/linecast/linecast/internal/cli/state"
)

// SubscriptionAdd is "linecast subscription add".
var SubscriptionAdd = command.Command{
	Name:     "subscription add",
	Operands: "XPATH",
	Summary:  "configure a subscription, and print which publishers serve it",
	Example:  "/interfaces/interface/statistics --receiver collector --period 10s --dir node",
	Define:   defineSubscriptionAdd,
}

// firstDynamicID ends the ids of configured subscriptions (RFC 8639, 6).
const firstDynamicID = 1 << 31

var encodings = map[string]string{
	"json": "encode-json",
	"xml":  "encode-xml",
	"cbor": "ietf-udp-notif-transport:encode-cbor",
}

// An order is the subscription that the flags ask for.
type order struct {
	terms     client.Terms
	receivers []string
	// Unless hasID, id is chosen when the order is placed.
	id       uint32
	hasID    bool
	encoding string

	sourceInterface, sourceVRF, sourceAddress string
}

func defineSubscriptionAdd(f *command.Flags) command.Action {
	var o order
	as := defineFormat(f)
	terms := flags.Terms(f)
	f.Var(command.List(&o.receivers), "receiver",
		"send to the receiver `NAME`; may be repeated (default the only one that there is)")
	f.Var(command.ID(&o.id), "id", "the subscription's id `N` (default one more than the highest)")
	f.Var(command.Choice(&o.encoding, "json", "xml", "cbor"), "encoding",
		"the `ENCODING` json, xml or cbor (default what the receiver takes, JSON first)")

	f.StringVar(&o.sourceInterface, "source-interface", "", "send through the network device `NAME`")
	f.StringVar(&o.sourceVRF, "source-vrf", "", "send in the VRF `NAME`")
	f.StringVar(&o.sourceAddress, "source-address", "", "send from the address `IP`")

	add := withParent(f, func(ctx context.Context, c *client.Client) error {
		if err := o.place(ctx, c); err != nil {
			return err
		}
		return o.report(ctx, c, *as)
	})

	return func(ctx context.Context) (err error) {
		o.hasID = f.Given("id")
		if o.id >= firstDynamicID {
			return command.Usagef("--id must be below %d; the rest are for dynamic subscriptions", firstDynamicID)
		}
		o.terms, err = terms()
		if err != nil {
			return err
		}
		return add(ctx)
	}
}

// place tries again where somebody else has taken the id meanwhile.
func (o *order) place(ctx context.Context, c *client.Client) error {
	const attempts = 5

	for attempt := 1; ; attempt++ {
		err := o.placeOnce(ctx, c)
		taken := client.Answered(err, http.StatusConflict) && exists(ctx, c, state.SubscriptionPath(o.id))
		switch {
		case taken && o.hasID:
			return fmt.Errorf("subscription %d exists; remove it first, or leave out --id", o.id)
		case !taken || attempt == attempts:
			return err
		}
	}
}

func (o *order) placeOnce(ctx context.Context, c *client.Client) error {
	setup, err := state.ReadSetup(ctx, c)
	if err != nil {
		return err
	}
	transport, err := o.chooseReceivers(setup)
	if err != nil {
		return err
	}

	// A second one would only send everything twice.
	if i := slices.IndexFunc(setup.Subscriptions, o.isMetBy); i >= 0 {
		o.id = setup.Subscriptions[i].ID
		note("Subscription %d has these terms already; nothing was changed.", o.id)
		return nil
	}

	if !o.hasID {
		o.id = nextID(setup.Subscriptions)
	}
	_, err = c.Do(ctx, http.MethodPost, client.Subscriptions, o.body(transport))
	return err
}

// chooseReceivers returns their transport, of which a subscription has one.
func (o *order) chooseReceivers(setup state.Setup) (transport string, _ error) {
	switch {
	case o.receivers != nil:
	case len(setup.Receivers) == 0:
		return "", errors.New(`there is no receiver yet; "linecast receiver add" makes one`)
	case len(setup.Receivers) > 1:
		return "", command.UsageError(`--receiver is required; "linecast receiver list" shows the choice`)
	default:
		o.receivers = []string{setup.Receivers[0].Name}
	}
	slices.Sort(o.receivers)
	o.receivers = slices.Compact(o.receivers)

	for _, name := range o.receivers {
		receiver, err := setup.Receiver(name)
		if err != nil {
			return "", err
		}
		if transport != "" && transport != receiver.Transport() {
			return "", errors.New("a subscription has one transport; add one for HTTPS-notif and one for UDP-notif")
		}
		transport = receiver.Transport()
	}
	return transport, nil
}

func (o *order) isMetBy(s state.Subscription) bool {
	sameTrigger := s.Period == o.terms.Period.String()
	if o.terms.Period == 0 {
		sameTrigger = s.Dampening == o.terms.Dampening.String()
	}

	sameData := s.Datastore == o.terms.Datastore && s.Filter == o.terms.XPath && s.Encoding == o.encoding
	sameWay := s.SourceInterface == o.sourceInterface && s.SourceVRF == o.sourceVRF &&
		s.SourceAddress == o.sourceAddress
	lasting := s.Kind == "configured" && s.StopTime == ""
	return sameTrigger && sameData && sameWay && lasting &&
		slices.Equal(s.Instances(), o.receivers) && (!o.hasID || s.ID == o.id)
}

// nextID takes subscriptions in order of id.
func nextID(subscriptions []state.Subscription) uint32 {
	next := uint32(1)
	for _, s := range subscriptions {
		if s.ID < firstDynamicID-1 {
			next = s.ID + 1
		}
	}
	return next
}

func (o *order) body(transport string) []byte {
	var receivers []string
	for _, name := range o.receivers {
		receivers = append(receivers, fmt.Sprintf(`{"name": %s, %q: %[1]s}`, quoted(name), instanceReference))
	}

	entry := members{fmt.Sprintf(`"id": %d`, o.id), o.terms.Members()}
	entry.addText("transport", transport)
	entry.addText("encoding", encodings[o.encoding])
	entry.addText("source-interface", o.sourceInterface)
	entry.addText("source-vrf", o.sourceVRF)
	entry.addText("source-address", o.sourceAddress)
	entry.add("receivers", `{"receiver": [`+strings.Join(receivers, ", ")+`]}`)
	return fmt.Appendf(nil, `{"ietf-subscribed-notifications:subscription": [%s]}`, entry)
}

type added struct {
	ID     uint32        `json:"id"`
	Shares []state.Share `json:"publishers"`
}

// report only warns of what it cannot learn, since the subscription is there by now.
func (o *order) report(ctx context.Context, c *client.Client, as format) error {
	shares, sharesErr := state.Explain(ctx, c, o.terms)
	publishers, publishersErr := state.ReadPublishers(ctx, c)

	err := show(as, added{o.id, shares}, func(s *screen) {
		s.line(fmt.Sprintf("Subscription %d goes to %s.", o.id, strings.Join(o.receivers, ", ")))

		t := newTable("PUBLISHER", "SOURCE", "DATA")
		for _, share := range shares {
			t.add(fmt.Sprint(share.Publisher), publishers.Find(share.Publisher).Label(), claimsInShort(share.Claims))
		}
		s.table(t)
	})

	switch unknown := errors.Join(sharesErr, publishersErr); {
	case unknown != nil:
		note("Warning: cannot learn which publishers serve it: %v", unknown)
	case len(shares) == 0:
		note("You may not see which publishers serve it.")
	case len(shares) == 1 && len(shares[0].Claims) == 0 && o.terms.Datastore != "running":
		note("Warning: no publisher has any of this data now, so the updates are empty until one does.")
	}
	warnOfReceivers(ctx, c, o.id)
	return err
}

// warnOfReceivers waits briefly for each receiver to take subscription-started, or to fail.
func warnOfReceivers(ctx context.Context, c *client.Client, id uint32) {
	const patience, interval = 3 * time.Second, 100 * time.Millisecond
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()

	undecided := func(t state.Target) bool { return t.State == "connecting" && t.Error == "" }
	var targets []state.Target
	for poll := time.Tick(interval); ; <-poll {
		s, err := state.ReadSubscription(ctx, c, id)
		if err != nil {
			break
		}
		targets = s.Targets
		if !slices.ContainsFunc(targets, undecided) {
			break
		}
	}

	for _, t := range targets {
		if t.Error != "" {
			note("Warning: %s gets nothing yet: %s", t.Name, t.Error)
		} else if undecided(t) {
			note("Warning: %s has not answered yet.", t.Name)
		}
	}
}
