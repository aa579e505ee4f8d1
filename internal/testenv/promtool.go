package testenv

import (
	"os/exec"
	"strings"
	"testing"
)

// Promtool fails the test if Prometheus's own tool has a complaint.
func Promtool(t testing.TB, input string, args ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), Program(t, "promtool"), args...)
	cmd.Stdin = strings.NewReader(input)
	if complaint, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("promtool %v: %v\n%s", args, err, complaint)
	}
}
