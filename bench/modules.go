//go:build linux

package main

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// referenceMaterial is beside the repository, and may be absent.
const referenceMaterial = "../shared"

// A moduleSet is a directory of YANG modules, with a feed that suits it.
type moduleSet struct {
	name string
	// source is an archive or a directory in the reference material.
	source     string
	owns, line string
}

var (
	openConfig = moduleSet{name: "OpenConfig", source: "vendor-yang/openconfig.tar.xz"}
	broadband  = moduleSet{name: "the Broadband Forum's set", source: "vendor-yang/broadband-forum.tar.xz"}
	huawei     = moduleSet{
		name:   "Huawei's set",
		source: "vendor-yang/huawei-ne8000.tar.xz",
		owns:   "/huawei-ifm:ifm",
		line:   `{"huawei-ifm:ifm": {"interfaces": {"interface": [{"name": "port-7"}]}}}`,
	}
	largeSchema = moduleSet{
		name:   "a module of 420,000 nodes",
		source: "cases/large-schema",
		owns:   "/wide:top",
		line:   `{"wide:top": {"hits": 5}}`,
	}
)

// unpack returns the set's directory, or says that it is absent.
func (s moduleSet) unpack(r *rig) (dir string, found bool) {
	source := filepath.Join(referenceMaterial, s.source)
	info, err := os.Stat(source)
	if err != nil {
		fmt.Fprintf(os.Stderr, "schema: skipping %s, for want of %s\n", s.name, source)
		return "", false
	}
	if info.IsDir() {
		return source, true
	}

	dir = must(os.MkdirTemp(r.dir, ""))
	output(exec.Command("tar", "-xJf", source, "-C", dir))
	return dir, true
}

var submoduleStatement = regexp.MustCompile(`(?m)^\s*submodule\s+\S+\s*\{`)

// yanglintArgs names a set's own modules, and lets yanglint find their submodules and imports.
// It cannot implement every feature of what the sets borrow, so those modules are left to be imported.
func yanglintArgs(dir string) []string {
	var search, files []string
	check(filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(entry.Name()) != ".yang" {
			return err
		}
		if folder := "--path=" + filepath.Dir(path); !slices.Contains(search, folder) {
			search = append(search, folder)
		}

		borrowed := strings.Contains(path, "/imports/") || strings.Contains(path, "/third_party/")
		if !borrowed && !submoduleStatement.Match(must(os.ReadFile(path))) {
			files = append(files, path)
		}
		return nil
	}))
	return slices.Concat([]string{"--quiet", "-i", "-i"}, search, files)
}

// yanglintLoads returns the seconds that yanglint takes to load a set, and its peak in MB.
// GNU time reads the peak, because the kernel credits a child of this process with this process's own.
func yanglintLoads(r *rig, args []string) (seconds, peak float64) {
	report := r.path("peak")
	cmd := exec.Command("time", slices.Concat([]string{"--format=%M", "--output=" + report, "yanglint"}, args)...)
	seconds = timed(func() { output(cmd) })

	kibibytes := must(strconv.ParseFloat(strings.TrimSpace(string(must(os.ReadFile(report)))), 64))
	return seconds, kibibytes * 1024 / 1e6
}
