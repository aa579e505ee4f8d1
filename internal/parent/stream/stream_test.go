package stream_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/parenttest"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/parent/stream"
	"github.com/linecast/linecast/internal/process/wake"
	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/fault"
)

func TestARelayHasOneReaderAtATime(t *testing.T) {
	relay := stream.NewRelay(wake.New())
	parenttest.Check(t, relay.Attach())
	parenttest.Refusal(t, relay.Attach(), fault.InUse)

	left, leave := context.WithCancel(t.Context())
	leave()
	relay.Serve(left, func([]byte) error { return nil })
	parenttest.Check(t, relay.Attach())
}

func TestARelayAcknowledgesOnlyWhatItsReaderHasWritten(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		relay := stream.NewRelay(wake.New())
		parenttest.Check(t, relay.Attach())
		messages := parenttest.Read(t, relay)

		written := make(chan error, 1)
		parenttest.Go(t, func() { written <- relay.Write(t.Context(), []byte("update")) })
		synctest.Wait()
		if len(written) > 0 {
			t.Fatal("the update was acknowledged before it was written")
		}
		messages.Expect(t, "update")
		parenttest.Check(t, parenttest.Next(t, written))

		relay.End()
		synctest.Wait()
		if relay.Write(t.Context(), []byte("late")) == nil {
			t.Error("a stream that has ended took an update")
		}
	})
}

func follow(t *testing.T, base *parenttest.Base, wanted door.Events) (door.Stream, error) {
	olga := parenttest.Rights(t, parenttest.Olga, "")
	events := stream.Events{
		Schema:      builtin.Schema(),
		Log:         base.Events,
		RightsOf:    func(rights.User) *rights.Rights { return olga },
		Denials:     base.Denials,
		XPathLength: 100,
	}
	wanted.Encoding = codec.JSON
	return events.Follow(parenttest.Olga, model.StreamName, wanted)
}

func TestAFollowerReplaysFiltersAndEndsAtItsStopTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		base := parenttest.NewBase(t)
		base.Append("earlier", "robot")
		follower, err := follow(t, base, door.Events{
			Filter: "/" + model.ConfigChange + "[changed-by/username!='robot']",
			Start:  time.Now().Add(-time.Second),
			Stop:   time.Now().Add(time.Second),
		})
		parenttest.Check(t, err)
		messages := parenttest.Read(t, follower)

		messages.Expect(t, "earlier")
		base.Append("robot", "later")
		time.Sleep(2 * time.Second)
		base.Append("too late")
		messages.Expect(t, `"later"`)
		if extra := parenttest.Next(t, messages); extra != "" {
			t.Errorf("in place of the end came %s", extra)
		}
	})
}

func TestAFollowersBadTermIsNamed(t *testing.T) {
	base := parenttest.NewBase(t)
	for term, wanted := range map[string]door.Events{
		"filter":     {Filter: strings.Repeat("x", 101)},
		"start-time": {Start: time.Now().Add(time.Hour)},
		"stop-time":  {Stop: time.Now().Add(time.Hour)},
	} {
		_, err := follow(t, base, wanted)
		if refusal, ok := errors.AsType[*door.TermError](err); !ok || refusal.Term != term {
			t.Errorf("%s: got %v", term, err)
		}
	}
}
