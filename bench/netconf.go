//go:build linux

package main

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"os/exec"

	"golang.org/x/crypto/ssh"

	"github.com/linecast/linecast/internal/auth/sshkey"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/netconf/frame"
)

const (
	netconfPorts = 10_000
	inBase       = ` xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"`
)

// A netconfNode has a user with a key.
type netconfNode struct {
	*node
	address string
	config  *ssh.ClientConfig
}

func newNETCONFNode(r *rig) netconfNode {
	address := fmt.Sprint("127.0.0.1:", freePort())
	n := newNode(r, "--netconf-listen", address)

	dir := datadir.Dir(n.dir)
	key := must(sshkey.Ensure(dir, "bench"))
	output(exec.Command(n.binary, "user", "add", "bench", "--dir", n.dir, "--ssh-key", dir.Path("bench.pub")))
	return netconfNode{n, address, &ssh.ClientConfig{
		User:            "bench",
		Auth:            []ssh.AuthMethod{ssh.PublicKeys(key)},
		HostKeyCallback: ssh.FixedHostKey(must(sshkey.Ensure(dir, datadir.SSHHostKey)).PublicKey()),
	}}
}

type netconfSession struct {
	in  *frame.Reader
	out *frame.Writer
}

func (n netconfNode) session() netconfSession {
	conn := must(ssh.Dial("tcp", n.address, n.config))
	n.rig.later(func() { _ = conn.Close() })
	channel := must(conn.NewSession())
	s := netconfSession{frame.NewReader(must(channel.StdoutPipe())), frame.NewWriter(must(channel.StdinPipe()))}
	check(channel.RequestSubsystem("netconf"))

	s.exchange(`<hello` + inBase + `><capabilities><capability>urn:ietf:params:netconf:base:1.1</capability>` +
		`</capabilities></hello>`)
	s.in.UseChunks()
	s.out.UseChunks()
	return s
}

func (s netconfSession) exchange(message string) []byte {
	check(s.out.Write([]byte(message)))
	check(s.in.Next())
	return must(io.ReadAll(s.in))
}

func (s netconfSession) get(subtree string) []byte {
	return s.exchange(`<rpc message-id="1"` + inBase + `><get><filter>` + subtree + `</filter></get></rpc>`)
}

func measureNETCONF(r *rig) []row { return []row{measureNETCONFGet(r), measureIdleSessions(r)} }

func measureNETCONFGet(r *rig) row {
	defer r.unwind(len(r.cleanups))
	n := newNETCONFNode(r)
	n.addCards(10, netconfPorts/10)
	s := n.session()

	costOf := func(read func() []byte) func() float64 {
		const reads = 20
		return func() float64 {
			began := cpuOf(n.parent)
			for range reads {
				reply := read()
				require(bytes.Count(reply, []byte("</interface>")) == netconfPorts,
					fmt.Sprintf("the reply has each port: %.300s", reply))
			}
			return (cpuOf(n.parent) - began) / reads
		}
	}
	costs := interleave(5,
		costOf(func() []byte { return s.get(`<interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces"/>`) }),
		costOf(func() []byte { return n.getInterfaces("xml") }))

	return row{
		what:   "the parent's CPU for a NETCONF get of 10,000 simulated interfaces",
		ours:   span(costs[0]),
		beside: "the same GET in XML: " + span(costs[1]),
		result: fmt.Sprintf("%.2fx", costs[0]/costs[1]),
		target: "at most 2x",
		met:    costs[0] <= 2*costs[1],
	}
}

// measureIdleSessions has each session read the library first, so that its buffers have grown.
func measureIdleSessions(r *rig) row {
	const sessions = 500
	defer r.unwind(len(r.cleanups))
	n := newNETCONFNode(r)
	open := func() { require(len(n.session().get(`<yang-library/><modules-state/>`)) > 10_000, "the library comes") }

	open()
	before := memoryOf(n.parent, "VmRSS")
	for range sessions {
		open()
	}
	after := memoryOf(n.parent, "VmRSS")
	listed := n.request(http.MethodGet, "/restconf/data/ietf-netconf-monitoring:netconf-state/sessions", "")
	require(bytes.Count(listed, []byte("login-time")) == sessions+1, "all sessions are open")

	each := (after - before) * 1000 / sessions
	return row{
		what:   "the parent's memory with 500 idle NETCONF sessions, each on its own connection",
		ours:   megabytes(after),
		beside: "without them: " + megabytes(before),
		result: fmt.Sprintf("%.0f KB each", each),
		target: "under 200 KB",
		met:    each < 200,
	}
}
