package tree

import (
	"errors"
	"fmt"
	"slices"

	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/validate"
)

var errNotOneNotification = errors.New("expected one notification, and beside it only the keys of its ancestors")

// isWrapped looks for the wrapper of RFC 8040, 6.4.
func isWrapped(document *codec.Element) bool {
	return len(document.Children) == 1 && document.Children[0].Is("ietf-restconf", "", "notification")
}

// namesNotification reports whether there is a notification in e, which stands for holder.
func namesNotification(holder *schema.Node, e *codec.Element) bool {
	return slices.ContainsFunc(e.Children, func(child *codec.Element) bool {
		module := child.Module(holder.Set, holder.Module)
		if member := holder.Member(module, child.Name); member != nil {
			return namesNotification(member, child)
		}
		other := holder.Child(module, child.Name)
		return other != nil && other.Kind == schema.Notification
	})
}

func (t *Tree) notify(document *codec.Element) error {
	if isWrapped(document) {
		// The agent stamps the event, so that the times in the node's log come from its own clocks.
		document = document.Children[0]
		isTime := func(e *codec.Element) bool { return e.Name == "eventTime" }
		document.Children = slices.DeleteFunc(document.Children, isTime)
	}

	record, err := codec.Decoder{Set: t.set.Events()}.Tree(document)
	if err != nil {
		return err
	}

	event, path, err := eventIn(record, nil)
	switch {
	case err != nil:
		return err
	case !event.Schema.OfDevice():
		return fmt.Errorf("%s is one of linecast's own notifications, which a source cannot raise",
			event.Schema.Qualified())
	case len(path) > 1 && !t.editor.owned.cover(translate(path.Parent(), t.set)):
		return notOwned(path)
	}

	// A notification is checked as an input is, and stands for both the operation and its input.
	if err := validate.Input(path.With(event.Schema), event); err != nil {
		return err
	}
	if t.listener == nil {
		return errors.New("a notification cannot be raised before the agent publishes")
	}
	t.listener.Raise(record)
	return nil
}

// eventIn follows the one way down from n, the node at path.
func eventIn(n *data.Node, path data.Path) (*data.Node, data.Path, error) {
	if n.Schema.IsEvent {
		return n, path, nil
	}
	keyOrAbsent := func(m *schema.Node) bool { return m.IsKey() || !n.Has(m) }
	present := slices.DeleteFunc(slices.Clone(n.Schema.Members()), keyOrAbsent)
	if len(present) != 1 || len(n.Nodes(present[0])) != 1 {
		return nil, nil, errNotOneNotification
	}
	next := n.Nodes(present[0])[0]
	return eventIn(next, path.To(next))
}

// translate returns the same path in another schema, which has its nodes.
func translate(path data.Path, set *schema.Set) data.Path {
	var out data.Path
	for _, step := range path {
		out = out.With(out.Schema(set).Member(set.Module(step.Node.Module.Name), step.Node.Name), step.Keys...)
	}
	return out
}
