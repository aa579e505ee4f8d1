package command

import (
	"strings"
	"testing"
)

func TestSummariesStandApartFromTheLongestUsage(t *testing.T) {
	long := strings.Repeat("x", 40)
	var help strings.Builder
	listCommands(&help, []Command{{Name: long, Summary: "first"}, {Name: "y", Summary: "second"}})

	want := "  " + long + "  first\n  y" + strings.Repeat(" ", len(long)+1) + "second\n"
	if !strings.Contains(help.String(), want) {
		t.Errorf("the list is\n%s", &help)
	}
}
