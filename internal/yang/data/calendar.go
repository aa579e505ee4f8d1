package data

import (
	"errors"
	"fmt"
	"strings"
	"time"
)

var (
	dateAndTimeExamples = []string{"2026-01-31T14:30:00Z", "2026-01-31T14:30:00+00:00"}
	dateExamples        = []string{"2026-01-31"}
)

// unknownOffset is the older spelling of Z (RFC 9557, 2).
const unknownOffset = "-00:00"

// existingDate checks the date with which a text starts.
func existingDate(text string) (string, error) {
	date := text[:min(len(text), len(time.DateOnly))]
	if _, err := time.Parse(time.DateOnly, date); err != nil {
		return "", fmt.Errorf("the calendar has no day %s", date)
	}
	return text, nil
}

// canonicalDate keeps a known offset, because in another the day would be other hours.
func canonicalDate(text string) (string, error) {
	if date, unknown := strings.CutSuffix(text, unknownOffset); unknown {
		text = date + "Z"
	}
	return existingDate(text)
}

func canonicalTime(text string) (string, error) { return canonicalClock(text, "15:04") }

func canonicalDateAndTime(text string) (string, error) {
	if _, err := existingDate(text); err != nil {
		return "", err
	}
	return canonicalClock(text, "2006-01-02T15:04")
}

// canonicalClock moves a time with a known offset to linecast's own, which is +00:00 on every host (RFC 9911, 3).
// The layout goes up to the minute. The seconds stay as written, with all their digits.
func canonicalClock(text, layout string) (string, error) {
	if len(text) < len(layout)+len(":05") {
		return "", errors.New("the time of day is incomplete")
	}
	seconds, zone := text[len(layout):], ""
	if i := strings.IndexAny(seconds, "Z+-"); i >= 0 {
		seconds, zone = seconds[:i], seconds[i:]
	}

	minute, err := time.Parse(layout, text[:len(layout)])
	if err != nil || seconds >= ":61" {
		return "", errors.New("there is no such time of day")
	}
	offset, err := parseOffset(zone)
	if err != nil {
		return "", err
	}

	minute = minute.Add(-offset)
	if seconds >= ":60" && zone != "" && !mayLeap(minute, strings.Contains(layout, "T")) {
		return "", errors.New("second 60 is a leap second, which follows only 23:59:59 UTC on a month's last day")
	}

	moved := strings.HasPrefix(zone, "+") || strings.HasPrefix(zone, "-")
	switch {
	case zone == unknownOffset:
		return text[:len(layout)] + seconds + "Z", nil
	case moved:
		return minute.Format(layout) + seconds + "+00:00", nil
	}
	return text, nil
}

func parseOffset(zone string) (time.Duration, error) {
	if zone == "" || zone == "Z" {
		return 0, nil
	}
	clock, err := time.Parse("15:04", zone[1:])
	if err != nil {
		return 0, fmt.Errorf("there is no offset %s", zone)
	}

	offset := time.Duration(clock.Hour())*time.Hour + time.Duration(clock.Minute())*time.Minute
	if zone[0] == '-' {
		return -offset, nil
	}
	return offset, nil
}

// mayLeap reports whether a minute in UTC can have a leap second (RFC 3339, 5.7).
func mayLeap(minute time.Time, dated bool) bool {
	next := minute.Add(time.Minute)
	return next.Hour() == 0 && next.Minute() == 0 && (!dated || next.Day() == 1)
}
