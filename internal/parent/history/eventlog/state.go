package eventlog

import (
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/yang/data"
)

// AddState puts the list of streams into a tree.
func (l *Log) AddState(root *data.Node) {
	now := l.View()
	stream := root.Add(model.Streams+"/stream", data.Text(model.StreamName))
	stream.Set("description", data.Text(model.StreamDescription))
	stream.Set("replay-support", data.Empty())
	stream.Set("replay-log-creation-time", data.Time(now.Created))
	if !now.Aged.IsZero() {
		stream.Set("replay-log-aged-time", data.Time(now.Aged))
	}
}

// DescribeReplay says in subscription-started where a configured replay begins (RFC 8639, 2.5.6).
func (l *Log) DescribeReplay(started *data.Node) {
	start := l.bootTime
	previous := l.boot.Aged
	if count := len(l.boot.Events); count > 0 {
		previous = l.boot.Events[count-1].Time
	}
	if now := l.View(); now.First > l.boot.End() {
		start = now.Aged
		previous = now.Aged
	}

	started.Set("replay-start-time", data.Time(start))
	if !previous.IsZero() {
		started.Set("replay-previous-event-time", data.Time(previous))
	}
}
