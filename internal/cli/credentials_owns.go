package cli

import (
	"context"
	"log/slog"

	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/flags"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/node"
)

// ownsFlags limit the credentials that are issued.
type ownsFlags struct {
	paths   []string
	modules flags.Modules
}

func defineOwns(f *command.Flags) *ownsFlags {
	o := &ownsFlags{}
	f.Var(command.List(&o.paths), "owns",
		"let the agent claim only within the subtree at `PATH`; may be repeated (default anything, or as before)")
	o.modules.Define(f)
	return o
}

// check returns the paths in full. The modules are the running parent's, or else those of the flags.
func (o *ownsFlags) check(ctx context.Context, dir datadir.Dir) ([]string, error) {
	if len(o.paths) == 0 {
		return nil, nil
	}

	advice := ""
	set, err := node.RunningSchema(ctx, dir)
	if err != nil {
		advice = " (no parent answers in " + string(dir) + ", so a device's modules need --yang-dir)"
		set, err = o.modules.Load(slog.New(slog.DiscardHandler))
	}
	if err != nil {
		return nil, err
	}

	scope, err := link.ParseScope(set, o.paths)
	if err != nil {
		return nil, command.Usagef("--owns: %v%s", err, advice)
	}
	return scope.Texts(), nil
}
