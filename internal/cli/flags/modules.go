package flags

import (
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/yang/device"
	"github.com/linecast/linecast/internal/yang/dialect"
	"github.com/linecast/linecast/internal/yang/schema"
)

// Modules name a device's YANG modules, and choose among the built-in ones.
type Modules struct {
	// NETCONF is that of device.Modules. It is no flag.
	NETCONF bool

	dirs     []string
	exclude  []string
	features []string
	dialect  string
}

// Define declares the flags.
func (m *Modules) Define(f *command.Flags) {
	f.Var(command.List(&m.dirs), "yang-dir", "load the device's YANG modules from `DIR` and below; may be repeated")
	m.DefineChoices(f)
}

// DefineChoices declares all the flags but the directories.
func (m *Modules) DefineChoices(f *command.Flags) {
	f.Var(command.List(&m.exclude), "yang-exclude",
		"leave out the modules whose name or file fits `GLOB`; may be repeated")
	f.Var(command.List(&m.features), "feature",
		"turn on `MODULE:FEATURE`, and off the module's features that are not given; "+
			"MODULE: alone turns all off; may be repeated (default all on)")
	f.StringVar(&m.dialect, "dialect", dialect.Default.Name,
		"the form of the draft to speak, by `NAME`: "+dialect.Names())
}

// ExcludeAdvice is the way around a module that does not compile.
const ExcludeAdvice = "--yang-exclude leaves modules out"

// Load compiles the modules, and logs a warning for each kind of fault that it has let pass.
func (m *Modules) Load(log *slog.Logger) (*schema.Set, error) {
	set, warnings, err := m.Check(m.dirs)
	if problems, ok := errors.AsType[schema.Problems](err); ok && len(problems) > 1 {
		return nil, fmt.Errorf("%w\n%s", err, ExcludeAdvice)
	} else if err != nil {
		return nil, err
	}

	logWarnings(log, warnings)
	if len(m.dirs) > 0 {
		debug.FreeOSMemory() // Compiling leaves far more garbage than a process makes in its steady state.
	}
	return set, nil
}

// Check compiles the modules in some directories. It returns the warnings even beside an error.
func (m *Modules) Check(dirs []string) (*schema.Set, schema.Problems, error) {
	form, err := dialect.Named(m.dialect)
	if err != nil {
		return nil, nil, command.Usagef("--dialect: %v", err)
	}
	features, err := m.featuresByModule()
	if err != nil {
		return nil, nil, err
	}

	wanted := device.Modules{Dirs: dirs, Exclude: m.exclude, Features: features, NETCONF: m.NETCONF}
	set, warnings, err := device.Load(form, wanted)
	if err != nil {
		return nil, warnings, fmt.Errorf("cannot load the YANG modules: %w", err)
	}
	return set, warnings, nil
}

// logWarnings sums up those of one kind, with the first few places.
func logWarnings(log *slog.Logger, warnings schema.Problems) {
	const placesShown = 3

	byKind := map[schema.Leniency]schema.Problems{}
	for _, warning := range warnings {
		byKind[warning.Leniency] = append(byKind[warning.Leniency], warning)
	}
	for _, kind := range slices.Sorted(maps.Keys(byKind)) {
		all := byKind[kind]
		var places []string
		for _, warning := range all[:min(len(all), placesShown)] {
			places = append(places, warning.Location)
		}
		log.Warn(string(kind), "count", len(all), "at", places, "first", all[0].Text)
	}
	if len(warnings) > len(byKind) {
		log.Info(`"linecast modules check" lists each warning`)
	}
}

func (m *Modules) featuresByModule() (map[string][]string, error) {
	features := map[string][]string{}
	for _, choice := range m.features {
		module, names, qualified := strings.Cut(choice, ":")
		if !qualified || module == "" {
			return nil, command.Usagef("--feature takes MODULE:FEATURE, or MODULE: for none, not %q", choice)
		}
		features[module] = append(features[module], SplitAtCommas(names)...)
	}
	return features, nil
}

// SplitAtCommas also splits at space, and leaves out what is empty.
func SplitAtCommas(text string) []string { return strings.Fields(strings.ReplaceAll(text, ",", " ")) }
