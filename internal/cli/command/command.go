// Package command finds the subcommand that the arguments name, and sets its flags from the command line, the
// environment and a file. It also gives help and completion. It knows none of the subcommands.
package command

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
)

// The exit statuses.
const (
	succeeded = 0
	failed    = 1
	misused   = 2
)

// A Command is a subcommand.
type Command struct {
	// Name has one word or two.
	Name string
	// Operands names the arguments that are not flags: at most two, in brackets if they may be left out.
	// One alone may end in "...", and can then be repeated.
	Operands string
	// Suggestions are what completion offers for an operand, in the place of files.
	Suggestions []string
	Summary     string
	// Example is what follows the name in a typical use.
	Example string
	// Define declares the flags, and must do nothing else: help and completion call it too.
	Define func(*Flags) Action
}

// An Action is a command's work. It runs once the flags are set, and ctx ends at Ctrl-C or SIGTERM.
type Action func(ctx context.Context) error

func (c Command) usage() string { return strings.TrimSpace(c.Name + " " + c.Operands) }

// A UsageError is a mistake on the command line.
type UsageError string

func (e UsageError) Error() string { return string(e) }

// Usagef formats a UsageError.
func Usagef(format string, args ...any) error { return UsageError(fmt.Sprintf(format, args...)) }

// IsUsage reports whether err is a mistake on the command line.
func IsUsage(err error) bool {
	_, usage := errors.AsType[UsageError](err)
	return usage
}

// A Program has the commands, in the order in which its help lists them.
type Program struct {
	Version  string
	Commands []Command
}

// Run returns the exit status.
func (p Program) Run(args []string) int {
	switch {
	case len(args) == 0:
		listCommands(os.Stderr, p.Commands)
		return misused
	case args[0] == completeWord:
		p.complete(os.Stdout, args[1:])
		return succeeded
	}

	args = p.expandAliases(args)
	c, rest, found := p.Find(args)
	if !found {
		return p.offerCommands(args)
	}

	f, action := p.Define(c)
	return f.run(action, rest)
}

// RunAlone runs a command as a program of its own, linecast-NAME, and returns the exit status.
func (c Command) RunAlone(version string, args []string) int {
	f := newFlags(c, version)
	f.program = "linecast-"
	if len(args) > 0 && asksForVersion(args[0]) {
		return f.report(PrintVersion(f.program+c.Name, version))
	}
	return f.run(c.Define(f), args)
}

func asksForVersion(arg string) bool { return arg == "--version" || arg == "-version" }

func (f *Flags) run(action Action, args []string) int {
	err := f.Load(args)
	if errors.Is(err, flag.ErrHelp) {
		f.Help(os.Stdout)
		return succeeded
	}
	if err == nil {
		err = untilSignal(action)
	}
	return f.report(err)
}

// expandAliases turns "--version" into "version", and "help COMMAND" into "COMMAND --help".
func (p Program) expandAliases(args []string) []string {
	if asksForVersion(args[0]) {
		return []string{"version"}
	}
	if _, _, known := p.Find(args[1:]); known && args[0] == "help" {
		return append(slices.Clone(args[1:]), "--help")
	}
	return args
}

// Find prefers a name of two words.
func (p Program) Find(args []string) (c Command, rest []string, found bool) {
	for words := min(2, len(args)); words > 0; words-- {
		name := strings.Join(args[:words], " ")
		i := slices.IndexFunc(p.Commands, func(c Command) bool { return c.Name == name })
		if i >= 0 {
			return p.Commands[i], args[words:], true
		}
	}
	return Command{}, nil, false
}

// Define returns a command's flags, with their defaults, and the action that reads them.
func (p Program) Define(c Command) (*Flags, Action) {
	f := newFlags(c, p.Version)
	return f, c.Define(f)
}

// untilSignal takes the cancellation that a signal causes as a clean end.
func untilSignal(action Action) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // A second Ctrl-C does not wait.

	err := action(ctx)
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}

// report shows a command's error, and returns the exit status.
func (f *Flags) report(err error) int {
	if err == nil {
		return succeeded
	}

	name := f.program + f.command.Name
	if IsUsage(err) {
		fmt.Fprintf(os.Stderr, "%s: %v\n\"%[1]s --help\" lists the flags.\n", name, err)
		return misused
	}

	if f.LogFailure == nil || !f.LogFailure(err) {
		fmt.Fprintf(os.Stderr, "%s: %v\n", name, err)
	}
	return failed
}
