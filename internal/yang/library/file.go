package library

import (
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A File is a module or a submodule, as a client gets it.
type File struct {
	// Revision is empty for a file that has none.
	Name, Revision string
	// Namespace is that of the module, for a submodule too (RFC 6022, 2.1.3).
	Namespace string
	Text      string
}

func filesOf(m *schema.Module) []File {
	all := []File{{m.Name, m.Revision, m.Namespace, m.Source.Text}}
	for _, sub := range m.Submodules {
		all = append(all, File{sub.Name, sub.Revision, m.Namespace, sub.Source.Text})
	}
	return all
}

// FileName follows RFC 7950, 5.2. It is what a location of the library ends in.
func (f File) FileName() string {
	if f.Revision == "" {
		return f.Name + ".yang"
	}
	return f.Name + "@" + f.Revision + ".yang"
}

func (f File) addByName(holder *data.Node, list string) *data.Node {
	entry := holder.Add(list, data.Text(f.Name))
	if f.Revision != "" {
		entry.Set("revision", data.Text(f.Revision))
	}
	return entry
}

func (f File) addByNameAndRevision(holder *data.Node, list string) *data.Node {
	return holder.Add(list, data.Text(f.Name), data.Text(f.Revision))
}

func (f File) locate(entry *data.Node, leaf, schemaURL string) {
	if schemaURL != "" {
		entry.Set(leaf, data.Text(schemaURL+f.FileName()))
	}
}

// Files returns every module and submodule that the library lists, each revision once.
func (l *Library) Files() []File {
	var all []File
	seen := map[string]bool{}
	for _, m := range l.modules {
		for _, f := range m.files {
			if !seen[f.FileName()] {
				all = append(all, f)
			}
			seen[f.FileName()] = true
		}
	}
	return all
}

// Named returns the revisions of a module or submodule, first the one that the node uses.
func (l *Library) Named(name string) []File {
	return slices.DeleteFunc(l.Files(), func(f File) bool { return f.Name != name })
}

// Located returns the file that a location of the library ends in.
func (l *Library) Located(fileName string) (File, bool) {
	for _, f := range l.Files() {
		if f.FileName() == fileName {
			return f, true
		}
	}
	return File{}, false
}
