package alarms

import (
	"fmt"
	"slices"
	"testing"
	"time"
)

func at(second int64) time.Time { return time.Unix(second, 0) }

func TestAnAlarmsLife(t *testing.T) {
	soon := fault{key{"r", "k"}, warning, "soon"}
	now := fault{key{"r", "k"}, major, "now"}

	var l list
	for second, step := range []struct {
		faults []fault
		told   []severity
		want   alarm
	}{
		{[]fault{soon}, []severity{warning}, alarm{soon, false, at(0), at(0), at(0)}},
		{[]fault{soon}, nil, alarm{soon, false, at(0), at(0), at(0)}},
		{[]fault{now}, []severity{major}, alarm{now, false, at(0), at(0), at(2)}},
		{nil, []severity{cleared}, alarm{now, true, at(0), at(0), at(3)}},
		{nil, nil, alarm{now, true, at(0), at(0), at(3)}},
		{[]fault{now}, []severity{major}, alarm{now, false, at(0), at(5), at(5)}},
	} {
		var told []severity
		for _, c := range l.follow(step.faults, at(int64(second))) {
			told = append(told, c.severity)
		}
		if got := *l.alarms[soon.key]; got != step.want || !slices.Equal(told, step.told) {
			t.Errorf("at %d: got %v and %v, want %v and %v", second, got, told, step.want, step.told)
		}
	}
}

func TestOnlyTheOldestClearedAlarmsLeave(t *testing.T) {
	lasting := fault{key{"lasting", "k"}, major, ""}
	passing := func(n int) fault { return fault{key{fmt.Sprint(n), "k"}, major, ""} }

	var l list
	for n := range 2 * mostCleared {
		l.follow([]fault{lasting, passing(n)}, at(int64(n)))
	}

	listed := map[fault]bool{lasting: true, passing(mostCleared - 2): false, passing(mostCleared - 1): true}
	for f, want := range listed {
		if (l.alarms[f.key] != nil) != want {
			t.Errorf("%s is listed: %t", f.resource, !want)
		}
	}
}
