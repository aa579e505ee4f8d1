package stream

import (
	"context"
	"time"

	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/notif"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/history/eventlog"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/parent/terms"
	"github.com/linecast/linecast/internal/yang/eval"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/schema"
)

// Events opens followers of the event log.
type Events struct {
	Schema *schema.Set
	Log    *eventlog.Log
	// RightsOf is asked again for each event, so that new rules apply at once.
	RightsOf func(rights.User) *rights.Rights
	Denials  *rights.Denials
	// XPathLength is the limit on a filter.
	XPathLength int
}

// A follower is a reader of the event stream.
type follower struct {
	source Events
	user   rights.User
	wanted door.Events
	filter *eval.Expr
	cursor *eventlog.Cursor
}

// Follow starts a reader at the present, or at the start that it asks for.
func (e Events) Follow(user rights.User, name string, wanted door.Events) (door.Stream, error) {
	if err := e.check(wanted); err != nil {
		return nil, err
	}
	if name != model.StreamName {
		return nil, fault.Missing("", "the only stream is "+model.StreamName)
	}

	f := &follower{source: e, user: user, wanted: wanted, cursor: eventlog.NewCursor(e.Log.View(), wanted.Start)}
	if wanted.Filter == "" {
		return f, nil
	}
	test, err := terms.ParseEventFilter(e.Schema, wanted.Filter)
	if err != nil {
		return nil, fault.New(fault.InvalidValue, "", "filter: "+err.Error())
	}
	f.filter = test
	return f, nil
}

// check follows RFC 8040, 4.8.7 and 4.8.8, and RFC 5277, 2.1.1.
func (e Events) check(wanted door.Events) error {
	switch {
	case len(wanted.Filter) > e.XPathLength:
		problem := limit.XPathLength.Exceeded("it is too long", e.XPathLength, "bytes")
		return &door.TermError{Term: "filter", Problem: problem}
	case wanted.Start.After(time.Now()):
		return &door.TermError{Term: "start-time", Problem: "it must be in the past"}
	case !wanted.Stop.IsZero() && (wanted.Start.IsZero() || !wanted.Stop.After(wanted.Start)):
		return &door.TermError{Term: "stop-time", Problem: "it needs a start-time that is earlier"}
	}
	return nil
}

// Serve is that of door.Stream. It also returns at the stop time, and when the reader
// has fallen out of the log, since such a stream has no other way to tell of a loss.
func (f *follower) Serve(ctx context.Context, write func(message []byte) error) {
	// The envelope is for subscriptions, and this reader has none.
	format := notif.Format{Wrapper: notif.RESTCONFWrapper, Encoding: f.wanted.Encoding}
	var stop <-chan time.Time

	for err := error(nil); err == nil && ctx.Err() == nil; {
		over := !f.wanted.Stop.IsZero() && !time.Now().Before(f.wanted.Stop)
		found, passed := f.seek()
		switch {
		case passed.Dropped > 0:
			return
		case found.Tree != nil:
			f.cursor.Pass(found)
			message := format.Record(found.Time, found.Tree)
			err = write(message.Bytes())
		case f.cursor.Replayed():
			f.cursor.EndReplay()
			err = tell(f.wanted.Replayed)
		case over:
			_ = tell(f.wanted.Completed) // The stream ends either way.
			return
		default:
			if !f.wanted.Stop.IsZero() {
				stop = time.After(time.Until(f.wanted.Stop))
			}
			select {
			case <-ctx.Done():
			case <-f.cursor.Grown():
			case <-stop:
			case <-time.After(keepAliveInterval):
				err = write(nil)
			}
		}
	}
}

func tell(listener func() error) error {
	if listener == nil {
		return nil
	}
	return listener()
}

func (f *follower) seek() (eventlog.Record, link.Counts) {
	log := f.source.Log.View()
	wanted := eventlog.Selection{Visible: f.source.RightsOf(f.user).Event, Filter: f.filter, Stop: f.wanted.Stop}
	found, passed := f.cursor.Seek(log, wanted)
	f.source.Denials.Notifications.Add(uint32(passed.Denied))
	return found, passed
}
