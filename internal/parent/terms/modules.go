package terms

import (
	"slices"

	"github.com/linecast/linecast/internal/yang/schema"
)

// Modules returns those whose nodes the terms may select, in the schema's order.
func (t *Terms) Modules() []*schema.Module {
	set := t.Entry.Schema.Set
	used := usedModules{}

	paths, all := t.Filter.Paths()
	for _, path := range paths {
		end := set.Root
		for _, step := range path {
			end = step.Node
			used[end.Module] = true
			for _, key := range end.Keys {
				used.add(key.IdentityModules())
			}
		}
		used.addSubtree(end)
	}
	if !all || (t.Events == nil && len(paths) == 0) {
		used.addSubtree(set.Root)
	}
	if t.Events != nil {
		used.add(set.Notifiers())
		used.add(set.NotifiedIdentityModules())
	}
	return slices.DeleteFunc(slices.Clone(set.Modules), func(m *schema.Module) bool { return !used[m] })
}

type usedModules map[*schema.Module]bool

func (u usedModules) addSubtree(n *schema.Node) {
	u[n.Module] = true
	u.add(n.ModulesBelow())
	u.add(n.IdentityModules())
}

func (u usedModules) add(modules []*schema.Module) {
	for _, m := range modules {
		u[m] = true
	}
}
