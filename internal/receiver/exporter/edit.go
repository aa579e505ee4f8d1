package exporter

import (
	"encoding/json"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/receiver/message"
)

// A step is a node on the way to an edit's target. It has keys if it names an entry.
type step struct {
	shape *shape
	keys  []string
}

// edit applies an edit of a YANG Patch (RFC 8072, 2.5), and reports whether it could tell what the target is.
func (r *replica) edit(edit json.RawMessage) (understood bool) {
	operation := message.Text(message.Member(edit, "operation"))
	value := message.Member(edit, "value")
	if operation == "move" {
		return true
	}

	steps, understood := r.parseTarget(message.Text(message.Member(edit, "target")), value)
	if !understood {
		return false
	}

	target := steps[len(steps)-1]
	clear(r.positions)
	r.descend(r.root, steps, func(e *entry) {
		if operation != "merge" {
			r.dropNode(e, target.shape)
		}
		if operation != "delete" && operation != "remove" {
			r.setTarget(e, target, value)
		}
	})
	return true
}

// descend changes the innermost entry on a path.
func (r *replica) descend(e *entry, steps []step, change func(*entry)) {
	i := slices.IndexFunc(steps, func(s step) bool { return s.keys != nil })
	if i < 0 {
		change(e)
		return
	}

	list := steps[i].shape
	r.within(e, list, list.labelsOf(e, steps[i].keys), func(child *entry) { r.descend(child, steps[i+1:], change) })
}

func (r *replica) dropNode(e *entry, node *shape) {
	isBelow := func(s *sample) bool { return s.family.leaf.isWithin(node) }
	if node.isLeaf() {
		r.dropSamples(e, isBelow)
	} else {
		r.drop(e, isBelow)
	}
}

func (r *replica) setTarget(e *entry, target step, value json.RawMessage) {
	own := message.Member(value, target.shape.name)
	switch {
	case target.shape.ignored || (target.shape.parent != nil && target.shape.parent.hasKey(target.shape.name)):
	case own == nil: // The root has no name, and some routers leave out that of any target.
		r.setMembers(e, target.shape, value)
	case target.keys == nil:
		r.set(e, target.shape, own)
	default:
		for item := range message.Items(own) {
			if target.shape.isLeafList() {
				r.setLeaf(e, target.shape, item)
			} else {
				r.setMembers(e, target.shape, item)
			}
		}
	}
}

var (
	// stepPattern matches a step of RFC 8040, 3.5.3, or one with the predicates that routers write.
	stepPattern      = regexp.MustCompile(`([^/=\[]+)(=[^/]*|(?:\[(?:'[^']*'|"[^"]*"|[^\]])*\])*)`)
	predicatePattern = regexp.MustCompile(`\[\s*(?:[^=:\]]*:)?([^=\s\]]+)\s*=\s*(?:'([^']*)'|"([^"]*)"|([^\]]*))\s*\]`)
)

// parseTarget returns the steps from the root on.
func (r *replica) parseTarget(target string, value json.RawMessage) (steps []step, understood bool) {
	steps = []step{{shape: r.store.catalog.root}}
	matches := stepPattern.FindAllStringSubmatch(target, -1)
	for i, match := range matches {
		node := r.store.member(steps[len(steps)-1].shape, match[1])
		if node == nil {
			return nil, false
		}

		isLast := i == len(matches)-1
		if isLast && match[2] != "" {
			for item := range message.Items(message.Member(value, node.name)) {
				node.guessKey(item)
			}
		}

		keys, understood := keysOf(node, match[2])
		if !understood || (keys == nil && node.isList() && !isLast) {
			return nil, false
		}
		steps = append(steps, step{node, keys})
	}
	return steps, true
}

// keysOf reads what follows the name in a step, and gives the values in the order of the list's keys.
func keysOf(list *shape, text string) (keys []string, understood bool) {
	if text == "" {
		return nil, true
	}

	if escaped, isURI := strings.CutPrefix(text, "="); isURI {
		for each := range strings.SplitSeq(escaped, ",") {
			key, err := url.PathUnescape(each)
			if err != nil {
				return nil, false
			}
			keys = append(keys, key)
		}
		return keys, len(keys) == len(list.keys)
	}

	predicates := predicatePattern.FindAllStringSubmatch(text, -1)
	if len(predicates) == 1 {
		list.assumeKey(predicates[0][1])
	}
	keys = make([]string, len(list.keys))
	for _, match := range predicates {
		i := slices.IndexFunc(list.keys, func(k key) bool { return k.name == match[1] || match[1] == "." })
		if i < 0 {
			return nil, false
		}
		keys[i] = match[2] + match[3] + match[4]
	}
	return keys, len(keys) > 0 && len(predicates) == len(keys)
}
