package operate

import (
	"fmt"
	"strings"
)

// members are those of a JSON object, in their order. An empty value is left out.
type members []string

func (m *members) add(name, value string) {
	if value != "" && value != "{}" {
		*m = append(*m, fmt.Sprintf("%q: %s", name, value))
	}
}

func (m *members) addText(name, text string) {
	if text != "" {
		m.add(name, string(quoted(text)))
	}
}

func (m members) String() string { return "{" + strings.Join(m, ", ") + "}" }
