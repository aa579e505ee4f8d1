// Package feed is the source through which a program in any language publishes, a JSON object a line:
// RFC 7951 data to merge, a YANG Patch, or a notification.
package feed

import (
	"cmp"
	"context"
	"errors"
	"io"
	"log/slog"

	"github.com/linecast/linecast/agents"
	"github.com/linecast/linecast/agents/internal/tree"
	"github.com/linecast/linecast/internal/engine/driver"
)

// DefaultMaxLine is the length of the longest line unless Config gives one.
const DefaultMaxLine = 16 << 20

// Config describes a feed. It needs Owns, and either Input or Socket.
type Config struct {
	// Input is read to its end, after which the agent goes on with the data that it has.
	// A read that is under way when the agent stops is left to finish.
	Input io.Reader
	// Socket is the path of a Unix socket to listen on.
	Socket string
	// Owns, NotOnChange and Simulated are as in [agents.Program].
	Owns, NotOnChange []string
	Simulated         bool
	// MaxLine is in bytes. Zero means DefaultMaxLine.
	MaxLine int
}

type feed struct {
	tree    *tree.Tree
	maxLine int
	log     *slog.Logger
}

// New returns the source.
func New(config Config) (agents.Source, error) {
	switch {
	case (config.Input == nil) == (config.Socket == ""):
		return agents.Source{}, errors.New("a feed needs either an input or a socket")
	case len(config.Owns) == 0:
		return agents.Source{}, errors.New("a feed must own something")
	}

	return driver.New(func(agent driver.Agent) driver.Driver {
		t := tree.New(tree.Config{
			Name:        "feed",
			Simulated:   config.Simulated,
			Owns:        config.Owns,
			NotOnChange: config.NotOnChange,
			Log:         agent.Log,
		})
		f := feed{t, cmp.Or(config.MaxLine, DefaultMaxLine), agent.Log}
		return driver.Driver{Open: t.Open, Run: func(ctx context.Context) error {
			if config.Input == nil {
				return f.listen(ctx, config.Socket)
			}
			return f.readInput(ctx, config.Input)
		}}
	}), nil
}

func (f feed) readInput(ctx context.Context, input io.Reader) error {
	// Nothing can interrupt a read of standard input, so this goroutine may have to end with the process.
	ended := make(chan error, 1)
	go func() { ended <- f.read(ctx, input, func(refusal) {}) }()
	select {
	case <-ctx.Done():
	case err := <-ended:
		if err == nil {
			f.log.Info("the feed has ended; its data stays published")
		} else if ctx.Err() == nil {
			f.log.Warn("cannot read the feed any more; its data stays published", "error", err)
		}
	}
	return nil
}
