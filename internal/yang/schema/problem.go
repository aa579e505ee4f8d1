package schema

import (
	"fmt"
	"strings"
)

// A Problem is a fault in a module.
type Problem struct {
	// Location is the file, and where it is known the line and column.
	Location string
	Text     string
	// Leniency is set in a warning. It says what was done about the fault, in the same words for all of its kind.
	Leniency Leniency
}

func (p Problem) String() string { return p.Location + ": " + p.Text }

// Problems are all the errors in a set of modules.
type Problems []Problem

func (all Problems) Error() string {
	lines := make([]string, len(all))
	for i, p := range all {
		lines[i] = p.String()
	}
	if len(all) > 1 {
		return fmt.Sprintf("%d errors:\n%s", len(all), strings.Join(lines, "\n"))
	}
	return strings.Join(lines, "")
}

// A Leniency is a way to do without a faulty statement of a device's module.
type Leniency string

// The leniencies.
const (
	IgnoredOwn        Leniency = "ignoring augments and deviations of linecast's own nodes"
	IgnoredAmendment  Leniency = "ignoring augments and deviations of nodes that linecast does not have"
	IgnoredConstraint Leniency = "ignoring when, must and unique statements that are not valid"
	IgnoredPattern    Leniency = "ignoring patterns that are not XML Schema's"
	IgnoredSubmodule  Leniency = "ignoring submodules that no module includes"
	KeptEscape        Leniency = "keeping both characters of escapes that only YANG 1.0 allows"
	KeptKey           Leniency = "keeping list keys that a deviation or a feature removes"
	RemovedTarget     Leniency = "giving leafrefs the type of a target that has been removed"
	UnknownTarget     Leniency = "taking any value for leafrefs that lead to no leaf"
	OtherRevision     Leniency = "using the latest revision where the one that is imported is missing"
)

// problems collects what a compiler finds, each once however often its grouping is used.
type problems struct {
	errors, warnings Problems
	seen             map[blame]bool
	// quiet is set while looking at definitions that are not in the schema.
	quiet bool
}

type blame struct {
	at       *statement
	leniency Leniency
}

// fail blames a statement, as in `a.yang:3:5: uses "x": no such grouping`.
func (p *problems) fail(at *statement, problem string) { p.note(&p.errors, at, "", problem) }

func (p *problems) warn(at *statement, leniency Leniency, problem string) {
	p.note(&p.warnings, at, leniency, problem)
}

func (p *problems) note(list *Problems, at *statement, leniency Leniency, problem string) {
	if p.quiet || p.seen[blame{at, leniency}] {
		return
	}
	p.seen[blame{at, leniency}] = true
	argument := strings.Join(strings.Fields(at.Argument), " ")
	*list = append(*list, Problem{at.Location(), fmt.Sprintf("%s %.200q: %s", at.Keyword, argument, problem), leniency})
}

// excuse is a warning for a device's module, which its user cannot mend, and an error for any other.
func (l *loader) excuse(at *statement, leniency Leniency, problem string) {
	if l.fileOf(at).source.Device {
		l.warn(at, leniency, problem)
	} else {
		l.fail(at, problem)
	}
}

// failOn is fail for a reference, unless that is into a module or submodule whose absence has been reported.
func (l *loader) failOn(at *statement, reference, problem string) {
	u, _ := l.resolve(at, reference)
	prefix, _, _ := strings.Cut(reference, ":")
	switch _, imported := l.fileOf(at).imports[prefix]; {
	case u == nil && imported, u != nil && u.incomplete:
	case u == nil:
		l.fail(at, "no module is imported with the prefix "+prefix)
	default:
		l.fail(at, problem)
	}
}
