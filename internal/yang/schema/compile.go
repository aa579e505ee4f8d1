package schema

import "slices"

// A Source is the text of one module or submodule.
type Source struct {
	File string `json:"file"`
	Text string `json:"text"`
	// Restated marks a text that is not the module's published one, and has only what the program implements.
	Restated bool `json:"restated,omitempty"`
	// Device marks a module that describes what agents report, and that the program's own code knows nothing of.
	Device bool `json:"device,omitempty"`
	// Later marks a built-in module that the first release lacked. Its names and its prefix give way to others'.
	Later bool `json:"later,omitempty"`
	// Copy marks a second text of a module. It lends the definitions that the first lacks, and nothing else.
	Copy bool `json:"copy,omitempty"`
	// Older marks a revision that is not the latest. It counts only where a revision-date asks for it.
	Older bool `json:"older,omitempty"`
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

// Compile builds the schema of the sources. An error is Problems.
func Compile(sources []Source, options Options) (*Set, error) {
	set, _, err := CompileChecked(sources, options, nil)
	return set, err
}

// CompileChecked is Compile with a further check of each when and must, whose context node is only a stand-in.
// It also returns the warnings, even beside an error.
func CompileChecked(sources []Source, options Options, check func(*Expression) error) (*Set, Problems, error) {
	c := &compiler{
		loader: newLoader(options),
		check:  check,
		root:   &draft{kind: Root},
		unmet:  map[*statement]bool{},
		types:  map[*statement]*typeDraft{},
	}
	c.load(sources)
	c.setAside()
	c.defineFeatures()
	c.defineIdentities()
	c.draftTree()
	c.applyAugments()
	c.applyDeviations()
	c.checkUnplaced()
	compiled := newEncoder(c).encode()
	if c.errors != nil {
		return nil, c.warnings, c.errors
	}

	c.catalog.read(compiled, false)
	set := newSet(c.catalog, options)
	set.Sources = slices.DeleteFunc(slices.Clone(sources), func(s Source) bool { return s.Older })
	return set, c.warnings, nil
}

// A compiler carries on after an error, so that it finds them all. Nothing of it outlasts the compilation
// but the catalog: the tree goes into an image, from which nodes are made when they are first used.
type compiler struct {
	*loader
	check func(*Expression) error

	root *draft
	// shadow has the nodes that are not in the schema because their module is only restated or imported.
	shadow *draft
	// unplaced are the augments and deviations whose target was not found.
	unplaced []*statement
	// endless is set once a grouping has been found to contain itself. Nothing more is expanded then.
	endless bool

	// unmet tells of each if-feature whether it is false.
	unmet map[*statement]bool
	types map[*statement]*typeDraft
}
