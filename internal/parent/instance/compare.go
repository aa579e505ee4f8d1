package instance

import (
	"bytes"
	"cmp"
	"reflect"
	"slices"

	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A Change is a new value of a setting that decides who gets a receiver instance's messages.
type Change struct {
	Setting string
	// Overwrites is set if nothing of the earlier value is left.
	Overwrites bool
	// Redirects is set if another server may now get the requests, and the password in them.
	Redirects bool
}

// Compare returns the changes through which messages could reach somebody new.
func Compare(before, after *notif.Endpoint) []Change {
	var changes []Change
	note := func(differs bool, change Change) {
		if differs {
			changes = append(changes, change)
		}
	}
	note(before.Host != after.Host, Change{Setting: "address", Overwrites: true, Redirects: true})
	note(before.Port != after.Port, Change{Setting: "port", Overwrites: true, Redirects: true})
	note((before.UDP == nil) != (after.UDP == nil), Change{Setting: "transport", Overwrites: true})
	note(pathOf(before) != pathOf(after), Change{Setting: "path", Overwrites: true})
	note(!sameIdentity(before, after), Change{Setting: "client-identity"})

	old := cmp.Or(before.TLS, &notif.TLS{})
	now := cmp.Or(after.TLS, &notif.TLS{})
	newAuthorities, oldAuthorities := compareAnchors(old.Authorities, now.Authorities)
	newPins, oldPins := compareAnchors(old.Pinned, now.Pinned)
	trustsMore := newAuthorities || newPins || (before.TLS != nil && after.TLS == nil)
	note(trustsMore, Change{Setting: "trust", Overwrites: !oldAuthorities && !oldPins, Redirects: true})

	// The maps also keep out each receiver that they do not name.
	note(!reflect.DeepEqual(old.Maps, now.Maps), Change{Setting: "receiver-identity", Redirects: old.Maps != nil})
	return changes
}

func pathOf(e *notif.Endpoint) string { return cmp.Or(e.HTTPS, &notif.HTTPS{}).Path }

func basicOf(e *notif.Endpoint) notif.Basic {
	return *cmp.Or(cmp.Or(e.HTTPS, &notif.HTTPS{}).Basic, &notif.Basic{})
}

// sameIdentity reports whether the publisher signs in as the same user. A collector may sort messages by that.
func sameIdentity(before, after *notif.Endpoint) bool {
	chain := cmp.Or(after.TLS, &notif.TLS{}).Chain
	return basicOf(before).User == basicOf(after).User && cmp.Or(before.TLS, &notif.TLS{}).Presents(chain)
}

// compareAnchors reports whether the later certificates have one that is new, and one that is not.
func compareAnchors(before, after [][]byte) (added, kept bool) {
	for _, der := range after {
		known := slices.ContainsFunc(before, func(old []byte) bool { return bytes.Equal(old, der) })
		added = added || !known
		kept = kept || known
	}
	return added, kept
}

// KeepsPassword reports whether an instance has a password, and the same as before.
func KeepsPassword(before, after *notif.Endpoint) bool {
	return basicOf(after).Password != "" && basicOf(before).Password == basicOf(after).Password
}

// PasswordPath returns where the password of a receiver instance is.
func PasswordPath(set *schema.Set, name string) data.Path {
	list := set.Root.At(model.InstanceList)
	entry := data.PathOf(list.Holder).With(list, data.Text(name))
	return entry.Along(httpsReceiver + "/tls/http-client-parameters/client-identity/basic/cleartext-password")
}
