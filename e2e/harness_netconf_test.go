package e2e

import (
	"bufio"
	"context"
	"crypto/ed25519"
	"encoding/pem"
	"encoding/xml"
	"fmt"
	"io"
	"net"
	"regexp"
	"strings"
	"testing"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/linecast/linecast/internal/testenv"
)

const (
	ncNamespace = "urn:ietf:params:xml:ns:netconf:base:1.0"
	inYANG      = ` xmlns="urn:ietf:params:xml:ns:yang:`
	inSN        = inYANG + `ietf-subscribed-notifications"`
	inYP        = inYANG + `ietf-yang-push"`
	inNACM      = inYANG + `ietf-netconf-acm"`
	inIF        = inYANG + `ietf-interfaces"`
	inNCM       = inYANG + `ietf-netconf-monitoring"`
	withDS      = ` xmlns:ds="urn:ietf:params:xml:ns:yang:ietf-datastores"`

	lockRunning   = `<lock><target><running/></target></lock>`
	unlockRunning = `<unlock><target><running/></target></unlock>`
)

// A netconfNode has NETCONF on, and the user olga, who is an administrator with a key.
type netconfNode struct {
	*node
	port uint16
	keys map[string]ssh.Signer
	// reach dials in the node's network namespace.
	reach func(ctx context.Context, network, address string) (net.Conn, error)
}

func newNETCONFNode(t *testing.T, cards uint32, parentArgs ...string) *netconfNode {
	t.Helper()
	n := &netconfNode{port: testenv.Port(t), keys: map[string]ssh.Signer{}, reach: new(net.Dialer).DialContext}
	n.node = newNode(t, cards, append(parentArgs, "--netconf-listen", n.address())...)
	n.addUser("olga", "--group", "admin")
	return n
}

func (n *netconfNode) address() string { return "127.0.0.1:" + decimal(n.port) }

// newKey writes a private key to a file of that name, and returns the file of the public one.
func (n *netconfNode) newKey(name string) string {
	_, private, _ := ed25519.GenerateKey(nil)
	n.keys[name] = must(ssh.NewSignerFromKey(private))
	putFile(n.t, n.file(name), string(pem.EncodeToMemory(must(ssh.MarshalPrivateKey(private, "")))))
	return putFile(n.t, n.file(name+".pub"), string(ssh.MarshalAuthorizedKey(n.keys[name].PublicKey())))
}

func (n *netconfNode) addUser(name string, args ...string) {
	n.t.Helper()
	n.command(append([]string{"user", "add", name, "--ssh-key", n.newKey(name)}, args...)...)
}

func (n *netconfNode) dial(user string, method ssh.AuthMethod) (*ssh.Client, error) {
	return n.dialWith(ssh.Config{}, user, method)
}

func (n *netconfNode) dialWith(transport ssh.Config, user string, method ssh.AuthMethod) (*ssh.Client, error) {
	hostKey, _, _, _, err := ssh.ParseAuthorizedKey([]byte(testenv.Read(n.t, n.file("ssh_host_key.pub"))))
	if err != nil {
		n.t.Fatal(err)
	}
	config := &ssh.ClientConfig{User: user, Auth: []ssh.AuthMethod{method}, HostKeyCallback: ssh.FixedHostKey(hostKey)}
	config.Config = transport

	socket := must(n.reach(n.t.Context(), "tcp", n.address()))
	n.t.Cleanup(func() { _ = socket.Close() })
	conn, channels, requests, err := ssh.NewClientConn(socket, n.address(), config)
	if err != nil {
		return nil, err
	}
	return ssh.NewClient(conn, channels, requests), nil
}

// A netconfSession speaks NETCONF 1.1 without any of the product's code. Its feed has its notifications.
type netconfSession struct {
	*feed
	conn    *ssh.Client
	channel ssh.Channel
	in      *bufio.Reader
	stderr  transcript
	hello   string
	id      string
	replies chan string
}

// connect has the server's hello, and has sent nothing.
func connect(t *testing.T, conn *ssh.Client) *netconfSession {
	t.Helper()
	channel, requests, err := conn.OpenChannel("session", nil)
	if err != nil {
		t.Fatal(err)
	}
	go ssh.DiscardRequests(requests)
	if !must(channel.SendRequest("subsystem", true, ssh.Marshal(struct{ Name string }{"netconf"}))) {
		t.Fatal("the subsystem is refused")
	}

	s := &netconfSession{feed: &feed{t: t, ended: make(chan struct{})}, conn: conn, channel: channel}
	s.in = bufio.NewReader(channel)
	s.replies = make(chan string, 64)
	go func() { _, _ = io.Copy(&s.stderr, channel.Stderr()) }()
	for !strings.HasSuffix(s.hello, "]]>]]>") {
		s.hello += must(s.in.ReadString('>'))
	}
	s.id = textIn(s.hello, "session-id")
	return s
}

func helloWith(version string) string {
	return `<hello xmlns="` + ncNamespace + `"><capabilities><capability>urn:ietf:params:netconf:base:` + version +
		`</capability></capabilities></hello>]]>]]>`
}

// unread returns a session that is past the hellos, and whose messages nobody reads yet.
func (n *netconfNode) unread(user string) *netconfSession {
	n.t.Helper()
	s := connect(n.t, must(n.dial(user, ssh.PublicKeys(n.keys[user]))))
	s.write(helloWith("1.1"))
	return s
}

func (n *netconfNode) session(user string) *netconfSession {
	n.t.Helper()
	return n.unread(user).listen()
}

func (s *netconfSession) listen() *netconfSession {
	s.t.Cleanup(func() {
		_ = s.conn.Close()
		<-s.ended
	})
	go func() {
		defer close(s.ended)
		defer close(s.replies)
		for text := s.readMessage(); text != ""; text = s.readMessage() {
			if strings.HasPrefix(text, "<rpc-reply") {
				s.replies <- text
			} else {
				s.add(text, 0, "")
			}
		}
	}()
	return s
}

// readMessage returns "" at the end of the session.
func (s *netconfSession) readMessage() string {
	var text strings.Builder
	for {
		_, _ = s.in.Discard(1)
		header, err := s.in.ReadString('\n')
		var size int64
		if header == "##\n" {
			return text.String()
		} else if _, bad := fmt.Sscanf(header, "#%d\n", &size); err != nil || bad != nil {
			return ""
		}
		_, _ = io.CopyN(&text, s.in, size)
	}
}

func (s *netconfSession) write(text string) { must(io.WriteString(s.channel, text)) }

func chunked(message string) string { return fmt.Sprintf("\n#%d\n%s\n##\n", len(message), message) }

func inRPC(operation string) string {
	return `<rpc message-id="7" xmlns="` + ncNamespace + `" xmlns:nc="` + ncNamespace + `">` + operation + `</rpc>`
}

type rpcReply struct {
	t    *testing.T
	text string
}

func (s *netconfSession) exchange(message string) rpcReply {
	s.t.Helper()
	s.write(chunked(message))
	select {
	case text := <-s.replies:
		if err := xml.Unmarshal([]byte(text), new(struct{})); err != nil {
			s.t.Fatalf("%v in the reply %.2000q; the server says %q", err, text, s.stderr.String())
		}
		return rpcReply{s.t, text}
	case <-time.After(patience):
		s.t.Fatalf("no reply to %.500s", message)
		return rpcReply{}
	}
}

func (s *netconfSession) call(operation string) rpcReply {
	s.t.Helper()
	return s.exchange(inRPC(operation))
}

func (s *netconfSession) get(subtree string) string {
	s.t.Helper()
	return s.call(`<get><filter type="subtree">` + subtree + `</filter></get>`).data()
}

func (s *netconfSession) xget(xpath string) string {
	s.t.Helper()
	return s.call(`<get><filter type="xpath" xmlns:i="urn:ietf:params:xml:ns:yang:ietf-interfaces" select="` +
		xpath + `"/></get>`).data()
}

// edit takes further parameters, such as a default-operation.
func (s *netconfSession) edit(config string, parameters ...string) rpcReply {
	s.t.Helper()
	return s.call(`<edit-config><target><running/></target>` + strings.Join(parameters, "") +
		`<config>` + config + `</config></edit-config>`)
}

// wantEnd waits until the server has closed the session, and has said why.
func (s *netconfSession) wantEnd(reason string) {
	s.t.Helper()
	s.awaitEnd()
	eventually(s.t, "the server says: "+reason, func() bool { return strings.Contains(s.stderr.String(), reason) })
}

// want stops the test if the reply is an error, and checks that it has each part.
func (r rpcReply) want(parts ...string) rpcReply {
	r.t.Helper()
	if strings.Contains(r.text, "<rpc-error>") {
		r.t.Fatalf("%.3000s", r.text)
	}
	wantContains(r.t, r.text, parts...)
	return r
}

func (r rpcReply) ok() {
	r.t.Helper()
	r.want("<ok/>")
}

func (r rpcReply) fails(tag string, parts ...string) {
	r.t.Helper()
	wantContains(r.t, r.text, append(parts, "<error-tag>"+tag+"</error-tag>")...)
}

func (r rpcReply) data() string {
	r.t.Helper()
	return textIn(r.want("</data>").text, "data")
}

// textIn returns what is between the first start tag of a name and the next end tag.
func textIn(document, name string) string { return append(textsIn(document, name), "")[0] }

func textsIn(document, name string) (texts []string) {
	element := regexp.MustCompile(`(?s)<` + name + `(?: [^>]*)?>(.*?)</` + name + `>`)
	for _, match := range element.FindAllStringSubmatch(document, -1) {
		texts = append(texts, match[1])
	}
	return texts
}

func establishment(xpath, trigger string) string {
	return `<establish-subscription` + inSN + `>` + xmlTerms(xpath, trigger) + `</establish-subscription>`
}

func xmlTerms(xpath, trigger string) string {
	return `<datastore` + inYP + withDS + `>ds:operational</datastore>` +
		`<datastore-xpath-filter` + inYP + `>` + xpath + `</datastore-xpath-filter>` + trigger
}

func every(centiseconds int) string {
	return fmt.Sprintf(`<periodic%s><period>%d</period></periodic>`, inYP, centiseconds)
}

// onSubscription returns an RPC of RFC 8639 that names a subscription.
func onSubscription(rpc, id, more string) string {
	return `<` + rpc + inSN + `><id>` + id + `</id>` + more + `</` + rpc + `>`
}

func creation(parameters string) string {
	return `<create-subscription xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0">` + parameters +
		`</create-subscription>`
}

func nacmGroups(groups string) string {
	return `<nacm` + inNACM + `><groups>` + groups + `</groups></nacm>`
}
