package serve

import (
	"context"

	"golang.org/x/sync/errgroup"
)

// A Task runs until its context ends, or until it fails.
type Task func(context.Context) error

// Infallible makes a Task of work that has no error to return.
func Infallible(work func(context.Context)) Task {
	return func(ctx context.Context) error {
		work(ctx)
		return nil
	}
}

// All runs the tasks side by side and waits for them. The first that fails ends the others.
func All(ctx context.Context, tasks ...Task) error {
	group, ctx := errgroup.WithContext(ctx)
	for _, task := range tasks {
		group.Go(func() error { return task(ctx) })
	}
	return group.Wait()
}

// During runs support for as long as work runs, so also while that drains after the end of ctx.
// A failure of support ends work.
func During(ctx context.Context, work Task, support ...Task) error {
	supporting, stop := context.WithCancel(context.WithoutCancel(ctx))
	group, ctx := errgroup.WithContext(ctx)

	for _, task := range support {
		group.Go(func() error { return task(supporting) })
	}
	group.Go(func() error {
		defer stop()
		return work(ctx)
	})
	return group.Wait()
}
