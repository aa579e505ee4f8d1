package testenv

import (
	"os/exec"
	"testing"
)

// VendorModules unpacks one of the whole module sets in the reference material, and returns its directory.
func VendorModules(t testing.TB, name string) string {
	t.Helper()
	archive := Shared(t, "vendor-yang/"+name+".tar.xz")
	Program(t, "xz")
	dir := t.TempDir()
	if output, err := exec.Command("tar", "-xJf", archive, "-C", dir).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return dir
}
