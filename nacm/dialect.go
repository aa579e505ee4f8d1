package nacm

import (
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/dialect"
	"github.com/linecast/linecast/internal/yang/filter"
	"github.com/linecast/linecast/internal/yang/schema"
	"github.com/linecast/linecast/internal/yang/xpath"
)

// inDialect returns what a rule means in a schema, given that it may have been stored under another dialect.
// A denial of that dialect's publisher ids denies this one's too. A permit gains nothing.
func inDialect(set *schema.Set, rule filter.Rule) []filter.Rule {
	branches := branchesAboutPublishers(rule.Path)
	if branches == nil && !dialect.IsModule(rule.Module) {
		return []filter.Rule{rule}
	}

	ours := dialect.Publishers(set.Root.At("ietf-subscribed-notifications:subscription-started"))
	if !rule.Permit && dialect.IsModule(rule.Module) {
		rule.Module = ours.Module.Name
	}
	if branches == nil {
		return []filter.Rule{rule}
	}

	// A path with a node that is not in the schema matches nothing, and must not take the rest of its union with it.
	var rules []filter.Rule
	for _, branch := range branches {
		rule.Path = xpath.Format(branch)
		rules = append(rules, rule)
		if step := publisherStep(branch); step != nil && !rule.Permit {
			step.Prefix = ours.Module.Name
			step.Name = ours.Name
			rule.Path = xpath.Format(branch)
			rules = append(rules, rule)
		}
	}
	return slices.Compact(rules)
}

// partsOfDenial splits a denial whose union names a module that an agent of the first release may not be given.
// There the whole path would match nothing.
func partsOfDenial(set *schema.Set, rule filter.Rule) []filter.Rule {
	namesLater := func(m *schema.Module) bool { return m.Source.Later && strings.Contains(rule.Path, m.Name+":") }
	if rule.Permit || !strings.Contains(rule.Path, "|") || !slices.ContainsFunc(set.Modules, namesLater) {
		return []filter.Rule{rule}
	}
	e, err := xpath.Parse(rule.Path)
	if err != nil {
		return []filter.Rule{rule}
	}

	var rules []filter.Rule
	for _, branch := range operands(e) {
		rule.Path = xpath.Format(branch)
		rules = append(rules, rule)
	}
	return rules
}

// branchesAboutPublishers returns the operands of a union, or the one path, if any of them leads to publisher ids.
func branchesAboutPublishers(path string) []xpath.Expr {
	e, err := xpath.Parse(path)
	if err != nil {
		return nil
	}
	namesPublishers := func(branch xpath.Expr) bool { return publisherStep(branch) != nil }
	if all := operands(e); slices.ContainsFunc(all, namesPublishers) {
		return all
	}
	return nil
}

func operands(e xpath.Expr) []xpath.Expr {
	if union, ok := e.(*xpath.Binary); ok && union.Operator == "|" {
		return append(operands(union.Left), operands(union.Right)...)
	}
	return []xpath.Expr{e}
}

// publisherStep returns the last step of a path if that names the publisher ids of any dialect.
func publisherStep(e xpath.Expr) *xpath.Step {
	if path, ok := e.(*xpath.Path); ok && len(path.Steps) > 0 {
		if last := &path.Steps[len(path.Steps)-1]; dialect.IsModule(last.Prefix) || dialect.IsNode(last.Name) {
			return last
		}
	}
	return nil
}
