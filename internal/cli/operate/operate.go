// Package operate has the commands of an operator's day. Each is a RESTCONF client of a running parent.
package operate

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/linecast/linecast/internal/cli/client"
	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/flags"
	"github.com/linecast/linecast/internal/receiver/output"
	"github.com/linecast/linecast/internal/yang/codec"
)

// A work is what a command does with its parent.
type work func(ctx context.Context, c *client.Client) error

// withParent defines the flags that find the parent.
func withParent(f *command.Flags, do work) command.Action {
	var parent flags.Client
	parent.Define(f)
	return func(ctx context.Context) error { return run(ctx, &parent, do) }
}

func run(ctx context.Context, parent *flags.Client, do work) error {
	c, err := parent.Connect(ctx)
	if err == nil {
		err = do(ctx, c)
	}

	// A script must not take this for a success, as it may with a server.
	if errors.Is(err, context.Canceled) {
		return errors.New("interrupted; a change may have been made, or only a part of it")
	}
	return flags.AdviseOnServer(err)
}

// note writes a report, which may quote the parent, to standard error.
func note(format string, args ...any) {
	fmt.Fprintln(os.Stderr, output.Printable(fmt.Sprintf(format, args...)))
}

func quoted(text string) []byte { return codec.AppendJSONString(nil, text) }
