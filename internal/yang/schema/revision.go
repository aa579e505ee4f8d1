package schema

import (
	"cmp"
	"slices"
)

// olderFile returns the file with the name and revision-date of an import or include, if that is an older one.
func (l *loader) olderFile(s *statement) *file {
	for _, f := range l.older {
		if f.top.Argument == s.Argument && latestRevision(f.top) == s.Arg("revision-date") {
			return f
		}
	}
	return nil
}

// includedRevision returns the revision of a submodule that a module asks for, or else the latest.
func (l *loader) includedRevision(module, latest *file) *file {
	for s := range module.top.All("include") {
		if s.Argument == latest.top.Argument && s.First("revision-date") != nil {
			return cmp.Or(l.olderFile(s), latest)
		}
	}
	return latest
}

// imported returns the revision that an import means (RFC 7950, 5.1.1), or nil.
func (l *loader) imported(s *statement) *unit {
	latest := l.units[s.Argument]
	wanted := s.Arg("revision-date")
	if latest == nil || wanted == "" || wanted == latest.module.Revision {
		return latest
	}

	switch f := l.olderFile(s); {
	case f != nil && f.unit != nil:
		return f.unit
	case f != nil && f.top.Keyword == "module":
		return l.addOlder(f, latest)
	case latest.module.Source.Device:
		l.warn(s, OtherRevision, "there is no revision "+wanted)
	}
	return latest
}

// addOlder makes a unit that lends its typedefs and groupings. Nodes, features and identities are the latest's.
func (l *loader) addOlder(f *file, latest *unit) *unit {
	u := &unit{module: latest.module}
	revision := newModule(f)
	latest.module.Older = append(latest.module.Older, revision)
	l.adopt(u, f, nil)

	submodules := slices.Concat(latest.files, l.unincluded)
	for i := 0; i < len(u.files); i++ {
		for s := range u.files[i].top.All("include") {
			named := func(sub *file) bool { return sub.top.Argument == s.Argument }
			found := l.olderFile(s)
			if at := slices.IndexFunc(submodules, named); found == nil && at >= 0 {
				found = submodules[at]
			}
			if found != nil && !slices.ContainsFunc(u.files, named) {
				l.adopt(u, l.parse(found.source), revision) // Parsed anew, as a statement belongs to one unit.
			}
		}
	}
	return u
}
