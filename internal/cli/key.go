package cli

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/linecast/linecast/internal/auth/token"
	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/flags"
)

var keyRotateCommand = command.Command{
	Name:    "key rotate",
	Summary: "make a new key to sign tokens",
	Example: "--dir node",
	Define:  defineKeyRotate,
}

func defineKeyRotate(f *command.Flags) command.Action {
	dir := flags.Dir(f)
	retire := f.Bool("retire", false, "also retire all older keys, which ends every token issued so far")

	return func(context.Context) error {
		older := `Older tokens work until "linecast key retire" ends their key.`
		if *retire {
			older = "All older keys are retired."
		}

		return changeTokens(*dir, func(tokens *token.Authority) (string, error) {
			id, err := tokens.Rotate(*retire)
			return fmt.Sprintf("Key %d signs from now on. %s", id, older), err
		})
	}
}

var keyRetireCommand = command.Command{
	Name:     "key retire",
	Operands: "ID",
	Summary:  "end an old key, and all tokens that it signed",
	Example:  "1 --dir node",
	Define:   defineKeyRetire,
}

func defineKeyRetire(f *command.Flags) command.Action {
	dir := flags.Dir(f)

	return func(context.Context) error {
		id, err := strconv.Atoi(f.Operand(0))
		if err != nil {
			return command.UsageError(`ID is a number from "linecast key list"`)
		}

		return changeTokens(*dir, func(tokens *token.Authority) (string, error) {
			err := tokens.Retire(id)
			return fmt.Sprintf("Retired key %d.", id), err
		})
	}
}

var keyListCommand = command.Command{
	Name:    "key list",
	Summary: "list the keys of tokens",
	Example: "--dir node",
	Define:  defineKeyList,
}

func defineKeyList(f *command.Flags) command.Action {
	dir := flags.Dir(f)

	return func(context.Context) error {
		tokens, err := openTokens(*dir)
		if err != nil {
			return err
		}

		keys, err := tokens.Keys()
		for i, key := range keys {
			role := "verifies"
			if i == len(keys)-1 {
				role = "signs"
			}
			fmt.Printf("%d\t%s\t%s\n", key.ID, key.Created.Format(time.RFC3339), role)
		}
		return err
	}
}
