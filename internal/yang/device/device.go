// Package device compiles a device's own YANG modules together with the built-in ones.
package device

import (
	"fmt"
	"maps"
	"slices"

	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/dialect"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/spelling"
	"github.com/linecast/linecast/internal/yang/validate"
)

// Load returns the schema of the built-in modules, in a dialect, and of those in the directories.
// features lists, by module, the only features that are on. A module without an entry has them all.
func Load(d dialect.Dialect, dirs []string, features map[string][]string) (*schema.Set, error) {
	if len(dirs)+len(features) == 0 && d == dialect.Default {
		return builtin.Schema(), nil
	}
	found, err := readAll(dirs)
	if err != nil {
		return nil, err
	}

	names := slices.Sorted(maps.Keys(found))
	builtins, options := builtin.Beside(d, names)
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

	for _, name := range slices.Sorted(maps.Keys(features)) {
		if _, fixed := builtins[name]; fixed {
			return nil, fmt.Errorf("%s is built in, and its features cannot be chosen", name)
		} else if found[name].Module != name {
			return nil, fmt.Errorf("cannot choose features of %s: no such module%s", name, spelling.Hint(name, names))
		}
		options.Features[name] = features[name]
	}

	set, err := schema.Compile(sources, options)
	if err != nil {
		return nil, err
	}
	if err := checkFeatures(set, features); err != nil {
		return nil, err
	}
	return set, validate.Prepare(set)
}

func checkFeatures(set *schema.Set, features map[string][]string) error {
	for module, chosen := range features {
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
