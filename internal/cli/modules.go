package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/flags"
	"github.com/linecast/linecast/internal/yang/schema"
)

var modulesCheckCommand = command.Command{
	Name:     "modules check",
	Operands: "DIR...",
	Summary:  "print the errors and warnings in a device's YANG modules, without starting a node",
	Example:  "openconfig vendor",
	Define:   defineModulesCheck,
}

func defineModulesCheck(f *command.Flags) command.Action {
	var modules flags.Modules
	modules.DefineChoices(f)
	return func(context.Context) error {
		set, warnings, err := modules.Check(f.Operands())
		for _, warning := range warnings {
			fmt.Printf("%s: warning: %s (%s)\n", warning.Location, warning.Text, warning.Leniency)
		}

		problems, inModules := errors.AsType[schema.Problems](err)
		for _, problem := range problems {
			fmt.Printf("%s: error: %s\n", problem.Location, problem.Text)
		}
		switch {
		case inModules:
			return fmt.Errorf("errors: %d, warnings: %d; %s", len(problems), len(warnings), flags.ExcludeAdvice)
		case err != nil:
			return err
		}

		isBuiltIn := func(m *schema.Module) bool { return !m.Source.Device || m.Source.Later }
		devices := slices.DeleteFunc(slices.Clone(set.Modules), isBuiltIn)
		fmt.Fprintf(os.Stderr, "modules: %d, errors: 0, warnings: %d\n", len(devices), len(warnings))
		return nil
	}
}
