// Package input reads secrets from the terminal or standard input.
package input

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"golang.org/x/term"

	"github.com/linecast/linecast/internal/files/plaintext"
)

const longestInput = 64 << 10

// errInterrupted is no context.Canceled, which would be the clean end of a server.
var errInterrupted = errors.New("interrupted; nothing was changed")

// ErrNoTerminal says that there is nobody to ask.
var ErrNoTerminal = errors.New("standard input is not a terminal")

// Password asks for a new password at a terminal, and otherwise reads standard input.
func Password(ctx context.Context) (string, error) {
	first, err := Prompt(ctx, "New password: ")
	if errors.Is(err, ErrNoTerminal) {
		return Text(ctx)
	}
	if err != nil {
		return "", err
	}

	second, err := Prompt(ctx, "Again: ")
	if err != nil {
		return "", err
	}
	if first != second {
		return "", errors.New("the two passwords differ; nothing was changed")
	}
	return first, nil
}

// Prompt reads a line from the terminal, without showing it.
func Prompt(ctx context.Context, prompt string) (string, error) {
	terminal := int(os.Stdin.Fd())
	if !term.IsTerminal(terminal) {
		return "", ErrNoTerminal
	}

	state, err := term.GetState(terminal)
	if err != nil {
		return "", err
	}
	defer term.Restore(terminal, state) //nolint:errcheck // It brings the echo back after Ctrl-C, if anything can.

	fmt.Fprint(os.Stderr, prompt)
	line, err := interruptible(ctx, func() ([]byte, error) { return term.ReadPassword(terminal) })
	fmt.Fprintln(os.Stderr)
	return string(line), err
}

// Text returns standard input without blank lines and the last line end.
func Text(ctx context.Context) (string, error) {
	raw, err := interruptible(ctx, func() ([]byte, error) {
		return io.ReadAll(io.LimitReader(os.Stdin, longestInput))
	})
	if err != nil {
		return "", err
	}

	text, err := plaintext.Decode(raw)
	if err == nil {
		err = plaintext.CheckUTF8(text)
	}
	if err != nil {
		return "", fmt.Errorf("standard input: %w", err)
	}

	lines := strings.Split(string(text), "\n")
	lines = slices.DeleteFunc(lines, func(line string) bool { return strings.TrimSpace(line) == "" })
	return strings.Join(lines, "\n"), nil
}

// interruptible leaves a read that nothing can cancel to end with the process.
func interruptible(ctx context.Context, read func() ([]byte, error)) ([]byte, error) {
	var text []byte
	done := make(chan error, 1)
	go func() {
		var err error
		text, err = read()
		done <- err
	}()

	select {
	case err := <-done:
		return text, err
	case <-ctx.Done():
		return nil, errInterrupted
	}
}
