package session

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/yang/library"
	"github.com/linecast/linecast/internal/yang/schema"
)

var yangVersion11 = regexp.MustCompile(`yang-version\s+["']?1\.1`)

func capabilitiesOf(set *schema.Set, modules *library.Library) []string {
	revision := set.Module("ietf-yang-library").Revision
	var all []string
	for _, name := range []string{
		"base:1.0",
		"base:1.1",
		"capability:writable-running:1.0",
		"capability:rollback-on-error:1.0",
		"capability:validate:1.0",
		"capability:validate:1.1",
		"capability:xpath:1.0",
		"capability:with-defaults:1.0?basic-mode=explicit&also-supported=report-all,report-all-tagged,trim",
		"capability:with-operational-defaults:1.0",
		"capability:notification:1.0",
		"capability:interleave:1.0",
		"capability:yang-library:1.0?revision=" + revision + "&module-set-id=" + modules.ContentID(),
		"capability:yang-library:1.1?revision=" + revision + "&content-id=" + modules.ContentID(),
	} {
		all = append(all, "urn:ietf:params:netconf:"+name)
	}

	// Modules of YANG 1.1 are in the library alone (RFC 7950, 5.6.4).
	for _, m := range set.Modules {
		if m.Implemented && !yangVersion11.MatchString(m.Source.Text) {
			all = append(all, moduleCapability(m))
		}
	}
	return all
}

// moduleCapability follows RFC 6020, 5.6.4.
func moduleCapability(m *schema.Module) string {
	uri := m.Namespace + "?module=" + m.Name
	add := func(parameter string, values ...string) {
		if list := strings.Join(values, ","); list != "" {
			uri += "&" + parameter + "=" + list
		}
	}

	isOff := func(feature string) bool { return !m.Features[feature] }
	var deviations []string
	for _, by := range m.DeviatedBy {
		deviations = append(deviations, by.Name)
	}

	add("revision", m.Revision)
	add("features", slices.DeleteFunc(slices.Sorted(maps.Keys(m.Features)), isOff)...)
	add("deviations", deviations...)
	return uri
}
