package operate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/cli/client"
	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/state"
)

// Status is "linecast status".
var Status = command.Command{
	Name:    "status",
	Summary: "show publishers, receivers, subscriptions and alarms; exit with 1 on a fault",
	Example: "--dir node",
	Define:  defineStatus,
}

// mostRows keeps each part of the status on the screen.
const mostRows = 20

func defineStatus(f *command.Flags) command.Action {
	as := defineFormat(f)

	return withParent(f, func(ctx context.Context, c *client.Client) error {
		status, err := state.ReadStatus(ctx, c)
		if err != nil {
			return err
		}

		err = show(*as, status, func(s *screen) { drawStatus(s, status) })
		if err == nil && len(status.Problems) > 0 {
			return errors.New(counted(len(status.Problems), "problem"))
		}
		return err
	})
}

func drawStatus(s *screen, status state.Status) {
	if status.Hostname != "" {
		s.line("Node " + status.Hostname)
	}
	s.topOf(publisherTable(status.Publishers), "--format json")
	s.topOf(receiverTable(status.Receivers), `"linecast receiver list"`)
	s.topOf(subscriptionTable(status.Subscriptions), `"linecast subscription list"`)
	s.topOf(alarmTable(status.Alarms), "--format json")

	s.gap()
	for _, problem := range status.Problems[:min(len(status.Problems), mostRows)] {
		s.line("Problem: " + problem)
	}
	switch {
	case status.PublishersHidden:
		s.line("You may not see the publishers or their alarms, so one may be missing or failing.")
	case len(status.Problems) == 0:
		s.line("Nothing is wrong.")
	}
}

// topOf leaves out the rows of a long table that are least likely to matter.
func (s *screen) topOf(t table, whole string) {
	rows := t[1:]
	if len(rows) <= mostRows {
		s.table(t)
		return
	}

	if column := slices.Index(t[0], "STATE"); column >= 0 {
		isWell := func(row []string) bool { return slices.Contains([]string{"up", "active", "unused"}, row[column]) }
		unwell := slices.DeleteFunc(slices.Clone(rows), isWell)
		well := slices.DeleteFunc(slices.Clone(rows), func(row []string) bool { return !isWell(row) })
		rows = slices.Concat(unwell, well)
	}
	s.table(slices.Concat(t[:1], rows[:mostRows]))
	s.line(fmt.Sprintf("and %d more; %s shows all", len(rows)-mostRows, whole))
}

func publisherTable(publishers []state.Publisher) table {
	t := newTable("PUBLISHER", "SOURCE", "STATE", "SINCE", "DATA")
	for _, p := range publishers {
		t.add(fmt.Sprint(p.ID), p.Label(), p.State, localTime(p.Since), claimsInShort(p.Claims))
	}
	return t
}

// claimsInShort names the top-level nodes, each with the number of entries that are claimed in it.
func claimsInShort(claims []string) string {
	var tops []string
	entries := map[string]int{}
	for _, claim := range claims {
		path, _, keyed := strings.Cut(claim, "[")
		top, _, _ := strings.Cut(strings.TrimPrefix(path, "/"), "/")
		top = "/" + localName(top)
		if !slices.Contains(tops, top) {
			tops = append(tops, top)
		}
		if keyed {
			entries[top]++
		}
	}

	for i, top := range tops {
		if entries[top] > 0 {
			tops[i] = fmt.Sprintf("%s (%d)", top, entries[top])
		}
	}
	return firstOf(tops, 3)
}

func localName(name string) string { return name[strings.LastIndex(name, ":")+1:] }

func alarmTable(alarms []state.Alarm) table {
	t := newTable("ALARM", "SEVERITY", "SINCE", "TEXT")
	for _, a := range alarms {
		t.add(localName(a.Type), a.Severity, localTime(a.Since), a.Text)
	}
	return t
}
