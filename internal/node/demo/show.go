package demo

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/linecast/linecast/internal/receiver"
	"github.com/linecast/linecast/internal/receiver/message"
	"github.com/linecast/linecast/internal/receiver/output"
	"github.com/linecast/linecast/internal/yang/dialect"
	"github.com/linecast/linecast/internal/yang/schema"
)

// event is the little that the demo shows of a notification.
type event struct {
	ID       uint32                     `json:"id"`
	Reason   string                     `json:"reason"`
	Contents map[string]json.RawMessage `json:"datastore-contents"`
}

type networkInterface struct {
	Name       string `json:"name"`
	OperStatus string `json:"oper-status"`
	Statistics struct {
		InOctets string `json:"in-octets"`
	} `json:"statistics"`
}

// showUntil prints messages between the introduction and the end of running.
func (d *demo) showUntil(running context.Context) receiver.Output {
	return func(ctx context.Context, m *message.Message) error {
		select {
		case <-d.introduced:
		case <-ctx.Done():
			return context.Cause(ctx)
		}

		if running.Err() == nil {
			fmt.Println(output.Printable(d.describe(m)))
		}
		return nil
	}
}

func (d *demo) describe(m *message.Message) string {
	body := message.Member(m.Event(), m.Kind)
	var event event
	_ = json.Unmarshal(body, &event) // What does not fit is not shown.

	port := m.Source.Port()
	publisher, simulated := d.publisherAt(port)
	listed := publishersIn(body)

	what := m.Kind
	switch {
	case event.Contents != nil:
		if listed != nil {
			publisher = string(listed)
		}
		what = describeContents(event.Contents)
	case listed != nil:
		what += ", publishers " + string(listed)
	case event.Reason != "":
		what += ", " + event.Reason
	}
	if simulated {
		what += " (simulated)"
	}

	now := time.Now().Format(time.TimeOnly)
	return fmt.Sprintf("%s  publisher %s  port %d  subscription %d  %s", now, publisher, port, event.ID, what)
}

// publisherAt knows a publisher by its source port.
func (d *demo) publisherAt(port uint16) (id string, simulated bool) {
	if port == d.Node.SourcePort() {
		return "0", false
	}

	for _, a := range d.agents {
		if a.sourcePort == port {
			return fmt.Sprint(a.id), a.simulated
		}
	}
	return "?", false
}

// publishersIn returns the one id of an update or the list of a state change, in any dialect, or nil.
func publishersIn(event []byte) json.RawMessage {
	var members map[string]json.RawMessage
	_ = json.Unmarshal(event, &members) // What does not fit is not shown.

	for _, d := range dialect.All {
		if ids := members[d.Module+":"+d.Node]; ids != nil {
			return ids
		}
	}
	return nil
}

func describeContents(contents map[string]json.RawMessage) string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(contents)) {
		var container struct {
			Interfaces []networkInterface `json:"interface"`
		}
		if json.Unmarshal(contents[name], &container) == nil && len(container.Interfaces) > 0 {
			parts = append(parts, describeInterfaces(container.Interfaces))
		} else {
			parts = append(parts, name+": "+describeLeaves(contents[name]))
		}
	}

	if parts == nil {
		return "no data"
	}
	return strings.Join(parts, "; ")
}

// jsonLeaf matches a member with a string, a number or a boolean, and nothing inside a string.
var jsonLeaf = regexp.MustCompile(`"((?:[^"\\]|\\.)*)"(?:\s*:\s*("(?:[^"\\]|\\.)*"|[\w.+-]+))?`)

// describeLeaves shows the first few, and counts the others.
func describeLeaves(content json.RawMessage) string {
	const most = 3

	var leaves []string
	for _, match := range jsonLeaf.FindAllStringSubmatch(string(content), -1) {
		if _, name := schema.SplitName(match[1]); match[2] != "" {
			leaves = append(leaves, name+" "+strings.Trim(match[2], `"`))
		}
	}
	if len(leaves) > most {
		leaves = append(leaves[:most], fmt.Sprintf("and %d more", len(leaves)-most))
	}
	return cmp.Or(strings.Join(leaves, ", "), "empty")
}

// describeInterfaces shows the busiest interface and counts the others.
func describeInterfaces(interfaces []networkInterface) string {
	busiest := slices.MaxFunc(interfaces, func(a, b networkInterface) int {
		return strings.Compare(fmt.Sprintf("%20s", a.Statistics.InOctets), fmt.Sprintf("%20s", b.Statistics.InOctets))
	})

	text := strings.TrimSpace(busiest.Name + " " + busiest.OperStatus)
	if busiest.Statistics.InOctets != "" {
		text += " in-octets " + busiest.Statistics.InOctets
	}
	if len(interfaces) > 1 {
		text += fmt.Sprintf(", and %d more", len(interfaces)-1)
	}
	return text
}
