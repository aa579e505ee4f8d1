package schema

import (
	"fmt"
	"sync"

	"github.com/linecast/linecast/internal/yang/pattern"
)

// A Source is the text of one module or submodule.
type Source struct {
	File string `json:"file"`
	Text string `json:"text"`
	// Servable marks a text that clients may download as the module. A restatement is not one.
	Servable bool `json:"servable,omitempty"`
	// Device marks a module that describes what agents report, and that the program's own code knows nothing of.
	Device bool `json:"device,omitempty"`
	// Copy marks a second text of a module. It lends the definitions that the first lacks, and nothing else.
	Copy bool `json:"copy,omitempty"`
}

// Options select what Compile builds.
type Options struct {
	// Implement names the modules whose nodes, augments and deviations take effect. Nil means all.
	Implement []string `json:"implement"`
	// Features lists the features that are on, by module. An implemented module without an entry has all of them on.
	Features map[string][]string `json:"features"`
	// Amendable names the modules, beside its own kind, whose trees a device's module may augment and deviate.
	Amendable []string `json:"amendable,omitempty"`
	// XPathSteps, unless zero, is the budget for one evaluation of a filter on data of this schema.
	XPathSteps int `json:"xpath-steps,omitempty"`
}

// Compile builds the schema of the sources. An error names the file and line at fault.
func Compile(sources []Source, options Options) (*Set, error) {
	set, err := compile(sources, options, false)
	if err == nil {
		set.Sources = sources
		set.Options = options
		set.events = sync.OnceValue(func() *Set {
			events, _ := compile(sources, options, true) // The same statements have just compiled.
			events.Options = options
			events.events = func() *Set { return events }
			return events
		})
	}
	return set, err
}

func compile(sources []Source, options Options, forEvents bool) (*Set, error) {
	c := &compiler{
		forEvents: forEvents,
		options:   options,
		set:       &Set{byName: map[string]*Module{}, byNamespace: map[string]*Module{}},
		units:     map[string]*unit{},
		root:      &draft{kind: Root},
		whens:     map[whenUse]*When{},
		patterns:  map[string]*pattern.Pattern{},
	}
	phases := []func(){
		func() { c.load(sources) },
		c.linkFiles,
		c.setAside,
		c.defineFeatures,
		c.defineIdentities,
		c.draftTree,
		c.applyAugments,
		c.applyDeviations,
		c.checkUnplaced,
		func() { c.set.Root = c.finish(c.root, nil) },
		c.resolveLeafrefs,
	}
	for _, phase := range phases {
		phase()
		if c.err != nil {
			return nil, c.err
		}
	}
	return c.set, nil
}

// A compiler keeps its first error and carries on to the end of the phase.
type compiler struct {
	options  Options
	set      *Set
	units    map[string]*unit
	root     *draft
	patterns map[string]*pattern.Pattern
	leafrefs []leafref
	whens    map[whenUse]*When
	// unplaced are the augments and deviations whose target was not found.
	unplaced statements
	// forEvents makes a container of each notification.
	forEvents bool
	err       error
}

// A unit is a module with the top-level statements of all its files.
type unit struct {
	module *Module
	files  []statement
	// copies are the files of the module's Copy.
	copies []statement
}

// fail blames a statement, as in `a.yang:3:5: uses "x": no such grouping`.
func (c *compiler) fail(at statement, problem string) {
	if c.err == nil {
		c.err = fmt.Errorf("%s: %s %q: %s", at.Location(), at.Keyword, at.Argument, problem)
	}
}
