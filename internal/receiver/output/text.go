package output

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/receiver/integrity"
	"github.com/linecast/linecast/internal/receiver/message"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// longestPath keeps a long name from being repeated in full on the line of every leaf below it.
const longestPath = 1024

// A page has a heading, and a line "path = value" for each leaf.
type page struct {
	set  *schema.Set
	text []byte
}

func (p *page) line(text string) { p.text = append(append(p.text, Printable(text)...), '\n') }

func (p *page) heading(words ...string) {
	p.line(strings.Join(slices.DeleteFunc(words, func(word string) bool { return word == "" }), "  "))
}

func labelled(label, value string) string {
	if value == "" {
		return ""
	}
	return label + " " + value
}

func messageText(set *schema.Set, m *message.Message) []byte {
	p := page{set: set}
	from := ""
	kind := m.Kind
	if m.Source.IsValid() && !m.Publisher.Known {
		from = m.Source.String()
	}
	if m.Incomplete {
		kind += " (incomplete)"
	}

	p.heading(Time(m.Time), m.Node,
		labelled("publisher", m.Publisher.String()),
		labelled("from", from),
		labelled("subscription", m.Subscription.String()),
		kind)
	switch m.Kind {
	case message.Update:
		p.members("", m.Contents, nil, 0)
	case message.Change:
		for edit := range message.Items(message.Member(message.Member(m.Contents, "yang-patch"), "edit")) {
			p.edit(edit)
		}
	default:
		p.members("", m.Event(), nil, 0)
	}
	return p.text
}

func periodText(set *schema.Set, period integrity.Period) []byte {
	list := func(publishers []integrity.Publisher) string {
		names := make([]string, len(publishers))
		for i, publisher := range publishers {
			names[i] = cmp.Or(publisher.String(), "?")
		}
		return strings.Join(names, ", ")
	}
	p := page{set: set}
	verdict := "incomplete"
	if period.Complete {
		verdict = "complete"
	}

	p.heading(Time(period.Start), period.Node,
		labelled("publishers", list(period.Heard)),
		fmt.Sprint("subscription ", period.Subscription),
		verdict,
		labelled("missing", list(period.Missing)))
	p.members("", joinPieces(set, period), nil, 0)
	return p.text
}

func (p *page) edit(edit json.RawMessage) {
	target := message.Text(message.Member(edit, "target"))
	before := len(p.text)
	for _, value := range message.Members(message.Member(edit, "value")) {
		// The target has the keys of an entry.
		for item := range message.Items(value) {
			p.value(target, item, message.Target(p.set, target), 0)
		}
	}
	if len(p.text) == before {
		p.line("  " + message.Text(message.Member(edit, "operation")) + " " + target)
	}
}

func (p *page) members(path string, object json.RawMessage, s *schema.Node, depth int) {
	for name, value := range message.Members(object) {
		p.value(path+"/"+name, value, message.Child(p.set, s, name), depth+1)
	}
}

func (p *page) value(path string, value json.RawMessage, s *schema.Node, depth int) {
	switch {
	case depth > message.DeepestNesting || len(path) > longestPath ||
		string(value) == "{}" || string(value) == "[null]":
		p.line(fmt.Sprintf("  %.*s = %s", 2*longestPath, path, value))
	case message.IsObject(value):
		p.members(path, value, s, depth)
	case message.IsArray(value):
		position := 0
		for item := range message.Items(value) {
			position++
			step := predicates(s, item)
			if step == "" && message.IsObject(item) {
				step = fmt.Sprintf("[%d]", position)
			}
			p.value(path+step, item, s, depth+1)
		}
	default:
		p.line("  " + path + " = " + message.Text(value))
	}
}

// predicates returns "" unless the schema names the keys of the entry, and the entry has them.
func predicates(list *schema.Node, entry json.RawMessage) (text string) {
	if list == nil {
		return ""
	}
	for _, key := range list.Keys {
		value := message.Member(entry, key.Name)
		if value == nil {
			return ""
		}
		text += "[" + key.Name + "=" + xpath.Quote(message.Text(value)) + "]"
	}
	return text
}
