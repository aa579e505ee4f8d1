package device

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/linecast/linecast/internal/files/plaintext"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A file is a module or a submodule from a directory.
type file struct {
	schema.Source
	schema.Header
}

// readAll returns the latest revision of each module and submodule, by name. Among equals the first wins.
func readAll(dirs []string) (map[string]file, error) {
	found := map[string]file{}
	for _, dir := range dirs {
		paths, err := list(dir)
		if err != nil {
			return nil, err
		}
		for _, path := range paths {
			f, err := read(path)
			if err != nil {
				return nil, err
			}
			if other, twice := found[f.Name]; !twice || f.Revision > other.Revision {
				found[f.Name] = f
			}
		}
	}
	return found, nil
}

// list passes over hidden files and directories, which editors and archivers leave behind.
func list(dir string) (paths []string, _ error) {
	if info, err := os.Stat(dir); err != nil {
		return nil, err
	} else if !info.IsDir() {
		return nil, fmt.Errorf("%s is not a directory; give the one that holds it", dir)
	}

	err := fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return fmt.Errorf("%s: %w", dir, err)
		case path != "." && strings.HasPrefix(entry.Name(), "."):
			if entry.IsDir() {
				return fs.SkipDir
			}
		case !entry.IsDir() && strings.EqualFold(filepath.Ext(path), ".yang"):
			paths = append(paths, filepath.Join(dir, path))
		}
		return nil
	})
	if err == nil && paths == nil {
		err = fmt.Errorf("%s has no file whose name ends in .yang", dir)
	}
	return paths, err
}

func read(path string) (file, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return file{}, err
	}

	text, err = plaintext.Decode(text)
	if err != nil {
		return file{}, fmt.Errorf("%s: %w", path, err)
	}

	for i, line := range bytes.Split(text, []byte("\n")) {
		// RFC 7950, 6.
		if !utf8.Valid(line) {
			return file{}, fmt.Errorf("%s:%d: the text is not UTF-8; save it as UTF-8", path, i+1)
		}
	}

	f := file{Source: schema.Source{File: path, Text: string(text), Servable: true, Device: true}}
	f.Header, err = schema.Identify(f.Source)
	return f, err
}
