package command

import (
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"text/tabwriter"
)

// offerCommands answers arguments that name no command, and returns the exit status.
func (p Program) offerCommands(args []string) int {
	offer := p.Commands
	complaint := fmt.Sprintf("there is no command %q", args[0])
	if family := p.family(args[0]); family != nil {
		offer = family
		complaint = fmt.Sprintf("%q needs one of these words right after it", args[0])
		args = args[1:]
	}

	if len(args) > 0 && slices.Contains([]string{"help", "-h", "-help", "--help"}, args[0]) {
		listCommands(os.Stdout, offer)
		return succeeded
	}

	fmt.Fprintf(os.Stderr, "linecast: %s\n\n", complaint)
	listCommands(os.Stderr, offer)
	return misused
}

// family returns the commands of two words that begin with the given one.
func (p Program) family(word string) (family []Command) {
	for _, c := range p.Commands {
		if strings.HasPrefix(c.Name, word+" ") {
			family = append(family, c)
		}
	}
	return family
}

func listCommands(w io.Writer, offer []Command) {
	fmt.Fprint(w, "usage: linecast COMMAND [FLAG]...\n\n")

	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, c := range offer {
		fmt.Fprintf(columns, "  %s\t%s\n", c.usage(), c.Summary)
	}
	_ = columns.Flush() // Help has nowhere else to go.

	fmt.Fprint(w, "\n\"linecast COMMAND --help\" lists a command's flags, with an example.\n")
}

// Help prints the command's summary, example and flags.
func (f *Flags) Help(w io.Writer) {
	c := f.command
	fmt.Fprintf(w, "%s%s: %s\n\n", f.program, c.usage(), c.Summary)
	fmt.Fprintf(w, "Example:\n  %s%s\n\nFlags:\n", f.program, strings.TrimSpace(c.Name+" "+c.Example))

	f.VisitAll(func(each *flag.Flag) {
		placeholder, usage := flag.UnquoteUsage(each)
		if !slices.Contains([]string{"", "0", "0s", "false"}, each.DefValue) {
			usage += " (default " + each.DefValue + ")"
		}
		if slices.Contains(f.required, each.Name) {
			usage += " (required)"
		}
		fmt.Fprintf(w, "  %-26s %s\n", "--"+each.Name+" "+placeholder, usage)
	})

	fmt.Fprintf(w, "\nEach flag is also an environment variable: --some-flag is %sSOME_FLAG.\n", EnvironmentPrefix)
}
