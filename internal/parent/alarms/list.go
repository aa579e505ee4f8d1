package alarms

import (
	"cmp"
	"maps"
	"slices"
	"time"
)

// mostCleared is how many cleared alarms stay in the list. The oldest leave it (RFC 8632, 3.5).
const mostCleared = 100

// A severity is a value of severity-with-clear.
type severity string

const (
	cleared severity = "cleared"
	warning severity = "warning"
	minor   severity = "minor"
	major   severity = "major"
)

// A key names an alarm. No type has a qualifier.
type key struct {
	resource string
	// kind is the alarm-type-id.
	kind string
}

func compareKeys(a, b key) int {
	return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.resource, b.resource))
}

// A fault is something that is wrong now.
type fault struct {
	key
	severity severity
	text     string
}

// A change is what one alarm-notification says.
type change struct {
	fault
	time time.Time
}

// An alarm keeps its severity and its text once it is cleared.
type alarm struct {
	fault
	isCleared                        bool
	created, lastRaised, lastChanged time.Time
}

// A list is the alarm-list. The zero value is empty.
type list struct {
	alarms      map[key]*alarm
	lastChanged time.Time
}

// follow makes the list agree with the faults, and returns what has changed.
func (l *list) follow(faults []fault, now time.Time) (changes []change) {
	present := map[key]bool{}
	for _, f := range faults {
		present[f.key] = true
		if known := l.alarms[f.key]; known == nil || known.isCleared || known.fault != f {
			changes = append(changes, change{f, now})
		}
	}
	for _, known := range l.sorted() {
		if !known.isCleared && !present[known.key] {
			changes = append(changes, change{fault{known.key, cleared, known.text}, now})
		}
	}

	for _, c := range changes {
		l.apply(c)
	}
	l.purge()
	return changes
}

func (l *list) apply(c change) {
	known := l.alarms[c.key]
	switch {
	case known == nil && c.severity == cleared:
		return // The log no longer has its beginning.
	case known == nil:
		known = &alarm{created: c.time, isCleared: true}
		if l.alarms == nil {
			l.alarms = map[key]*alarm{}
		}
		l.alarms[c.key] = known
	}

	if c.severity != cleared {
		known.fault = c.fault
		if known.isCleared {
			known.lastRaised = c.time
		}
	}
	known.isCleared = c.severity == cleared
	known.lastChanged = c.time
	l.lastChanged = c.time
}

func (l *list) purge() {
	over := slices.DeleteFunc(l.sorted(), func(a *alarm) bool { return !a.isCleared })
	slices.SortStableFunc(over, func(a, b *alarm) int { return a.lastChanged.Compare(b.lastChanged) })
	for _, oldest := range over[:max(len(over)-mostCleared, 0)] {
		delete(l.alarms, oldest.key)
	}
}

func (l *list) sorted() []*alarm {
	return slices.SortedFunc(maps.Values(l.alarms), func(a, b *alarm) int { return compareKeys(a.key, b.key) })
}
