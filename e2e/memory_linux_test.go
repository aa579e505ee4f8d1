package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/linecast/linecast/internal/testenv"
)

// filled repeats a piece between a start and an end until the body nearly has the default limit's size.
func filled(start, piece, end string) string {
	return start + strings.Repeat(piece, (16<<20-len(start)-len(end))/len(piece)) + end
}

func TestTheWorstBodiesAreRefusedUnderACapOnMemory(t *testing.T) {
	if testenv.HasRaceDetector() {
		t.Skip("the race detector needs many times the memory")
	}
	t.Parallel()
	n := newNode(t, 0)
	// The cap is on address space, of which each thread's stack takes a part.
	const memory = 1 << 30
	err := unix.Prlimit(n.parent.cmd.Process.Pid, unix.RLIMIT_DATA, &unix.Rlimit{Cur: memory, Max: memory}, nil)
	if err != nil {
		t.Fatal(err)
	}
	worst := map[string]string{
		filled(`{"a":[`, "1,", "1]}"):           "--max-nodes",
		filled(`{"@a":[`, "{},", "{}]}"):        "--max-nodes",
		filled("<a>", "<b/>", "</a>"):           "--max-nodes",
		filled("<a ", `b="" `, "/>"):            "--max-nodes",
		filled("", `{"a":`, ""):                 "--max-depth",
		filled("", "<a>", ""):                   "--max-depth",
		groupOf(numbered(`"%d"`, 400_000, ",")): "--max-entries",
		filled(`<?xml version="1.0" encoding="windows-1252"?><a>`, "\x80", "</a>"): "--max-body",
		strings.Repeat(" ", 17<<20): "--max-body",
	}
	var senders sync.WaitGroup
	users := 0
	for body, flag := range worst {
		users++
		user := n.as(fmt.Sprint("user", users%3))
		senders.Go(func() {
			t.Run(flag, func(t *testing.T) {
				var last reply
				eventually(t, "the body has its turn", func() bool {
					last = user.in(t).patch(nacmPath, body)
					if last.header.Get("Retry-After") != "" {
						wantContains(t, last.body, "--max-bodies")
						return false
					}
					return true
				})
				last.want(http.StatusRequestEntityTooLarge, flag)
			})
		})
	}
	n.establish(allInterfaces)
	senders.Wait()
	n.patch(nacmPath, groupOf(`"someone"`)).want(http.StatusNoContent)
	_, peak, _ := strings.Cut(testenv.Read(t, fmt.Sprintf("/proc/%d/status", n.parent.cmd.Process.Pid)), "VmHWM:")
	t.Log("the parent's peak in kB:", strings.Fields(peak)[0])
}
