package link

import (
	"slices"

	"github.com/linecast/linecast/internal/yang/schema"
)

// firstReleaseSources returns the sources for an agent of the first release, which does not know that a later
// module gives way to a device's. It does without those that have to, so that it reads each name as the parent does.
func firstReleaseSources(set *schema.Set) []schema.Source {
	var withheld []*schema.Module
	for _, m := range set.Modules {
		if m.Source.Later && mayClash(set, m) {
			withheld = append(withheld, m)
		}
	}

	for i := 0; i < len(withheld); i++ {
		for _, m := range set.Modules {
			switch {
			case !slices.Contains(m.Imports, withheld[i]) || slices.Contains(withheld, m):
			case m.Source.Later:
				withheld = append(withheld, m)
			default:
				return set.Sources // These modules did not load in the first release, so nothing relies on them.
			}
		}
	}

	return slices.DeleteFunc(slices.Clone(set.Sources), func(source schema.Source) bool {
		return slices.ContainsFunc(withheld, func(m *schema.Module) bool { return m.Source.File == source.File })
	})
}

// mayClash reports whether a module shares its prefix or a node's name with another, or may add to a device's tree.
func mayClash(set *schema.Set, m *schema.Module) bool {
	givesWay := func(n *schema.Node) bool { return n.Module == m && n.GivesWay() }
	replacesOne := func(imported *schema.Module) bool { return imported.Source.Device && !imported.Source.Later }
	return !slices.Contains(set.ModulesCalled(m.Prefix), m) ||
		slices.ContainsFunc(set.Root.Members(), givesWay) ||
		addsNamesake(set.Root, m) ||
		(m.Source.Device && slices.ContainsFunc(m.Imports, replacesOne))
}

// addsNamesake reports whether a module augments a later one's tree with a name that a sibling has too,
// as the modules of IPv4 and IPv6 routes do.
func addsNamesake(holder *schema.Node, m *schema.Module) bool {
	members := holder.Members()
	return slices.ContainsFunc(members, func(n *schema.Node) bool {
		isNamesake := func(other *schema.Node) bool { return other != n && other.Name == n.Name }
		if n.Module == m && holder.Module != m && slices.ContainsFunc(members, isNamesake) {
			return true
		}
		return n.Module.Source.Later && addsNamesake(n, m)
	})
}
