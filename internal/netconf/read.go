package netconf

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/netconf/editconfig"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
)

const (
	running     = "ietf-datastores:running"
	operational = "ietf-datastores:operational"
)

// get is of RFC 6241, 7.7.
func (r *request) get(ctx context.Context) (codec.Text, error) {
	q, err := r.baseQuery(door.Unified)
	if err != nil {
		return nil, err
	}
	streams, err := r.streamList(ctx)
	if err != nil {
		return nil, err
	}
	return r.read(ctx, q, streams)
}

// getConfig is of RFC 6241, 7.1. The schema allows no source but running.
func (r *request) getConfig(ctx context.Context) (codec.Text, error) {
	q, err := r.baseQuery(door.Running)
	if err != nil {
		return nil, err
	}
	return r.read(ctx, q, nil)
}

func (r *request) baseQuery(view door.View) (door.Query, error) {
	input, err := r.admit()
	if err != nil {
		return door.Query{}, err
	}

	q := door.Query{View: view, Defaults: defaultsMode(input.Get("ietf-netconf-with-defaults:with-defaults"))}
	if given := childNamed(r.element, "filter"); given != nil {
		q.Filter, err = readFilter(r.Parent.Schema(), r.Parent.Schema(), given, input.Get("filter"))
	}
	return q, err
}

func defaultsMode(leaf data.Value) door.DefaultsMode {
	if !leaf.Exists() {
		return door.Explicit
	}
	return door.DefaultsMode(leaf.String())
}

// getData is of RFC 8526, 3.1.1.
func (r *request) getData(ctx context.Context) (codec.Text, error) {
	input, err := r.admit()
	if err != nil {
		return nil, err
	}

	q := door.Query{View: door.Running, Defaults: defaultsMode(input.Get("with-defaults"))}
	switch datastore := input.Get("datastore").String(); datastore {
	case running:
	case operational:
		q.View = door.Operational
	default:
		return nil, r.badParameter("datastore", "there is no "+datastore+", only running and operational")
	}

	if wanted := input.Get("config-filter"); wanted.Exists() && wanted.Bool() {
		q.Content = door.ConfigContent
	} else if wanted.Exists() {
		q.Content = door.StateContent
	}
	q.Depth = int(input.Get("max-depth").Uint()) // It is 0 for unbounded.

	q.Filter = "/"
	if subtree := input.Get("subtree-filter"); subtree.Exists() {
		q.Filter, err = subtreeAsXPath(r.Parent.Schema(), subtree)
	} else if xpath := input.Get("xpath-filter"); xpath.Exists() {
		q.Filter = xpath.String()
	}
	switch {
	case err != nil:
		return nil, err
	case q.Filter == "":
		return nil, r.badParameter("xpath-filter", "it is empty")
	}
	return r.read(ctx, q, nil)
}

// read returns the data element, in the operation's namespace, with any further content at its end.
func (r *request) read(ctx context.Context, q door.Query, further []byte) (codec.Text, error) {
	var answer door.Answer
	if q.Filter != filter.Nothing {
		if err := r.awaitRead(ctx); err != nil {
			return nil, err
		}

		q.User = r.record.User
		q.Encoding = codec.XML
		q.SchemaLocation = schemaLocation(r.RESTCONF, r.ssh.LocalAddr())
		var err error
		answer, err = r.Parent.Read(ctx, q)
		if err != nil {
			return nil, err
		}
		r.afterReply = answer.Release
	}

	end := append(further, "</data>"...)
	if len(answer.Missing) > 0 {
		// NETCONF has no warning that clients do not take for an error.
		end = fmt.Appendf(end, "<!-- incomplete: no answer from %s -->", strings.Join(answer.Missing, " and "))
	}
	return slices.Concat(codec.Text{startTag("data", r.element.Space)}, answer.Text, codec.Text{end}), nil
}

// awaitRead lets the user's other messages be decoded while it waits for room.
func (r *request) awaitRead(ctx context.Context) error {
	r.ticket.EndTurns()
	return r.ticket.AwaitRead(ctx)
}

// readFilter returns a filter element as XPath, given its decoded content (RFC 6241, 6.1 and 8.9).
// It selects in the view, which is the set itself or that of its events.
func readFilter(set, view *schema.Set, e *codec.Element, content data.Value) (string, error) {
	refuse := func(tag fault.Tag, attribute, message string) error {
		return &fault.Error{Tag: tag, Message: "filter: " + message, Element: "filter", Attribute: attribute}
	}
	kind, _ := editconfig.Attribute(e, "type")
	selection, _ := editconfig.Attribute(e, "select")

	switch {
	case kind != "" && kind != "subtree" && kind != "xpath":
		return "", refuse(fault.BadAttribute, "type", fmt.Sprintf("the type %.40q is neither subtree nor xpath", kind))
	case kind != "xpath" && (selection != "" || e.Value.Text != ""):
		return "", refuse(fault.BadAttribute, "type", `XPath is written as <filter type="xpath" select="…"/>`)
	case kind != "xpath":
		return subtreeAsXPath(view, content)
	case strings.TrimSpace(selection) == "":
		return "", refuse(fault.MissingAttribute, "select", "the type xpath needs the attribute select")
	}

	text, err := editconfig.ResolveXPath(set, data.Literal{Text: selection, Namespace: e.Value.Namespace})
	if err != nil {
		return "", refuse(fault.BadAttribute, "select", err.Error())
	}
	return text, nil
}

// subtreeAsXPath selects nothing where the filter names no node, as clients probe for modules so (RFC 6241, 6.2).
func subtreeAsXPath(set *schema.Set, content data.Value) (string, error) {
	text, err := filter.FromSubtree(set, content)
	if _, unknown := errors.AsType[filter.UnknownError](err); unknown {
		return filter.Nothing, nil
	} else if err != nil {
		return "", fault.New(fault.InvalidValue, "", "filter: "+err.Error())
	}
	return text, nil
}
