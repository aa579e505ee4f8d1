// Package parenttest builds single parts of the parent for their tests, on the built-in schema and a real database.
// Whatever it opens or starts ends with the test.
package parenttest

import (
	"fmt"
	"testing"
	"time"

	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/parent/terms"
	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/patch"
	"github.com/linecast/linecast/store"
)

// Admin is subject to no rule. Olga and Piet are ordinary users, each in a group of the same name.
var (
	Admin = rights.User{Name: "admin", Recovery: true}
	Olga  = rights.User{Name: "olga", Groups: []string{"olga"}}
	Piet  = rights.User{Name: "piet", Groups: []string{"piet"}}
)

// Interfaces is a filter for the data that agents claim.
const Interfaces = "/ietf-interfaces:interfaces"

// Interface returns the claim on one interface.
func Interface(name string) string { return Interfaces + "/interface[name='" + name + "']" }

// Check ends the test at an error.
func Check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Refusal returns an error as a client is shown it, and ends the test unless it has the tag.
func Refusal(t testing.TB, err error, tag fault.Tag) fault.Error {
	t.Helper()
	if err == nil || fault.From(err).Tag != tag {
		t.Fatalf("got %#v, want %s", err, tag)
	}
	return *fault.From(err)
}

// Tree decodes top-level members, in JSON without the outer braces.
func Tree(t testing.TB, members string) *data.Node {
	t.Helper()
	tree, err := codec.Decoder{Set: builtin.Schema()}.Unmarshal([]byte("{"+members+"}"), codec.JSON)
	Check(t, err)
	return tree
}

// Path parses a path as RESTCONF writes it.
func Path(t testing.TB, uri string) data.Path {
	t.Helper()
	path, err := data.ParseURI(builtin.Schema(), nil, uri)
	Check(t, err)
	return path
}

// Merge returns the edit that merges members, as for Tree, into the configuration.
func Merge(t testing.TB, user rights.User, members string) door.Edit {
	t.Helper()
	return door.Edit{User: user, Edits: []patch.Edit{{Operation: patch.Merge, Value: Tree(t, members)}}}
}

// Rights returns a user's rights under a configuration, as for Tree.
func Rights(t testing.TB, user rights.User, members string) *rights.Rights {
	t.Helper()
	return rights.Load(Tree(t, members)).Of(user)
}

// DenyOlga returns the configuration that hides the node at a path from Olga.
func DenyOlga(path string) string {
	return `"ietf-netconf-acm:nacm": {"rule-list": [{"name": "olga", "group": ["olga"],
		"rule": [{"name": "hide", "path": "` + path + `", "action": "deny"}]}]}`
}

// Periodic returns the members of a periodic subscription to the operational datastore.
func Periodic(filter string, centiseconds int) string {
	return fmt.Sprintf(`"ietf-yang-push:datastore": "ietf-datastores:operational",
		"ietf-yang-push:datastore-xpath-filter": %q,
		"ietf-yang-push:periodic": {"period": %d}`, filter, centiseconds)
}

// Entry returns subscription 1 with these members.
func Entry(t testing.TB, members string) *data.Node {
	t.Helper()
	tree := Tree(t, `"`+model.Subscriptions+`": {"subscription": [{"id": 1, `+members+`}]}`)
	return tree.Entry(model.SubscriptionList, data.Uint32(1))
}

// Terms compiles the Entry with these members.
func Terms(t testing.TB, members string) *terms.Terms {
	t.Helper()
	entry := Entry(t, members)
	compiled, err := terms.Compile(entry, Tree(t, ""), model.Place(data.PathTo(entry)))
	Check(t, err)
	return compiled
}

// Event returns an edit of the filters by a user, as the event log has it.
func Event(username string, at time.Time) store.Event {
	const format = `{%q: {"changed-by": {"username": %q, "session-id": 0}, "edit": [{"target": %q}]}}`
	return store.Event{Time: at, Record: fmt.Sprintf(format, model.ConfigChange, username, "/"+model.Filters)}
}
