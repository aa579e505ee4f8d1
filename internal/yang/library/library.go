// Package library describes a schema as ietf-yang-library does (RFC 8525).
package library

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// complete names the one module set, and the one schema that all datastores share.
const complete = "complete"

// augmentedBy is of RFC 10035.
const augmentedBy = "ietf-yang-library-augmentedby:augmented-by"

var datastores = []string{"ietf-datastores:running", "ietf-datastores:operational"}

// A Library is the modules of a schema, with the texts that clients get. It is immutable.
type Library struct {
	modules   []module
	contentID string
}

// A module is one revision. Its own file comes before those of its submodules.
type module struct {
	*schema.Module
	files []File
}

// New reads all the texts of a compiled schema, so a caller keeps the result.
func New(set *schema.Set) *Library {
	l := new(Library)
	texts := newChooser(set)
	for _, m := range set.Modules {
		l.modules = append(l.modules, module{m, texts.files(m)})

		// A copy of another revision is a module of its own, for import only.
		if m.Copy != nil && m.Copy.Revision != m.Revision {
			l.modules = append(l.modules, module{m.Copy, filesOf(m.Copy)})
		}
		for _, older := range m.Older {
			l.modules = append(l.modules, module{older, filesOf(older)})
		}
	}
	l.contentID = l.digest()
	return l
}

// ContentID returns a value that changes when the library does, or one of its texts.
func (l *Library) ContentID() string { return l.contentID }

// Add puts /yang-library and /modules-state into root, whose schema must have the built-in modules for those.
// Each file is located at schemaURL followed by its name, unless schemaURL is empty.
func (l *Library) Add(root *data.Node, schemaURL string) {
	id := data.Text(l.contentID)

	library := root.Add("ietf-yang-library:yang-library")
	library.Set("content-id", id)
	library.Add("schema", data.Text(complete)).Set("module-set", data.Text(complete))
	for _, datastore := range datastores {
		library.Add("datastore", data.Identity(datastore)).Set("schema", data.Text(complete))
	}
	moduleSet := library.Add("module-set", data.Text(complete))

	// RFC 8040, 10 has clients read the older tree.
	state := root.Add("ietf-yang-library:modules-state")
	state.Set("module-set-id", id)

	for _, m := range l.modules {
		addModule(moduleSet, m, schemaURL)
		addLegacyModule(state, m, schemaURL)
	}
}

func addModule(moduleSet *data.Node, m module, schemaURL string) {
	var entry *data.Node
	if m.Implemented {
		entry = m.files[0].addByName(moduleSet, "module")
		entry.Set("feature", featuresOn(m)...)
		entry.Set("deviation", namesOf(m.DeviatedBy)...)
		entry.Set(augmentedBy, namesOf(m.AugmentedBy)...)
	} else {
		entry = m.files[0].addByNameAndRevision(moduleSet, "import-only-module")
	}
	entry.Set("namespace", data.Text(m.Namespace))
	m.files[0].locate(entry, "location", schemaURL)
	for _, sub := range m.files[1:] {
		sub.locate(sub.addByName(entry, "submodule"), "location", schemaURL)
	}
}

// addLegacyModule leaves out augmented-by, which is deprecated here, and at which yangcli aborts.
func addLegacyModule(state *data.Node, m module, schemaURL string) {
	entry := m.files[0].addByNameAndRevision(state, "module")
	entry.Set("namespace", data.Text(m.Namespace))
	entry.Set("feature", featuresOn(m)...)
	conformance := "import"
	if m.Implemented {
		conformance = "implement"
	}
	entry.Set("conformance-type", data.Text(conformance))
	m.files[0].locate(entry, "schema", schemaURL)
	for _, by := range m.DeviatedBy {
		entry.Add("deviation", data.Text(by.Name), data.Text(by.Revision))
	}
	for _, sub := range m.files[1:] {
		sub.locate(sub.addByNameAndRevision(entry, "submodule"), "schema", schemaURL)
	}
}

func namesOf(modules []*schema.Module) []data.Value {
	names := make([]data.Value, len(modules))
	for i, m := range modules {
		names[i] = data.Text(m.Name)
	}
	return names
}

func featuresOn(m module) []data.Value {
	var names []string
	for name, on := range m.Features {
		if on {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	values := make([]data.Value, len(names))
	for i, name := range names {
		values[i] = data.Text(name)
	}
	return values
}

func (l *Library) digest() string {
	hash := sha256.New()
	fmt.Fprintln(hash, datastores)
	for _, m := range l.modules {
		fmt.Fprintln(hash, "module", m.Namespace, m.Implemented, featuresOn(m))
		fmt.Fprintln(hash, "amended by", namesOf(m.DeviatedBy), namesOf(m.AugmentedBy))
		for _, f := range m.files {
			fmt.Fprintln(hash, "file", f.FileName(), len(f.Text), f.Text)
		}
	}
	return hex.EncodeToString(hash.Sum(nil)[:16])
}
