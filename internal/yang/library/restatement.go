package library

import (
	"strings"

	"github.com/linecast/linecast/internal/yang/schema"
)

const notice = `  description "linecast's restatement of what it implements of this module. Not the published text.";`

// served returns a module's published files if the node has them, and else its restatement.
func served(m *schema.Module) []File {
	if m.Copy != nil && m.Copy.Revision == m.Revision {
		return filesOf(m.Copy)
	}
	files := filesOf(m)
	if m.Source.Restated {
		for i := range files {
			files[i].Text = strings.Replace(files[i].Text, "\n  revision ", "\n"+notice+"\n  revision ", 1)
		}
	}
	return files
}
