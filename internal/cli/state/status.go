package state

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/cli/client"
)

// A Status is a node at a glance.
type Status struct {
	Hostname string `json:"hostname,omitempty"`
	// PublishersHidden is set if the user may not see them, and so would not see that one is gone.
	PublishersHidden bool           `json:"publishers-hidden,omitempty"`
	Publishers       []Publisher    `json:"publishers"`
	Receivers        []Receiver     `json:"receivers"`
	Subscriptions    []Subscription `json:"subscriptions"`
	Alarms           []Alarm        `json:"alarms"`
	Problems         []string       `json:"problems"`
}

// ReadStatus counts alarms that cannot be read as a problem, since a source may own them and be silent.
func ReadStatus(ctx context.Context, c *client.Client) (Status, error) {
	publishers, err := ReadPublishers(ctx, c)
	if err != nil {
		return Status{}, err
	}
	setup, err := ReadSetup(ctx, c)
	if err != nil {
		return Status{}, err
	}
	alarms, alarmsErr := readAlarms(ctx, c)

	s := Status{
		Hostname:         publishers.Hostname,
		PublishersHidden: publishers.Hidden,
		Publishers:       publishers.List,
		Receivers:        setup.Receivers,
		Subscriptions:    setup.Subscriptions,
		Alarms:           alarms,
	}
	s.Problems = s.findProblems()
	if alarmsErr != nil {
		s.Problems = append(s.Problems, "cannot read the alarms: "+alarmsErr.Error())
	}
	return s, nil
}

// findProblems names each fault once, however many subscriptions and publishers it touches.
func (s Status) findProblems() []string {
	problems := slices.Concat(
		convert(s.Publishers, Publisher.problem),
		convert(s.Receivers, Receiver.problem),
		convert(s.Subscriptions, Subscription.problem),
	)
	problems = slices.DeleteFunc(problems, func(problem string) bool { return problem == "" })

	for _, alarm := range s.Alarms {
		if len(problems) == 0 || !slices.Contains(toldElsewhere, alarm.Type) {
			problems = append(problems, alarm.Severity+" alarm: "+alarm.Text)
		}
	}
	return append([]string{}, problems...)
}

// problem leaves to a receiver instance what is wrong with that.
func (s Subscription) problem() string {
	worst := worstOf(s.Targets)
	switch {
	case s.State == "invalid":
		return fmt.Sprintf("subscription %d is invalid: %s", s.ID, worst.Error)
	case s.State == "suspended" && worst.Instance == "":
		return strings.TrimSuffix(fmt.Sprintf("subscription %d is suspended: %s", s.ID, worst.Error), ": ")
	}

	for _, t := range s.Targets {
		if t.LimitedBy != nil {
			const limited = "subscription %d sends only what %s may read, who changed its receiver or its filter"
			return fmt.Sprintf(limited, s.ID, strings.Join(t.LimitedBy, " and "))
		}
	}
	return ""
}

// An Alarm is one of RFC 8632 that has not cleared.
type Alarm struct {
	Severity string `json:"severity"`
	Type     string `json:"type"`
	Resource string `json:"resource"`
	Since    string `json:"since"`
	Text     string `json:"text"`
}

// toldElsewhere are the alarms whose faults the publishers and receivers show too, with their causes.
var toldElsewhere = []string{
	"linecast-alarms:publisher-missing",
	"linecast-alarms:feed-expired",
	"linecast-alarms:source-failing",
	"linecast-alarms:claim-refused",
	"linecast-alarms:receiver-suspended",
}

func readAlarms(ctx context.Context, c *client.Client) ([]Alarm, error) {
	type list struct {
		Alarms []struct {
			Severity string `json:"perceived-severity"`
			Type     string `json:"alarm-type-id"`
			Resource string `json:"resource"`
			Raised   string `json:"last-raised"`
			Text     string `json:"alarm-text"`
			Cleared  bool   `json:"is-cleared"`
		} `json:"alarm"`
	}
	found, err := read[list](ctx, c, client.Data+"/ietf-alarms:alarms/alarm-list")

	alarms := []Alarm{}
	for _, a := range found.Alarms {
		if !a.Cleared {
			alarms = append(alarms, Alarm{a.Severity, a.Type, a.Resource, a.Raised, a.Text})
		}
	}
	return alarms, unlessAbsent(err)
}
