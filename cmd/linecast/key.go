package main

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/linecast/linecast/internal/auth/token"
)

func runKeyRotate(_ context.Context, f *flags) error {
	dir := dirFlag(f)
	retire := f.Bool("retire", false, "also retire all older keys, which ends every token issued so far")
	if err := f.parse("dir"); err != nil {
		return err
	}
	return changeTokens(*dir, func(tokens *token.Authority) (string, error) {
		id, err := tokens.Rotate(*retire)
		if *retire {
			return fmt.Sprintf("Key %d signs from now on. All older keys are retired.", id), err
		}
		return fmt.Sprintf(`Key %d signs from now on. Older tokens work until "linecast key retire" ends their key.`, id), err
	})
}

func runKeyRetire(_ context.Context, f *flags) error {
	dir := dirFlag(f)
	if err := f.parse("dir"); err != nil {
		return err
	}
	id, err := strconv.Atoi(f.operand)
	if err != nil {
		return usageError(`ID is a number from "linecast key list"`)
	}
	return changeTokens(*dir, func(tokens *token.Authority) (string, error) {
		return fmt.Sprintf("Retired key %d.", id), tokens.Retire(id)
	})
}

func runKeyList(_ context.Context, f *flags) error {
	dir := dirFlag(f)
	if err := f.parse("dir"); err != nil {
		return err
	}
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
