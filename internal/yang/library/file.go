package library

import (
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// listed returns the modules with their copies. A copy of the same revision is the module's text,
// and one of another revision is a module of its own, for import only.
func listed(set *schema.Set) []*schema.Module {
	var all []*schema.Module
	for _, m := range set.Modules {
		switch {
		case m.Copy == nil:
			all = append(all, m)
		case m.Copy.Revision != m.Revision:
			all = append(all, m, m.Copy)
		default:
			withText := *m
			withText.Source = m.Copy.Source
			withText.Submodules = m.Copy.Submodules
			all = append(all, &withText)
		}
		all = append(all, m.Older...)
	}
	return all
}

// A file is a module or a submodule.
type file schema.Submodule

func mainFile(m *schema.Module) file {
	return file{Name: m.Name, Revision: m.Revision, Source: m.Source}
}

func files(m *schema.Module) []file {
	all := []file{mainFile(m)}
	for _, sub := range m.Submodules {
		all = append(all, file(sub))
	}
	return all
}

// fileName follows RFC 7950, 5.2.
func (f file) fileName() string {
	if f.Revision == "" {
		return f.Name + ".yang"
	}
	return f.Name + "@" + f.Revision + ".yang"
}

func (f file) addByName(holder *data.Node, list string) *data.Node {
	entry := holder.Add(list, data.Text(f.Name))
	if f.Revision != "" {
		entry.Set("revision", data.Text(f.Revision))
	}
	return entry
}

func (f file) addByNameAndRevision(holder *data.Node, list string) *data.Node {
	return holder.Add(list, data.Text(f.Name), data.Text(f.Revision))
}

func (f file) locate(entry *data.Node, leaf, schemaURL string) {
	if f.Source.Servable && schemaURL != "" {
		entry.Set(leaf, data.Text(schemaURL+f.fileName()))
	}
}

// Source returns the text of the file that a location of the library ends in.
func Source(set *schema.Set, fileName string) (text string, ok bool) {
	for _, m := range listed(set) {
		for _, f := range files(m) {
			if f.Source.Servable && f.fileName() == fileName {
				return f.Source.Text, true
			}
		}
	}
	return "", false
}
