package system

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode"

	"golang.org/x/sys/unix"

	"github.com/linecast/linecast/agents"
)

// A dir is a directory of small files, such as a device's in /sys.
type dir string

func (d dir) path(name string) string { return filepath.Join(string(d), name) }

func (d dir) sub(name string) dir { return dir(d.path(name)) }

// read returns a file's text without the space around it.
// It reads once, since os.ReadFile waits for ever on a driver that answers EAGAIN.
func (d dir) read(name string) (string, error) {
	fd, err := unix.Open(d.path(name), unix.O_RDONLY|unix.O_CLOEXEC|unix.O_NONBLOCK, 0)
	if err != nil {
		return "", &fs.PathError{Op: "open", Path: d.path(name), Err: err}
	}
	defer unix.Close(fd)

	var buffer [256]byte
	length, err := unix.Read(fd, buffer[:])
	if err != nil {
		return "", &fs.PathError{Op: "read", Path: d.path(name), Err: err}
	}
	return printable(strings.Trim(string(buffer[:length]), "\x00 \t\r\n")), nil
}

// text returns that of the first of some files which has any. Most are optional, or only for root.
func (d dir) text(names ...string) string {
	for _, name := range names {
		if text, _ := d.read(name); text != "" {
			return text
		}
	}
	return ""
}

// target returns the last part of where a link leads, or "".
func (d dir) target(link string) string {
	target, err := os.Readlink(d.path(link))
	if err != nil {
		return ""
	}
	return filepath.Base(target)
}

func (d dir) has(name string) bool { return unix.Access(d.path(name), unix.F_OK) == nil }

// names is sorted. A directory that is not there has none.
func (d dir) names() ([]string, error) {
	entries, err := os.ReadDir(string(d))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}

	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	return names, err
}

// printable replaces what a YANG string cannot hold. Firmware puts anything in its texts.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return unicode.ReplacementChar
	}, text)
}

// setText leaves out what is not known.
func setText(r *agents.Record, name, text string) {
	if text != "" {
		r.Set(name, agents.Text(text))
	}
}

// parsed calls a parser of procfs, some of which panic at a line that lacks its value.
func parsed[T any](file string, parse func() (T, error)) (_ T, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("cannot parse /proc/%s: %v", file, cause)
		}
	}()
	return parse()
}
