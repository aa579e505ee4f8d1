package filter_test

import (
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/yang/builtin"
	"github.com/linecast/linecast/internal/yang/filter"
)

func TestAFilterTouchesOnlyTheClaimsThatItCanSelect(t *testing.T) {
	set := builtin.Schema()
	claim, err := filter.ParsePath(set, "/ietf-interfaces:interfaces/interface[name='eth0']")
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]bool{
		"/": true,
		"ietf-interfaces:interfaces/interface/statistics":                             true,
		"/if:interfaces/if:interface/if:statistics":                                   true,
		"/interfaces/interface[name='eth0']":                                          true,
		"/if:interfaces/if:interface[if:type='ianaift:ethernetCsmacd']/if:statistics": true,
		"//in-octets": true,
		"/interfaces/interface[starts-with(name, 'eth')]":                       true,
		"/interfaces/interface[starts-with(name, 'xe-1')]":                      false,
		"/interfaces/interface[string-length(name) = 4][speed > 2 * 5]":         true,
		"/interfaces/interface[string-length(name) = 2 and speed > 2 * 5]":      false,
		"/interfaces/interface[string-length(name) = 2 or speed > 2 * 5]":       true,
		"/interfaces/interface/statistics[../name = 'lo']":                      false,
		"/interfaces/interface/name[. = 'lo']":                                  false,
		"//if:name[. = 'lo']/..":                                                false,
		"//if:name[. = 'eth0']/..":                                              true,
		"/interfaces/interface[name = 'lo']/../interface":                       true,
		"/interfaces/interface[not(string-length(name) = 4)]":                   false,
		"/interfaces/interface[not(string-length(name) = 4 and speed > 2 * 5)]": true,
		"/nacm/groups/..": false,
		"/*[false()]":     false,
		"/interfaces/interface[name='lo' or name='eth0']":     true,
		"/interfaces/interface[name='lo']":                    false,
		"/interfaces/interface[name!='eth0'][enabled='true']": false,
		"/nacm | /interfaces/interface[not(name='eth0')]":     false,
	} {
		f, err := filter.Parse(set, text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
		} else if got := f.Touches(claim, filter.Policy{Default: true}.Bind(set)); got != want {
			t.Errorf("%s: got %v", text, got)
		}
	}
}

func TestTheOwnerOfAPartOfAnEntryHasItsKeys(t *testing.T) {
	set := subtreeSchema(t)
	claim, err := filter.ParsePath(set, "/a:top/l[k='x']/c")
	if err != nil {
		t.Fatal(err)
	}
	mask := filter.Policy{Default: true, Rules: []filter.Rule{{Path: "/a:top/l/c"}}}.Bind(set)
	for text, want := range map[string]bool{
		"/a:top":            true,
		"/a:top/l/k":        true,
		"/a:top/l[k='y']/k": false,
		"/a:top/l/n":        false,
		"/a:top/l/c":        false,
	} {
		if f, err := filter.Parse(set, text); err != nil || f.Touches(claim, mask) != want {
			t.Errorf("%s: want %v; the error is %v", text, want, err)
		}
	}
}

func TestABadFilterIsRefusedWithTheReason(t *testing.T) {
	set := subtreeSchema(t)
	for text, want := range map[string]string{
		"/top":               "write a:top or b:top",
		"/a:top | /top[1]":   "write a:top or b:top",
		"/c:top":             `"c" is neither the name nor the prefix`,
		"/a:top/l[not(c:k)]": `"c" is neither the name nor the prefix`,
		"/a:top/x | /c:top":  `unknown node "x"`,
		"/a:top/l[k = eth0]": `a value needs quotes; write [k = 'eth0']`,
		"//nowhere":          `no node "nowhere"`,
		strings.Repeat("/a:top//*[//*[//*[//*[//*[//*]]]]] | ", 100) + "/a:top": "too costly",

		"/a:top/@*":              "can select no node",
		"count(/a:top/l)":        "a filter must select nodes",
		"/a:top | 1":             "a filter must select nodes",
		"/a:top/l[ends-with(k)]": "not a function",
		"/a:top/l[k='unclosed]":  "not valid XPath",
	} {
		if _, err := filter.Parse(set, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func TestCommonFiltersAreUnionsOfPaths(t *testing.T) {
	set := subtreeSchema(t)
	for text, want := range map[string]int{
		"/top/l":                                 1, // Only one of the two modules fits the whole path.
		"/a:top | /c:top | /b:top/nowhere":       1,
		"/a:top/l[n >= 3 and re-match(k, 'x.')]": 1,
		"//x[contains(., 'y')] | /b:top/y[.='']": 2,
	} {
		f, err := filter.Parse(set, text)
		if paths, all := f.Paths(); err != nil || !all || len(paths) != want {
			t.Errorf("%s: got %d paths, %v, %v; want %d", text, len(paths), all, err, want)
		}
	}
}

func TestARulePathAllowsOnlyKeys(t *testing.T) {
	set := subtreeSchema(t)
	for text, want := range map[string]bool{
		"/a:top/l[k='x']/n":            true,
		"/a:top/l[n=1]":                false,
		"/a:top/l[starts-with(k,'x')]": false,
		"/a:top/l/n[.=1]":              false,
		"/a:top/l/..":                  false,
		"/a:top/l[1]":                  false,
		"/a:top | /a:top/nowhere":      false,
		"/top/l":                       false,
	} {
		if err := filter.CheckRulePath(set, text); (err == nil) != want {
			t.Errorf("%s: got %v", text, err)
		}
	}
}
