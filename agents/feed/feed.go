// Package feed is the source through which a program in any language publishes, a JSON object a line:
// RFC 7951 data to merge, a YANG Patch, or a notification.
package feed

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"time"

	"github.com/linecast/linecast/agents"
	"github.com/linecast/linecast/agents/internal/tree"
	"github.com/linecast/linecast/internal/engine/driver"
)

// DefaultMaxLine is the length of the longest line unless Config gives one.
const DefaultMaxLine = 16 << 20

// DefaultMaxNodes is how many nodes a line may have unless Config says otherwise.
const DefaultMaxNodes = 1_000_000

// Config describes a feed. It needs Owns, and one of Input, Socket and Command.
type Config struct {
	// Input is read to its end, after which the agent reports that, and flags the data that it has.
	// A read that is under way when the agent stops is left to finish.
	Input io.Reader
	// Socket is the path of a Unix socket to listen on.
	Socket string
	// Command is run by /bin/sh, and its standard output is read. It is started again whenever it ends.
	Command string
	// Expire, unless zero, is the time after which data that was not written again is withdrawn.
	Expire time.Duration
	// Owns, NotOnChange and Simulated are as in [agents.Program].
	Owns, NotOnChange []string
	Simulated         bool
	// MaxLine is in bytes. Zero means DefaultMaxLine.
	MaxLine int
	// MaxNodes bounds the memory for reading a line. Zero means DefaultMaxNodes.
	MaxNodes int
}

func (c Config) countInputs() (count int) {
	for _, given := range []bool{c.Input != nil, c.Socket != "", c.Command != ""} {
		if given {
			count++
		}
	}
	return count
}

var errEndOfInput = errors.New("its input has no more lines")

type feed struct {
	tree    *tree.Tree
	maxLine int
	log     *slog.Logger
}

// New returns the source.
func New(config Config) (agents.Source, error) {
	switch {
	case config.countInputs() != 1:
		return agents.Source{}, errors.New("a feed needs either an input or a socket, or else a command")
	case config.Expire < 0:
		return agents.Source{}, errors.New("a feed's data cannot expire after a negative time")
	case len(config.Owns) == 0:
		return agents.Source{}, errors.New("a feed must own something")
	}

	return driver.New(func(agent driver.Agent) driver.Driver {
		t := tree.New(tree.Config{
			Name:        "feed",
			Simulated:   config.Simulated,
			Owns:        config.Owns,
			NotOnChange: config.NotOnChange,
			Expire:      config.Expire,
			MaxNodes:    cmp.Or(config.MaxNodes, DefaultMaxNodes),
			Log:         agent.Log,
		})
		f := feed{t, cmp.Or(config.MaxLine, DefaultMaxLine), agent.Log}
		return driver.Driver{Open: t.Open, Run: func(ctx context.Context) error {
			switch {
			case config.Socket != "":
				return f.listen(ctx, config.Socket)
			case config.Command != "":
				f.supervise(ctx, config.Command)
			default:
				f.readInput(ctx, config.Input)
			}
			return nil
		}}
	}), nil
}

func (f feed) readInput(ctx context.Context, input io.Reader) {
	// Nothing can interrupt a read of standard input, so this goroutine may have to end with the process.
	ended := make(chan error, 1)
	go func() { ended <- f.read(ctx, input, func(refusal) {}) }()

	select {
	case <-ctx.Done():
	case err := <-ended:
		if ctx.Err() == nil {
			f.tree.Fail(ctx, fmt.Errorf("the feed has ended: %w", cmp.Or(err, errEndOfInput)))
		}
	}
}
