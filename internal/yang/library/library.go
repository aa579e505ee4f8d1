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

var datastores = []string{"ietf-datastores:running", "ietf-datastores:operational"}

// Add puts /yang-library and /modules-state into root, whose schema must have ietf-yang-library.
// A module whose text may be served is located at schemaURL followed by its file name, unless schemaURL is empty.
func Add(root *data.Node, contentID, schemaURL string) {
	set := root.Schema.Set
	id := data.Text(contentID)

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

	for _, m := range listed(set) {
		addModule(moduleSet, m, schemaURL)
		addLegacyModule(state, m, schemaURL)
	}
}

func addModule(moduleSet *data.Node, m *schema.Module, schemaURL string) {
	var entry *data.Node
	if m.Implemented {
		entry = mainFile(m).addByName(moduleSet, "module")
		entry.Set("feature", featuresOn(m)...)
		var deviations []data.Value
		for _, by := range m.DeviatedBy {
			deviations = append(deviations, data.Text(by.Name))
		}
		entry.Set("deviation", deviations...)
	} else {
		entry = mainFile(m).addByNameAndRevision(moduleSet, "import-only-module")
	}
	entry.Set("namespace", data.Text(m.Namespace))
	mainFile(m).locate(entry, "location", schemaURL)
	for _, sub := range m.Submodules {
		file(sub).locate(file(sub).addByName(entry, "submodule"), "location", schemaURL)
	}
}

func addLegacyModule(state *data.Node, m *schema.Module, schemaURL string) {
	entry := mainFile(m).addByNameAndRevision(state, "module")
	entry.Set("namespace", data.Text(m.Namespace))
	entry.Set("feature", featuresOn(m)...)
	conformance := "import"
	if m.Implemented {
		conformance = "implement"
	}
	entry.Set("conformance-type", data.Text(conformance))
	mainFile(m).locate(entry, "schema", schemaURL)
	for _, by := range m.DeviatedBy {
		mainFile(by).addByNameAndRevision(entry, "deviation")
	}
	for _, sub := range m.Submodules {
		file(sub).locate(file(sub).addByNameAndRevision(entry, "submodule"), "schema", schemaURL)
	}
}

func featuresOn(m *schema.Module) []data.Value {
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

// ContentID returns a value that changes when the library does, or a text that it offers for download.
// It reads all those texts, so a caller keeps the result.
func ContentID(set *schema.Set) string {
	hash := sha256.New()
	fmt.Fprintln(hash, datastores)
	for _, m := range listed(set) {
		fmt.Fprintln(hash, "module", m.Namespace, m.Implemented, featuresOn(m))
		for _, by := range m.DeviatedBy {
			fmt.Fprintln(hash, "deviation", by.Name)
		}
		for _, f := range files(m) {
			fmt.Fprintln(hash, "file", f.fileName())
			if f.Source.Servable {
				fmt.Fprintln(hash, len(f.Source.Text), f.Source.Text)
			}
		}
	}
	return hex.EncodeToString(hash.Sum(nil)[:16])
}
