// Package device compiles a device's own YANG modules together with the built-in ones.
package device

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/dialect"
	"github.com/linecast/linecast/internal/yang/eval"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/spelling"
	"github.com/linecast/linecast/internal/yang/validate"
)

// Modules says where a device's modules are, and what is wanted of them.
type Modules struct {
	Dirs []string
	// Fetched are texts that came from elsewhere than a directory.
	Fetched []schema.Source
	// Exclude has patterns for the names of the modules and files to leave out.
	Exclude []string
	// Features lists, by module, the only features that are on. A module without an entry has them all.
	Features map[string][]string
	// NETCONF is set for a node that serves it, and so needs its own ietf-netconf-monitoring.
	NETCONF bool
}

const (
	unusedExclusion schema.Leniency = "ignoring exclusions that fit no module"
	misfit          schema.Leniency = "leaving out built-in modules that do not fit the device's"
)

// Load returns the schema of the built-in modules, in a dialect, and of a device's.
// It returns the warnings even beside an error. The errors in modules come all at once, as schema.Problems.
func Load(d dialect.Dialect, wanted Modules) (*schema.Set, schema.Problems, error) {
	if len(wanted.Dirs)+len(wanted.Fetched)+len(wanted.Features) == 0 && d == dialect.Default {
		return builtin.Schema(), nil, nil
	}
	found, err := readAll(wanted.Dirs, wanted.Exclude)
	if err != nil {
		return nil, nil, err
	}
	for _, source := range wanted.Fetched {
		found.add(source)
	}

	sources, options, err := found.beside(d, wanted)
	if err != nil {
		return nil, nil, err
	}

	set, warnings, err := compile(sources, options)
	warnings = append(warnings, found.warnings...)
	for _, pattern := range wanted.Exclude {
		if !found.used[pattern] {
			warnings = append(warnings, schema.Problem{
				Location: pattern,
				Text:     "it fits no module",
				Leniency: unusedExclusion,
			})
		}
	}
	if problems, _ := errors.AsType[schema.Problems](err); err != nil || found.problems != nil {
		return nil, warnings, append(found.problems, problems...)
	}
	return set, warnings, cmp.Or(checkFeatures(set, wanted.Features), validate.Prepare(set))
}

// compile does without a source's module that needs what the device's copy of another lacks.
func compile(sources []schema.Source, options schema.Options) (*schema.Set, schema.Problems, error) {
	set, warnings, err := schema.CompileChecked(sources, options, eval.CheckStatement)
	problems, _ := errors.AsType[schema.Problems](err)

	var misfits schema.Problems
	fitting := slices.DeleteFunc(slices.Clone(sources), func(source schema.Source) bool {
		isIn := func(p schema.Problem) bool { return strings.HasPrefix(p.Location, source.File+":") }
		i := slices.IndexFunc(problems, isIn)
		if i < 0 || !source.Device || !source.Later {
			return false
		}
		misfits = append(misfits, schema.Problem{Location: source.File, Text: problems[i].Text, Leniency: misfit})
		return true
	})
	if misfits == nil {
		return set, warnings, err
	}

	set, warnings, err = compile(fitting, options)
	return set, append(misfits, warnings...), err
}

// beside returns what compiles the files together with the built-in modules.
func (s *shelf) beside(d dialect.Dialect, wanted Modules) ([]schema.Source, schema.Options, error) {
	found := s.latest
	names := slices.Sorted(maps.Keys(found))
	builtins, options := builtin.Beside(d, names, wanted.NETCONF)

	var sources []schema.Source
	for _, name := range slices.Sorted(maps.Keys(builtins)) {
		sources = append(sources, builtins[name])
	}

	for _, name := range names {
		f := found[name]
		// Another dialect's module may be imported, but linecast does not speak it.
		_, f.Copy = builtins[f.Module]
		if !f.Copy && f.Name == f.Module && !dialect.IsModule(name) {
			options.Implement = append(options.Implement, name)
		}
		sources = append(sources, f.Source)
	}

	for _, name := range slices.Sorted(maps.Keys(wanted.Features)) {
		if own, fixed := builtins[name]; own.Later && found[name].Module == name {
			continue // The first release took the choice, for the device's copy.
		} else if fixed {
			return nil, options, fmt.Errorf("%s is built in, and its features cannot be chosen", name)
		} else if found[name].Module != name {
			return nil, options, fmt.Errorf("cannot choose features of %s: no such module%s",
				name, spelling.Hint(name, names))
		}
		options.Features[name] = wanted.Features[name]
	}

	for _, f := range s.older {
		if _, restated := builtins[f.Module]; !restated {
			sources = append(sources, f.Source)
		}
	}
	return append(sources, s.unparsed...), options, nil
}

func checkFeatures(set *schema.Set, features map[string][]string) error {
	for module, chosen := range features {
		if set.Module(module).Copy != nil {
			continue // Its features stay linecast's.
		}
		defined := set.Module(module).Features
		for _, name := range chosen {
			if on, exists := defined[name]; !exists {
				hint := spelling.Hint(name, slices.Sorted(maps.Keys(defined)))
				return fmt.Errorf("%s has no feature %s%s", module, name, hint)
			} else if !on {
				return fmt.Errorf("the feature %s:%s needs another that is off", module, name)
			}
		}
	}
	return nil
}
