// Package reload keeps a value up to date with the operator's files from which it is made.
package reload

import (
	"bytes"
	"context"
	"log/slog"
	"os"
	"slices"
	"sync/atomic"
	"time"
)

const interval = time.Second

// A Parser gets the bytes of each file, and the value in use, which is nil at the start.
type Parser[T any] func(texts [][]byte, inUse *T) (*T, error)

// Files hold the last good value.
type Files[T any] struct {
	paths []string
	parse Parser[T]
	value atomic.Pointer[T]
	// texts are those of the value.
	texts [][]byte
}

// Open fails unless the files are good now.
func Open[T any](parse Parser[T], paths ...string) (*Files[T], error) {
	f := &Files[T]{paths: paths, parse: parse}
	_, err := f.load()
	return f, err
}

// Value is safe for concurrent use.
func (f *Files[T]) Value() *T { return f.value.Load() }

// Watch reads the files again and again until ctx ends. It logs each change, and each new reason to refuse one.
// Reading them, unlike waiting for events, also works with swapped symbolic links and on network file systems.
func (f *Files[T]) Watch(ctx context.Context, log *slog.Logger, what string) {
	var complaint string
	for tick := time.Tick(interval); ; {
		select {
		case <-ctx.Done():
			return
		case <-tick:
		}

		changed, err := f.load()
		switch {
		case err == nil:
			complaint = ""
			if changed {
				log.Info("reloaded " + what)
			}
		case err.Error() != complaint:
			complaint = err.Error()
			log.Warn("cannot reload "+what+"; what was loaded before stays in use", "error", err)
		}
	}
}

func (f *Files[T]) load() (changed bool, err error) {
	texts := make([][]byte, len(f.paths))
	for i, path := range f.paths {
		texts[i], err = os.ReadFile(path)
		if err != nil {
			return false, err
		}
	}

	if slices.EqualFunc(texts, f.texts, bytes.Equal) {
		return false, nil
	}
	value, err := f.parse(texts, f.Value())
	if err != nil {
		return false, err
	}

	f.texts = texts
	f.value.Store(value)
	return true, nil
}
