package engine

import (
	"bytes"
	"fmt"
	"strconv"
	"testing"
	"time"

	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/testenv"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/plan"
)

// longList returns a source with three batches of rows, the last of which is one row.
func longList(t *testing.T) *edited {
	t.Helper()
	set := testenv.Compile(t, `module m { namespace "urn:m"; prefix m;
		container c { config false; list row { leaf text { type string; } } } }`)
	list := set.Root.At("m:c/row")
	rows := data.NewRows(list.At("text"), 0, 0)
	rows.AddPattern(data.New(list))
	for i := range 2*plan.BatchRows + 1 {
		rows.Add(0, data.Text(strconv.Itoa(i)))
	}

	root := data.New(set.Root)
	rows.PutIn(root.Put(data.New(list.Holder)))
	path := data.PathOf(list)
	return &edited{Snapshot{Operational: root, Claims: []data.Path{path.Parent()}, Long: []data.Path{path}}}
}

func TestALongListIsSentWholeInBatchesThatCanBeSplitFurther(t *testing.T) {
	for size, fewest := range map[int]int{1 << 20: 3, 100_000: 7} {
		source := longList(t)
		receiver := &strict{size: size, open: make(chan struct{})}
		e := startFor(receiver, source, "periodic")
		e.publish(time.Now().Add(2 * time.Minute))
		source.snapshot.Operational.At("m:c").Clear(source.snapshot.Long[0].Last().Node)
		close(receiver.open)
		e.deliveries.Wait()

		var all []byte
		for i, m := range receiver.messages {
			all = append(all, m.Body...)
			if !bytes.Contains(m.Head, fmt.Appendf(nil, `"sequence-number":%d,`, i+1)) {
				t.Fatalf("message %d begins with %s", i+1, m.Head)
			}
		}
		for i, rest := range bytes.Split(all, []byte(`"text":"`))[1:] {
			if !bytes.HasPrefix(rest, fmt.Appendf(nil, `%d"`, i)) {
				t.Fatalf("row %d is %.20s", i, rest)
			}
		}

		q := e.components[link.Key{}].queue
		status, _, _ := q.takeStatus()
		taken := len(receiver.messages)
		if rows := bytes.Count(all, []byte(`"text"`)); rows != 2*plan.BatchRows+1 || taken < fewest {
			t.Errorf("there are %d rows in %d messages", rows, taken)
		}
		if c := status.Counts; c.Sent != uint64(taken) || c.Acknowledged != c.Sent || q.bytes != 0 {
			t.Errorf("after %d messages %d bytes are queued, and the counts are %+v", taken, q.bytes, c)
		}
	}
}

func TestTheBatchesThatWereNeverMadeCountAsALoss(t *testing.T) {
	receiver := &strict{size: 1 << 20, open: make(chan struct{})}
	e := startFor(receiver, longList(t), "periodic")
	e.publish(time.Now().Add(2 * time.Minute))
	q := e.components[link.Key{}].queue
	q.dropQueued()
	close(receiver.open)
	e.deliveries.Wait()

	status, _, _ := q.takeStatus()
	// The second batch may or may not have been made when the queue is dropped.
	if c := status.Counts; c.Dropped == 0 || c.Sent != c.Acknowledged+c.Dropped || q.bytes != 0 {
		t.Errorf("%d bytes are queued, and the counts are %+v", q.bytes, c)
	}
}
