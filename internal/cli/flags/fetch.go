package flags

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/linecast/linecast/internal/cli/client"
	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/device"
	"github.com/linecast/linecast/internal/yang/dialect"
	"github.com/linecast/linecast/internal/yang/library"
	"github.com/linecast/linecast/internal/yang/schema"
)

// HasDirs reports whether the user has the modules, so that none need be fetched.
func (m *Modules) HasDirs() bool { return len(m.dirs) > 0 }

// Fetch compiles the modules that a node serves. The warnings about them are the node's to give.
func (m *Modules) Fetch(ctx context.Context, node *client.Client) (*schema.Set, error) {
	listed, err := node.Library(ctx)
	if err != nil {
		return nil, fmt.Errorf("cannot read the node's YANG library: %w", err)
	}
	if listed.ContentID == library.New(builtin.Schema()).ContentID() {
		return builtin.Schema(), nil
	}

	sources, err := node.Fetch(ctx, listed)
	if err != nil {
		return nil, fmt.Errorf("cannot fetch the node's YANG modules: %w", err)
	}

	form := dialectOf(listed)
	set, _, err := device.Load(form, device.Modules{Fetched: withoutBuiltins(sources, form), Exclude: m.exclude})
	if err != nil {
		return nil, fmt.Errorf("cannot load the node's YANG modules: %w\n%s", err, ExcludeAdvice)
	}
	debug.FreeOSMemory()
	return set, nil
}

func dialectOf(listed client.Library) dialect.Dialect {
	for _, d := range dialect.All {
		if slices.ContainsFunc(listed.Modules, func(m client.ListedModule) bool { return m.Name == d.Deviations() }) {
			return d
		}
	}
	return dialect.Default
}

// withoutBuiltins leaves what the node was given with --yang-dir, and what a later release has built in.
func withoutBuiltins(sources []schema.Source, form dialect.Dialect) []schema.Source {
	builtins, _ := builtin.Beside(form, nil, false)
	return slices.DeleteFunc(sources, func(source schema.Source) bool {
		header, _ := schema.Identify(source) // Compiling tells of an error.
		own, isBuiltin := builtins[header.Module]
		return isBuiltin && (!own.Restated || library.IsBareRestatement(source.Text))
	})
}
