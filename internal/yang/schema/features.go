package schema

import (
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema/syntax"
)

// maxNesting stops definitions that refer to themselves.
const maxNesting = 100

func (c *compiler) defineFeatures() {
	for _, feature := range c.definitions("feature") {
		m := c.moduleOf(feature)
		if m.Features == nil {
			m.Features = map[string]bool{}
		}
		m.Features[feature.Argument] = c.featureOn(feature, 0)
	}
}

func (c *compiler) featureOn(feature *statement, depth int) bool {
	if depth > maxNesting {
		c.fail(feature, "depends on itself")
		return false
	}
	module := c.moduleOf(feature)
	on, listed := c.options.Features[module.Name]
	if !module.Implemented || c.fileOf(feature).source.Copy || (listed && !slices.Contains(on, feature.Argument)) {
		return false
	}
	return c.unmetFeature(feature.Body, depth+1) == ""
}

var parentheses = strings.NewReplacer("(", " ( ", ")", " ) ")

// unmetFeature returns the first if-feature expression of the list that is false, or "".
func (c *compiler) unmetFeature(list []*statement, depth int) string {
	for condition := range syntax.All(list, "if-feature") {
		unmet, known := c.unmet[condition]
		if !known {
			words := strings.Fields(parentheses.Replace(condition.Argument))
			e := featureExpr{c: c, at: condition, words: words, depth: depth}
			unmet = !e.or()
			if len(e.words) > 0 {
				c.fail(condition, "unexpected "+e.words[0])
			}
			c.unmet[condition] = unmet
		}
		if unmet {
			return condition.Argument
		}
	}
	return ""
}

// A featureExpr evaluates the grammar of RFC 7950, 7.20.2.
type featureExpr struct {
	c     *compiler
	at    *statement
	words []string
	depth int
}

func (e *featureExpr) accept(word string) bool {
	if len(e.words) == 0 || e.words[0] != word {
		return false
	}
	e.words = e.words[1:]
	return true
}

func (e *featureExpr) or() bool {
	value := e.and()
	for e.accept("or") {
		value = e.and() || value
	}
	return value
}

func (e *featureExpr) and() bool {
	value := e.factor()
	for e.accept("and") {
		value = e.factor() && value
	}
	return value
}

func (e *featureExpr) factor() bool {
	switch {
	case e.accept("not"):
		return !e.factor()
	case e.accept("("):
		value := e.or()
		if !e.accept(")") {
			e.c.fail(e.at, "missing )")
		}
		return value
	case len(e.words) == 0:
		e.c.fail(e.at, "ends too early")
		return false
	}

	name := e.words[0]
	e.words = e.words[1:]
	feature := e.c.definition(e.at, "feature", name)
	if feature == nil {
		e.c.failOn(e.at, name, "no feature "+name)
		return false
	}
	return e.c.featureOn(feature, e.depth)
}
