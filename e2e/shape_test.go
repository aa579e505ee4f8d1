package e2e

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const (
	mostMethods = 40
	mostFiles   = 25
)

// A goFile is one of the repository's Go files, whatever its build constraints.
type goFile struct {
	dir       string
	isTest    bool
	syntax    *ast.File
	positions *token.FileSet
}

func goFiles(t *testing.T) []goFile {
	t.Helper()
	var files []goFile
	positions := token.NewFileSet()
	err := filepath.WalkDir("..", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (entry.Name() == ".git" || entry.Name() == "node_modules"):
			return fs.SkipDir
		case filepath.Ext(path) != ".go":
			return nil
		}

		syntax, err := parser.ParseFile(positions, path, nil, parser.SkipObjectResolution)
		files = append(files, goFile{filepath.Dir(path), strings.HasSuffix(path, "_test.go"), syntax, positions})
		return err
	})
	if err != nil || len(files) == 0 {
		t.Fatalf("read %d Go files: %v", len(files), err)
	}
	return files
}

func TestNoPackageHasTooManyFiles(t *testing.T) {
	t.Parallel()
	counts := map[string]int{}
	for _, file := range goFiles(t) {
		if !file.isTest {
			counts[file.dir]++
		}
	}

	for dir, count := range counts {
		if count > mostFiles {
			t.Errorf("%s has %d files beside its tests; divide it, so that it has at most %d", dir, count, mostFiles)
		}
	}
}

func TestNoTypeHasTooManyMethods(t *testing.T) {
	t.Parallel()
	counts := map[string]int{}
	for _, file := range goFiles(t) {
		for _, declaration := range file.syntax.Decls {
			if function, ok := declaration.(*ast.FuncDecl); ok && function.Recv != nil {
				counts[file.dir+": "+file.syntax.Name.Name+"."+receiverType(function)]++
			}
		}
	}

	for name, count := range counts {
		if count > mostMethods {
			t.Errorf("%s has %d methods; divide it, so that it has at most %d", name, count, mostMethods)
		}
	}
}

// receiverType returns the name of a method's type, without star or type parameters.
func receiverType(method *ast.FuncDecl) string {
	for node := range ast.Preorder(method.Recv.List[0].Type) {
		if name, ok := node.(*ast.Ident); ok {
			return name.Name
		}
	}
	return ""
}

func TestNoHeaderAssignsToAFieldOrElement(t *testing.T) {
	t.Parallel()
	for _, file := range goFiles(t) {
		for _, hidden := range hiddenAssignments(file.syntax) {
			t.Errorf("%s: give this assignment a line of its own", file.positions.Position(hidden.Pos()))
		}
	}
}

func TestHiddenAssignmentsAreFound(t *testing.T) {
	t.Parallel()
	for statement, want := range map[string]int{
		"if s.done = true; ok {}":            1,
		"if a[i], err = f(); err != nil {}":  1,
		"if ok {} else if *p += n; ok {}":    1,
		"switch s.count++; {}":               1,
		"switch s.v = f(); s.v.(type) {}":    1,
		"if v, ok := m[k]; ok { s.v = v }":   0,
		"if _, err = f(s.v); err != nil {}":  0,
		"for s.at = 0; s.at < n; s.at++ { }": 0,
	} {
		file := must(parser.ParseFile(token.NewFileSet(), "", "package p; func _() {"+statement+"}", 0))
		if got := len(hiddenAssignments(file)); got != want {
			t.Errorf("%s: found %d, want %d", statement, got, want)
		}
	}
}

// hiddenAssignments returns the statements in if and switch headers that write to anything but plain variables.
func hiddenAssignments(file *ast.File) []ast.Stmt {
	var hidden []ast.Stmt
	for node := range ast.Preorder(file) {
		var header ast.Stmt
		switch node := node.(type) {
		case *ast.IfStmt:
			header = node.Init
		case *ast.SwitchStmt:
			header = node.Init
		case *ast.TypeSwitchStmt:
			header = node.Init
		}

		var targets []ast.Expr
		switch header := header.(type) {
		case *ast.AssignStmt:
			targets = header.Lhs
		case *ast.IncDecStmt:
			targets = []ast.Expr{header.X}
		}

		if slices.ContainsFunc(targets, isFieldOrElement) {
			hidden = append(hidden, header)
		}
	}
	return hidden
}

func isFieldOrElement(target ast.Expr) bool {
	_, isVariable := target.(*ast.Ident)
	return !isVariable
}
