package e2e

import (
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net/netip"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/linecast/linecast/internal/testenv"
)

var (
	chaosSeed  = flag.Uint64("chaos.seed", 1, "the seed of the faults and edits")
	chaosTicks = flag.Int("chaos.ticks", 150, "how many ticks of 100 ms the faults go on")
)

const rackModule = `module rack { yang-version 1.1; namespace "urn:example:rack"; prefix r;
	container rack { config false; list card { key id; leaf id { type uint32; }
		leaf level { type string; } leaf mode { type string; } leaf secret { type string; } } } }`

const chaosCards = 3

// A victim is a program that is killed, stopped and started again.
type victim struct {
	name    string
	command func() *exec.Cmd
	// lives has each process that it has had, and births their start times.
	lives  []*process
	births []time.Time
	// recovery is the tick at which its fault ends, or 0.
	recovery int
	fault    syscall.Signal
	// input and leaves are an agent's feed, and what it has been given.
	input  io.Writer
	leaves map[string]string
}

func (v *victim) current() *process { return v.lives[len(v.lives)-1] }

func (v *victim) start(t *testing.T) {
	cmd := v.command()
	if v.leaves != nil {
		v.input = must(cmd.StdinPipe())
	}
	v.births = append(v.births, time.Now())
	v.lives = append(v.lives, start(t, cmd))
	v.feed()
}

func (v *victim) feed() {
	if v.leaves != nil {
		// The write fails while the agent is dead, and its next life gets the same.
		_, _ = fmt.Fprintf(v.input, `{"rack:rack": {"card": [{"id": %s, "level": %q, "mode": %q, "secret": %q}]}}`+"\n",
			v.leaves["id"], v.leaves["level"], v.leaves["mode"], v.leaves["secret"])
	}
}

func (v *victim) heal(t *testing.T) {
	v.recovery = 0
	if v.fault == syscall.SIGSTOP {
		v.current().signal(syscall.SIGCONT)
	} else {
		v.current().wait()
		v.start(t)
	}
}

func (v *victim) output(stream func(*process) *transcript) (lines string) {
	for _, life := range v.lives {
		text := stream(life).String()
		lines += text[:strings.LastIndex(text, "\n")+1]
	}
	return lines
}

// A mayhem is a node with two receivers, and the record of all that happens to them.
type mayhem struct {
	*node
	// publishers are by id, so the parent is the first.
	publishers, receivers []*victim
	editor                *editor
}

func newMayhem(t *testing.T) *mayhem {
	n := newNode(t, 0, "--yang-dir", yangDir(t, rackModule), "--hostname", "chaos")
	m := &mayhem{node: n}
	m.publishers = []*victim{
		{
			name:    "the parent",
			command: func() *exec.Cmd { return linecast(n.args...) },
			lives:   []*process{n.parent},
			births:  []time.Time{{}},
		},
	}
	for id := uint32(1); id <= chaosCards; id++ {
		n.ports[id] = testenv.Port(t)
		args := n.agentArgs(id, n.ports[id], "--source", "feed", "--feed", "-", "--simulated",
			"--owns", fmt.Sprintf("/rack/card[id='%d']", id))
		agent := &victim{name: "agent " + decimal(id), command: func() *exec.Cmd { return linecast(args...) }}
		agent.leaves = map[string]string{"id": decimal(id), "level": "level", "mode": "mode", "secret": "secret"}
		agent.start(t)
		m.publishers = append(m.publishers, agent)
	}
	dir := tempDir(t)
	for _, name := range chaosReceivers {
		at := netip.MustParseAddrPort("127.0.0.1:" + decimal(testenv.Port(t)))
		receiver := &victim{name: name, command: func() *exec.Cmd {
			return linecast("receive", "--dir", dir, "--listen", at.String())
		}}
		receiver.start(t)
		receiver.current().await("msg=ready")
		n.useReceiver(name, dir, at)
		m.receivers = append(m.receivers, receiver)
	}
	m.editor = newEditor(n)
	return m
}

// rage decides all from the seed, though the timing of the processes differs from run to run.
func (m *mayhem) rage(dice *rand.Rand) {
	// The parent is there twice, since most depends on it.
	victims := append(append([]*victim{m.publishers[0]}, m.publishers...), m.receivers...)
	ticks := time.Tick(100 * time.Millisecond)
	for tick := 1; tick <= *chaosTicks; tick++ {
		<-ticks
		for _, v := range victims {
			if v.recovery == tick {
				v.heal(m.t)
			}
		}
		agent := m.publishers[1+dice.IntN(chaosCards)]
		leaf := rackLeaves[dice.IntN(len(rackLeaves))]
		agent.leaves[leaf] = fmt.Sprint(leaf, "-", tick)
		agent.feed()
		if v := victims[dice.IntN(len(victims))]; dice.IntN(8) == 0 && v.recovery == 0 {
			v.fault = []syscall.Signal{syscall.SIGKILL, syscall.SIGTERM, syscall.SIGSTOP}[dice.IntN(3)]
			v.recovery = tick + 1 + dice.IntN(10)
			if v.fault == syscall.SIGSTOP && dice.IntN(3) == 0 {
				v.recovery += 45 // That is beyond the parent's patience.
			}
			m.t.Logf("%s: %s is %s for %d ticks", time.Now().Format("15:04:05.000"), v.name, v.fault, v.recovery-tick)
			v.current().signal(v.fault)
		}
	}
	for _, v := range victims {
		if v.recovery != 0 {
			v.heal(m.t)
		}
	}
}

func TestTheRulesHoldInChaos(t *testing.T) {
	t.Parallel()
	m := newMayhem(t)
	calm := make(chan struct{})
	var editing sync.WaitGroup
	editing.Go(func() { m.editor.run(rand.New(rand.NewPCG(*chaosSeed, 1)), calm) })
	func() {
		defer editing.Wait()
		defer close(calm)
		m.rage(rand.New(rand.NewPCG(*chaosSeed, 2)))
	}()
	parent := m.publishers[0]
	parent.current().await("msg=ready")
	m.editor.verify()

	for _, receiver := range m.receivers {
		m.awaitTrueTrees(receiver)
		m.judge(receiver)
	}
	parent.current().stop(syscall.SIGKILL)
	m.startParent()
	m.editor.verify()
}
