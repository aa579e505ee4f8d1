package serve_test

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"

	"github.com/linecast/linecast/internal/process/serve"
)

func TestSupportLastsWhileWorkDrains(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		supporting := true
		support := serve.Infallible(func(ctx context.Context) {
			<-ctx.Done()
			supporting = false
		})
		work := serve.Infallible(func(ctx context.Context) {
			<-ctx.Done()
			synctest.Wait()
			if !supporting {
				t.Error("support ended before the work")
			}
		})

		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if err := serve.During(ctx, work, support); err != nil || supporting {
			t.Errorf("returned %v, with support still running: %t", err, supporting)
		}
	})
}

func TestAFailureOfSupportEndsTheWork(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		broken := errors.New("broken")
		support := func(context.Context) error { return broken }
		work := func(ctx context.Context) error {
			<-ctx.Done()
			return ctx.Err()
		}

		if err := serve.During(t.Context(), work, support); !errors.Is(err, broken) {
			t.Errorf("returned %v", err)
		}
	})
}
