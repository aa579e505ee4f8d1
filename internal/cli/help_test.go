package cli

import (
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/cli/command"
)

var program = command.Program{Commands: commands}

// parsed returns the flags that a command would run with.
func parsed(t *testing.T, args ...string) (*command.Flags, error) {
	t.Helper()
	c, rest, found := program.Find(args)
	if !found {
		t.Fatalf("%q names no command", args)
	}

	f, _ := program.Define(c)
	return f, f.Load(rest)
}

func TestEachHelpHasAnExampleThatParses(t *testing.T) {
	for _, c := range commands {
		var help strings.Builder
		defined, _ := program.Define(c)
		defined.Help(&help)

		_, example, _ := strings.Cut(help.String(), "Example:\n  linecast ")
		example, _, _ = strings.Cut(example, "\n")

		f, err := parsed(t, strings.Fields(example)...)
		if err != nil || f.Name() != c.Name {
			t.Errorf("the example of %s, %q, runs %s: %v", c.Name, example, f.Name(), err)
		}
	}
}

func TestAnUnknownFlagGetsASuggestion(t *testing.T) {
	_, err := parsed(t, "parent", "--lisen", ":1")
	if err == nil || !strings.Contains(err.Error(), "--lisen; did you mean --listen?") {
		t.Error(err)
	}
}
