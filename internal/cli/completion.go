package cli

import (
	"context"
	"os"
	"strings"

	"github.com/linecast/linecast/internal/cli/command"
)

var completionCommand = command.Command{
	Name:        "completion",
	Operands:    "SHELL",
	Suggestions: command.Shells,
	Summary:     "print the script that completes commands and flags in bash, zsh or fish",
	Example:     "bash",
	Define:      defineCompletion,
}

func defineCompletion(f *command.Flags) command.Action {
	return func(context.Context) error {
		script, err := command.CompletionScript(f.Operand(0))
		if err != nil {
			return command.Usagef("SHELL is one of %s", strings.Join(command.Shells, ", "))
		}

		_, err = os.Stdout.Write(script)
		return err
	}
}
