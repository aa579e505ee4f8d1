package agents

import (
	"bytes"
	"context"
	"io"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/linecast/linecast/internal/engine"
	"github.com/linecast/linecast/internal/link"
)

// maxPendingReads bounds the reads that wait for the source. One more goes unanswered, which the parent reports.
const maxPendingReads = 256

// session runs one session to its end, and reports whether the parent sent an assignment in it.
func (r *registration) session(ctx context.Context) (assigned bool, err error) {
	var hello bytes.Buffer
	if err := link.Write(&hello, r.hello); err != nil {
		return false, err
	}
	group, ctx := errgroup.WithContext(ctx)
	reportsOut, reportsIn := io.Pipe()
	defer reportsOut.Close()
	context.AfterFunc(ctx, func() { _ = reportsOut.Close() })

	group.Go(func() error {
		assignments, err := r.parent.openSession(ctx, pipeAfter{io.MultiReader(&hello, reportsOut), reportsOut})
		if err != nil {
			return err
		}
		defer assignments.Close()
		// Asked while the session is open, so that the answer cannot be that of an earlier parent.
		if other, err := r.parent.schemaOtherThan(ctx, r.digest); err != nil {
			return err
		} else if other != nil {
			return otherSchema{other}
		}
		r.log.Info("registered with the parent", "id", r.hello.ID, "source-port", r.hello.SourcePort)
		r.connected.Store(true)
		defer r.connected.Store(false)
		r.vitals.Register()
		defer r.vitals.Unregister()
		reads := make(chan link.Read, maxPendingReads)
		group.Go(func() error { return r.report(ctx, reportsIn) })
		group.Go(func() error { return r.answer(ctx, reads) })
		return r.obey(ctx, link.NewReader(assignments), reads, &assigned)
	})
	err = group.Wait()
	return assigned, err
}

// pipeAfter is a request body that net/http can interrupt by closing it.
type pipeAfter struct {
	io.Reader
	io.Closer
}

func (r *registration) obey(
	ctx context.Context, assignments link.Reader, reads chan<- link.Read, assigned *bool,
) error {
	ctx, cancel := context.WithCancel(ctx)
	trials := engine.NewTrials(r.port, func(id string, verdict []byte) {
		_ = r.parent.answer(ctx, id, verdict) // The parent reports an answer that does not come.
	})
	defer trials.Wait()
	defer cancel()

	for {
		assignment, err := link.Next[link.Assignment](assignments)
		if err != nil {
			return err
		}
		*assigned = true
		r.confirmed()
		r.engine.Apply(assignment)
		r.logRefusals(assignment)
		trials.Start(ctx, assignment.Trials)
		for _, read := range assignment.Reads {
			select {
			case reads <- read:
			default:
			}
		}
	}
}

func (r *registration) logRefusals(a link.Assignment) {
	const mostNamed = 10
	if a.Granted == nil || slices.Equal(a.Refused, r.refused) {
		return
	}

	r.refused = a.Refused
	if len(a.Refused) == 0 {
		r.log.Info("no claim is refused any more")
		return
	}
	r.log.Warn("the parent refuses claims that another publisher holds, or that this agent may not make",
		"problem", link.Refusals(len(a.Refused), len(*a.Granted)), "claims", a.Refused[:min(len(a.Refused), mostNamed)])
}

func (r *registration) report(ctx context.Context, w io.WriteCloser) error {
	r.engine.Reintroduce()
	for last := false; !last; {
		last = r.leaving.Load()
		if last {
			r.engine.Survey()
		}
		report, err := r.engine.NextReport(ctx)
		if err != nil {
			return err
		}
		report.Goodbye = last && r.goodbye.Load()
		if err := link.Write(w, report); err != nil {
			return err
		}
	}
	return w.Close()
}

func (r *registration) answer(ctx context.Context, reads <-chan link.Read) error {
	for {
		select {
		case <-ctx.Done():
			return nil
		case read := <-reads:
			document, err := r.engine.Read(read)
			if err == nil {
				err = r.parent.answer(ctx, read.ID, document)
			}
			if err != nil {
				r.log.Warn("cannot answer a read", "path", read.Path, "error", err)
			}
		}
	}
}
