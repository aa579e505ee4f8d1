package flags

import (
	"fmt"
	"log/slog"
	"strings"

	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/yang/device"
	"github.com/linecast/linecast/internal/yang/dialect"
	"github.com/linecast/linecast/internal/yang/schema"
)

// Modules name a device's YANG modules, and choose among the built-in ones.
type Modules struct {
	dirs     []string
	features []string
	dialect  string
}

// Define declares the flags.
func (m *Modules) Define(f *command.Flags) {
	f.Var(command.List(&m.dirs), "yang-dir", "load the device's YANG modules from `DIR` and below; may be repeated")
	f.Var(command.List(&m.features), "feature",
		"turn on `MODULE:FEATURE`, and off the module's features that are not given; "+
			"MODULE: alone turns all off; may be repeated (default all on)")
	f.StringVar(&m.dialect, "dialect", dialect.Default.Name,
		"the form of the draft to speak, by `NAME`: "+dialect.Names())
}

// Load compiles the modules.
func (m *Modules) Load(log *slog.Logger) (*schema.Set, error) {
	form, err := dialect.Named(m.dialect)
	if err != nil {
		return nil, command.Usagef("--dialect: %v", err)
	}

	features, err := m.featuresByModule()
	if err != nil {
		return nil, err
	}

	set, err := device.Load(form, m.dirs, features)
	if err != nil {
		return nil, fmt.Errorf("cannot load the YANG modules: %w", err)
	}
	if len(set.Ignored) > 0 {
		log.Warn("ignoring augments and deviations of linecast's own nodes", "at", set.Ignored)
	}
	return set, nil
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
