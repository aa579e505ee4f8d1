package validate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/eval"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/schema"
)

// unique follows RFC 7950, 7.8.3 and 15.1.
func (c checker) unique(at place, list *schema.Node) error {
	if list.Unique() == nil {
		return nil
	}
	if _, changed := data.Unshared(at.before, at.Data, list); len(changed) == 0 && !slices.Contains(at.revisit, list) {
		return nil
	}

	for _, leaves := range list.Unique() {
		seen := map[string]*eval.Node{}
		for _, child := range at.Data.Nodes(list) {
			entry := at.Enter(child)
			combined, complete, err := c.combination(entry, leaves)
			switch other := seen[combined]; {
			case err != nil:
				return undecided(entry.Path(), err)
			case !complete:
			case other == nil:
				seen[combined] = entry
			case at.before.Lookup(list, child.Keys()...) == child:
				// The blame goes to the entry that the edit touched.
				return notUnique(other, entry, leaves)
			default:
				return notUnique(entry, other, leaves)
			}
		}
	}
	return nil
}

// combination joins the values of the leaves in an entry, if it has them all.
func (c checker) combination(entry *eval.Node, leaves []*schema.Node) (combined string, complete bool, err error) {
	for _, leaf := range leaves {
		n := entry
		for _, step := range route(entry.Schema, leaf) {
			found, err := c.view.Instances(n, step.Node)
			if len(found) == 0 {
				return "", false, err
			}
			n = found[0]
		}
		combined += n.Value.String() + "\x00"
	}
	return combined, true, nil
}

func route(from, to *schema.Node) data.Path {
	if to == from {
		return nil
	}
	return route(from, to.Holder).With(to)
}

func notUnique(entry, other *eval.Node, leaves []*schema.Node) error {
	var (
		names    []string
		mentions []data.Path
	)
	for _, leaf := range leaves {
		names = append(names, leaf.Name)
		mentions = append(mentions, slices.Concat(other.Path(), route(other.Schema, leaf)))
	}
	message := fmt.Sprintf("%s has the same %s as %s",
		describe(entry.Path().Last()), strings.Join(names, " and "), describe(other.Path().Last()))
	return broken(fault.OperationFailed, "data-not-unique", entry.Path(), message, mentions...)
}
