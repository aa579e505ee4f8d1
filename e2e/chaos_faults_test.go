package e2e

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/netip"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/linecast/linecast/internal/testenv"
)

const rackModule = `module rack { yang-version 1.1; namespace "urn:example:rack"; prefix r;
	container rack { config false; list card { key id; leaf id { type uint32; }
		leaf level { type string; } leaf mode { type string; } leaf secret { type string; } } } }`

const chaosCards = 3

// padding makes an update with all of a card long enough to be split.
var padding = strings.Repeat(".", 250)

// A victim is a program that is killed, stopped and started again.
type victim struct {
	role, name string
	command    func() *exec.Cmd
	// lives has each process that it has had, and births their start times.
	lives  []*process
	births []time.Time
	// recovery is the tick at which its fault ends, or 0.
	recovery int
	fault    syscall.Signal
	// struck has the times of its faults.
	struck []time.Time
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
	if v.leaves != nil {
		v.feed()
	}
}

func (v *victim) change(value string, leaves ...string) {
	for _, leaf := range leaves {
		v.leaves[leaf] = leaf + " " + value
	}
	v.feed()
}

func (v *victim) feed() {
	// The write fails while the agent is dead, and its next life gets the same.
	_, _ = fmt.Fprintf(v.input, `{"rack:rack": {"card": [{"id": %s, "level": %q, "mode": %q, "secret": %q}]}}`+"\n",
		v.name, v.leaves["level"]+padding, v.leaves["mode"]+padding, v.leaves["secret"]+padding)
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

func (v *victim) output(stream func(*process) *transcript) string {
	var lines strings.Builder
	for _, life := range v.lives {
		text := stream(life).String()
		lines.WriteString(text[:strings.LastIndex(text, "\n")+1])
	}
	return lines.String()
}

func (v *victim) log() string { return v.output(func(p *process) *transcript { return &p.stderr }) }

// A mayhem is a node with its receivers and users, and the record of all that happens to them.
type mayhem struct {
	*node
	sums *totals
	// faults has a line for each.
	faults transcript
	// publishers are by id, so the parent is the first.
	publishers []*victim
	// Each of the receivers is one of the collectors, which are "linecast receive", or one of the stations.
	receivers  []*witness
	collectors []*victim
	stations   []*moody
	editor     *editor
	meddler    *meddler
}

func newMayhem(t *testing.T, sums *totals) *mayhem {
	n := newNode(t, 0, "--yang-dir", yangDir(t, rackModule), "--hostname", "chaos")
	m := &mayhem{node: n, sums: sums}
	m.publishers = []*victim{{
		role:    "parent",
		name:    "0",
		command: func() *exec.Cmd { return linecast(n.args...) },
		lives:   []*process{n.parent},
		births:  []time.Time{{}},
	}}
	for id := uint32(1); id <= chaosCards; id++ {
		m.addFedAgent(id)
	}

	dir := tempDir(t)
	for _, name := range chaosReceivers[:2] {
		m.addReceiveCommand(name, dir)
	}
	authority := newStation(t)
	n.patch(truststorePath, strings.Replace(truststore(inBase64(authority.ca.Leaf.Raw)), `"ca"`, `"stations"`, 1)).
		want(http.StatusNoContent)
	for i, name := range chaosReceivers[2:] {
		s := m.newMoody(name, authority.certificate, i == 1)
		n.patch(subscriptionsPath, instanceConfig(name, s.port)).want(http.StatusNoContent)
		m.stations = append(m.stations, s)
		m.receivers = append(m.receivers, &witness{name: name, taken: s.all, refused: s.refused.all})
	}

	m.editor = newEditor(n)
	m.meddler = newMeddler(n, m.newMoody("office", authority.certificate, false), authority.twin())
	t.Cleanup(m.saveEvidence)
	return m
}

func (m *mayhem) addFedAgent(id uint32) {
	m.ports[id] = testenv.Port(m.t)
	args := m.agentArgs(id, m.ports[id], "--source", "feed", "--feed", "-", "--simulated",
		"--owns", fmt.Sprintf("/rack/card[id='%d']", id))
	agent := &victim{role: "agent", name: decimal(id), command: func() *exec.Cmd { return linecast(args...) }}
	agent.leaves = map[string]string{"level": "level", "mode": "mode", "secret": "secret"}
	agent.start(m.t)
	m.publishers = append(m.publishers, agent)
}

func (m *mayhem) addReceiveCommand(name, dir string) {
	at := netip.MustParseAddrPort("127.0.0.1:" + decimal(testenv.Port(m.t)))
	collector := &victim{role: "receiver", name: name, command: func() *exec.Cmd {
		return linecast("receive", "--dir", dir, "--listen", at.String())
	}}
	collector.start(m.t)
	collector.current().await("msg=ready")
	m.useReceiver(name, dir, at)
	m.collectors = append(m.collectors, collector)
	m.receivers = append(m.receivers, witnessOf(m.t, collector))
}

// rage draws all from the seed, though the timing of the processes differs from run to run.
func (m *mayhem) rage(dice *rand.Rand, plan schedule) {
	victims := slices.Concat(m.publishers, m.collectors)
	stations := append(slices.Clone(m.stations), m.meddler.office)
	peace := map[string]int{"parent": plan.parent, "agent": plan.agent, "receiver": plan.receiver}
	ticks := time.Tick(100 * time.Millisecond)
	for tick := 1; tick <= plan.ticks; tick++ {
		<-ticks
		m.publishers[1+dice.IntN(chaosCards)].change(fmt.Sprint(tick), pick(dice, rackLeaves...))
		for _, v := range victims {
			m.harass(v, dice, tick, peace[v.role])
		}
		for _, s := range stations {
			s.sway(dice, tick, plan.station)
		}
		m.ambush(dice, tick)
	}

	for _, s := range stations {
		s.end()
		s.ambush.Store(unarmed)
	}
	for _, v := range victims {
		if v.recovery != 0 {
			v.heal(m.t)
		}
	}
}

func pick[T any](dice *rand.Rand, choices ...T) T { return choices[dice.IntN(len(choices))] }

func (m *mayhem) harass(v *victim, dice *rand.Rand, tick, peace int) {
	strikes := dice.IntN(peace) == 0
	fault := pick(dice, syscall.SIGKILL, syscall.SIGTERM, syscall.SIGSTOP)
	length := 1 + dice.IntN(10)
	if fault == syscall.SIGSTOP && dice.IntN(5) == 0 {
		length += 55 // That is beyond the parent's patience.
	}

	switch {
	case v.recovery == tick:
		v.heal(m.t)
	case v.recovery == 0 && strikes:
		v.recovery = tick + length
		m.strike(v, fault)
	}
}

var signalNames = map[syscall.Signal]string{
	syscall.SIGKILL: "SIGKILL", syscall.SIGTERM: "SIGTERM", syscall.SIGSTOP: "SIGSTOP",
}

func (m *mayhem) strike(v *victim, fault syscall.Signal) {
	v.fault = fault
	v.struck = append(v.struck, time.Now())
	v.current().signal(fault)
	m.count(v.role, v.name, signalNames[fault])
}

func (m *mayhem) strikeBeforeTermination() {
	parent := m.publishers[0]
	parent.fault = syscall.SIGKILL
	parent.current().stop(syscall.SIGKILL)
	m.count(parent.role, parent.name, "SIGKILL while subscription-terminated is owed")
}

// count takes a fault together with its end, so a kill and the start that follows are one.
func (m *mayhem) count(role, name, fault string) {
	m.sums.faults.add(role+": "+fault, 1)
	fmt.Fprintf(&m.faults, "%s %s %s: %s\n", time.Now().Format(time.RFC3339Nano), role, name, fault)
}

// ambush now and then has a station put off subscription-terminated, and kills the parent once it has.
func (m *mayhem) ambush(dice *rand.Rand, tick int) {
	s := m.stations[0]
	parent := m.publishers[0]
	if dice.IntN(100) == 0 {
		s.ambush.CompareAndSwap(unarmed, armed)
	}
	if s.ambush.Load() != sprung {
		return
	}

	if parent.recovery == 0 {
		parent.recovery = tick + 1
		m.strikeBeforeTermination()
	}
	s.ambush.Store(unarmed)
}
