package command

import (
	"errors"
	"flag"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/spelling"
)

// EnvironmentPrefix begins the name of each flag's variable.
const EnvironmentPrefix = "LINECAST_"

// Flags are a command's flags. The command line wins over the environment, and that over the file of --config.
type Flags struct {
	*flag.FlagSet
	// Version is the program's.
	Version string
	// LogFailure may be set to put the command's error in a log. If it declines, the error is printed as plain text.
	LogFailure func(error) (logged bool)

	// program is what the user types before the command's name.
	program  string
	command  Command
	operands []string
	required []string
	file     string
	// byVariable has the flags that the environment has set.
	byVariable []string
}

func newFlags(c Command, version string) *Flags {
	f := &Flags{
		FlagSet: flag.NewFlagSet(c.Name, flag.ContinueOnError),
		Version: version,
		program: "linecast ",
		command: c,
	}
	f.SetOutput(io.Discard)
	f.Usage = func() {}

	f.StringVar(&f.file, configFlag, "", "take flags from the TOML `FILE`, whose keys are their names")
	return f
}

// Require makes Load fail without these flags.
func (f *Flags) Require(names ...string) { f.required = append(f.required, names...) }

// Operands returns all the arguments that are not flags.
func (f *Flags) Operands() []string { return f.operands }

// Operand returns an argument that is not a flag, counted from 0, or "" if it was left out.
func (f *Flags) Operand(i int) string {
	if i >= len(f.operands) {
		return ""
	}
	return f.operands[i]
}

// Given reports whether the command line, the environment or the file has set a flag.
func (f *Flags) Given(name string) (found bool) {
	f.Visit(func(each *flag.Flag) { found = found || each.Name == name })
	return found
}

// ByVariable reports whether a flag has its value from the environment.
func (f *Flags) ByVariable(name string) bool { return slices.Contains(f.byVariable, name) }

// HasValue reports whether a flag's value, given or by default, is other than the empty text.
func (f *Flags) HasValue(name string) bool { return f.Lookup(name).Value.String() != "" }

// Load sets the flags. It returns flag.ErrHelp if the arguments ask for help.
func (f *Flags) Load(args []string) error {
	if err := f.fromArguments(args); err != nil {
		return err
	}
	if err := f.checkOperands(); err != nil {
		return err
	}
	if err := f.fromEnvironment(); err != nil {
		return err
	}
	if err := f.fromFile(); err != nil {
		return err
	}

	for _, name := range f.required {
		if !f.Given(name) || !f.HasValue(name) {
			return Usagef("--%s is required", name)
		}
	}
	return nil
}

// fromArguments parses again after each operand, where package flag stops.
func (f *Flags) fromArguments(args []string) error {
	most := len(strings.Fields(f.command.Operands))
	if strings.HasSuffix(f.command.Operands, "...") {
		most = math.MaxInt
	}
	for {
		if err := f.Parse(args); err != nil {
			return f.explain(err)
		}
		if f.NArg() == 0 || len(f.operands) == most {
			return nil
		}

		f.operands = append(f.operands, f.Arg(0))
		args = f.Args()[1:]
	}
}

// explain rewords an error of package flag, which writes flags with one dash.
func (f *Flags) explain(err error) error {
	if errors.Is(err, flag.ErrHelp) {
		return err
	}
	if name, unknown := strings.CutPrefix(err.Error(), "flag provided but not defined: -"); unknown {
		return Usagef("flag provided but not defined: --%s%s", name, spelling.Hint(name, f.names("--")))
	}
	return UsageError(strings.NewReplacer("flag -", "--", ": -", ": --").Replace(err.Error()))
}

func (f *Flags) checkOperands() error {
	names := strings.Fields(f.command.Operands)
	surplus := f.NArg() > 0
	usage := "the usage is: " + f.program + f.command.usage() + " [FLAG]..."
	secondOptional := len(names) == 2 && strings.HasPrefix(names[1], "[")

	switch {
	case secondOptional && (surplus || f.Operand(0) == "" || slices.Contains(f.operands, "")):
		return Usagef("expected one or two arguments; %s", usage)
	case secondOptional:
	case len(names) == 2 && (surplus || f.Operand(0) == "" || f.Operand(1) == ""):
		return Usagef("expected two arguments; %s", usage)
	case surplus && f.Operand(0) != "":
		// It is not quoted, as it may be a password.
		return Usagef("there is more than one argument; %s", usage)
	case surplus:
		return Usagef("unexpected argument %q", f.Arg(0))
	case len(names) == 1 && f.Operand(0) == "" && !strings.HasPrefix(names[0], "["):
		return Usagef("%s is required", strings.TrimSuffix(names[0], "..."))
	}
	return nil
}

// fromEnvironment reports the mistakes of all variables.
func (f *Flags) fromEnvironment() (mistakes error) {
	f.VisitAll(func(each *flag.Flag) {
		mistakes = errors.Join(mistakes, f.fromVariable(each))
	})
	return mistakes
}

func (f *Flags) fromVariable(each *flag.Flag) error {
	variable := EnvironmentPrefix + strings.ToUpper(strings.ReplaceAll(each.Name, "-", "_"))
	text := os.Getenv(variable)
	if text == "" || f.Given(each.Name) {
		return nil
	}

	f.byVariable = append(f.byVariable, each.Name)

	values := []string{text}
	if repeats(each) {
		values = strings.Split(text, ",")
	}

	for _, value := range values {
		if err := f.Set(each.Name, value); err != nil {
			return Usagef("invalid value %q for %s: %v", value, variable, err)
		}
	}
	return nil
}

func (f *Flags) names(prefix string) (names []string) {
	f.VisitAll(func(each *flag.Flag) { names = append(names, prefix+each.Name) })
	return names
}
