package device

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/linecast/linecast/internal/yang/schema"
)

// A file is a module or a submodule from a directory.
type file struct {
	schema.Source
	schema.Header
}

// A shelf is the files that have been found.
type shelf struct {
	exclude []string
	// used tells of each pattern whether it has left anything out.
	used map[string]bool
	// entered has the real path of each directory, so that links cannot lead in a circle.
	entered map[string]bool

	// latest is by name. Among files of one revision the first wins.
	latest map[string]file
	older  []file
	// unparsed have no header that could be read. Compiling them says why.
	unparsed []schema.Source
	problems schema.Problems
	warnings schema.Problems
}

func readAll(dirs, exclude []string) (*shelf, error) {
	for _, pattern := range exclude {
		if _, err := path.Match(pattern, ""); err != nil {
			return nil, fmt.Errorf("cannot exclude %q: %w", pattern, err)
		}
	}
	s := &shelf{exclude: exclude, used: map[string]bool{}, latest: map[string]file{}}
	for _, dir := range dirs {
		if info, err := os.Stat(dir); err != nil {
			return nil, err
		} else if !info.IsDir() {
			return nil, fmt.Errorf("%s is not a directory; give the one that holds it", dir)
		}

		s.entered = map[string]bool{}
		paths, err := s.list(dir)
		if err != nil {
			return nil, err
		} else if paths == nil {
			return nil, fmt.Errorf("%s has no file whose name ends in .yang", dir)
		}
		for _, name := range paths {
			s.read(dir, name)
		}
	}
	return s, nil
}

// list follows links. It passes over hidden files and directories, which editors and archivers leave behind.
func (s *shelf) list(dir string) (paths []string, _ error) {
	resolved, err := filepath.EvalSymlinks(dir)
	if err == nil {
		resolved, err = filepath.Abs(resolved)
	}
	if err != nil || s.entered[resolved] {
		return nil, err
	}
	s.entered[resolved] = true

	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		name := filepath.Join(dir, entry.Name())
		switch {
		case strings.HasPrefix(entry.Name(), "."):
		case entry.IsDir() || (entry.Type() == fs.ModeSymlink && isDir(name)):
			below, err := s.list(name)
			if err != nil {
				return nil, err
			}
			paths = append(paths, below...)
		case strings.EqualFold(filepath.Ext(name), ".yang"):
			paths = append(paths, name)
		}
	}
	return paths, err
}

func isDir(name string) bool {
	info, err := os.Stat(name)
	return err == nil && info.IsDir()
}

// excludes reports whether a pattern fits one of the names.
func (s *shelf) excludes(names ...string) (excluded bool) {
	for _, pattern := range s.exclude {
		for _, name := range names {
			if fits, _ := path.Match(pattern, name); fits { // The pattern has been checked.
				s.used[pattern] = true
				excluded = true
			}
		}
	}
	return excluded
}

func (s *shelf) read(dir, name string) {
	relative, _ := filepath.Rel(dir, name) // It was made from dir.
	base := filepath.Base(name)
	stem, _, _ := strings.Cut(strings.TrimSuffix(base, filepath.Ext(base)), "@")
	if s.excludes(filepath.ToSlash(relative), base, stem) {
		return
	}

	text, problem := readText(name)
	if problem != nil && problem.Leniency == "" {
		s.problems = append(s.problems, *problem)
		return
	} else if problem != nil {
		s.warnings = append(s.warnings, *problem)
	}
	s.add(schema.Source{File: name, Text: text})
}

func (s *shelf) add(source schema.Source) {
	source.Device = true
	header, err := schema.Identify(source)
	if err != nil {
		s.unparsed = append(s.unparsed, source)
	} else if !s.excludes(header.Name, header.Module) {
		s.put(file{source, header})
	}
}

func (s *shelf) put(f file) {
	other, twice := s.latest[f.Name]
	if !twice || f.Revision > other.Revision {
		s.latest[f.Name] = f
		f = other
	}
	if twice && f.Revision != s.latest[f.Name].Revision {
		f.Older = true
		s.older = append(s.older, f)
	}
}
