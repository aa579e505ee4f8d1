package testenv

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Yanglint returns libyang's complaint about a JSON document of a kind such as "config" or "rpc", or "" if it has none.
func Yanglint(t testing.TB, kind, document string, modules ...string) string {
	t.Helper()
	dir := t.TempDir()
	arguments := []string{"-Q", "-D", "-p", dir, "-t", kind}
	add := func(name, text string) {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		arguments = append(arguments, filepath.Join(dir, name))
	}
	for _, text := range modules {
		add(strings.Fields(text)[1]+".yang", text)
	}

	add("document.json", document)
	out, err := exec.CommandContext(t.Context(), Program(t, "yanglint"), arguments...).CombinedOutput()
	if err == nil {
		return ""
	}

	_, refused := errors.AsType[*exec.ExitError](err)
	if !refused || !strings.Contains(string(out), "Failed to parse input data") {
		t.Fatalf("yanglint did not get as far as the document: %v\n%s", err, out)
	}
	return string(out)
}
