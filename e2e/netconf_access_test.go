package e2e

import (
	"crypto/rand"
	"crypto/rsa"
	"net/http"
	"os"
	"strings"
	"testing"

	"golang.org/x/crypto/ssh"

	"github.com/linecast/linecast/internal/testenv"
)

func TestSSHTakesOnlyAUsersOwnCredentialsWhileTheyLast(t *testing.T) {
	t.Parallel()
	n := newNETCONFNode(t, 0)
	n.givePassword("secret-password", "add", "sam")
	wantEqual(t, "the host key's mode", must(os.Stat(n.file("ssh_host_key"))).Mode().Perm(), 0o600)

	for _, c := range []struct {
		user   string
		method ssh.AuthMethod
	}{
		{"sam", ssh.Password("secret-guess")},
		{"sam", ssh.PublicKeys(n.keys["olga"])},
		{"olga", ssh.Password("")},
		{"secret-misplaced", ssh.PublicKeys(n.keys["olga"])},
	} {
		if _, err := n.dial(c.user, c.method); err == nil {
			t.Errorf("%s is let in", c.user)
		}
	}
	n.withPassword("olga", "").probe().want(http.StatusUnauthorized)
	eventually(t, "the audit log has each refusal", func() bool {
		return strings.Count(testenv.Read(t, n.file("audit.log")), `"method":"SSH","path":"","outcome":"unauth`) == 4
	})
	wantLacks(t, testenv.Read(t, n.file("audit.log")), "secret-")

	signedIn := func(method ssh.AuthMethod) *netconfSession {
		s := connect(t, must(n.dial("sam", method)))
		s.write(helloWith("1.1"))
		return s.listen()
	}
	n.command("ssh-key", "add", "sam", n.newKey("laptop"))
	byKey, byPassword := signedIn(ssh.PublicKeys(n.keys["laptop"])), signedIn(ssh.Password("secret-password"))
	fingerprint := ssh.FingerprintSHA256(n.keys["laptop"].PublicKey())
	wantEqual(t, "the list", n.command("ssh-key", "list", "sam"), "sam\t"+fingerprint+"\tssh-ed25519")

	n.command("ssh-key", "remove", "sam", fingerprint)
	byKey.wantEnd("the SSH key has been removed")
	byPassword.call(lockRunning).ok()
	n.command("user", "remove", "sam")
	byPassword.wantEnd("the user has been removed")

	key := testenv.Read(t, n.file("olga.pub"))
	for content, problem := range map[string]string{
		testenv.Read(t, n.file("olga")): "is a private key",
		`from="192.0.2.1" ` + key:       `would not enforce the option "from"`,
		"# a comment\n" + key[:40]:      "line 2: expected a whole public key",
		"":                              "has no key",
	} {
		status, output := n.commandWithInput("", "user", "add", "tim", "--ssh-key", putFile(t, n.file("bad"), content))
		wantEqual(t, "the status", status, 1)
		wantContains(t, output, problem)
	}
	wantEqual(t, "the users", n.command("user", "list"), "olga\tadmin")
}

func TestSSHRefusesInsecureAlgorithms(t *testing.T) {
	t.Parallel()
	n := newNETCONFNode(t, 0)
	key := must(ssh.NewSignerFromKey(must(rsa.GenerateKey(rand.Reader, 2048))))
	file := putFile(t, n.file("rsa.pub"), string(ssh.MarshalAuthorizedKey(key.PublicKey())))
	n.command("ssh-key", "add", "olga", file)
	signsIn := func(signature string, transport ssh.Config) bool {
		signer := must(ssh.NewSignerWithAlgorithms(key.(ssh.AlgorithmSigner), []string{signature}))
		_, err := n.dialWith(transport, "olga", ssh.PublicKeys(signer))
		return err == nil
	}
	withMAC := func(name string) ssh.Config {
		return ssh.Config{Ciphers: []string{ssh.CipherAES128CTR}, MACs: []string{name}}
	}

	wantEqual(t, "RSA with SHA-2", signsIn(ssh.KeyAlgoRSASHA256, withMAC(ssh.HMACSHA256)), true)
	wantEqual(t, "RSA with SHA-1", signsIn(ssh.KeyAlgoRSA, ssh.Config{}), false)
	wantEqual(t, "a short MAC", signsIn(ssh.KeyAlgoRSASHA256, withMAC(ssh.InsecureHMACSHA196)), false)
	wantEqual(t, "a key exchange with SHA-1",
		signsIn(ssh.KeyAlgoRSASHA256, ssh.Config{KeyExchanges: []string{ssh.InsecureKeyExchangeDH14SHA1}}), false)
}

func TestSSHOffersNothingButTheSubsystem(t *testing.T) {
	t.Parallel()
	n := newNETCONFNode(t, 0)
	conn := must(n.dial("olga", ssh.PublicKeys(n.keys["olga"])))
	s := must(conn.NewSession())
	_, forward := conn.Dial("tcp", n.address())
	_, reverse := conn.Listen("tcp", "127.0.0.1:0")

	for what, err := range map[string]error{
		"a shell": s.Shell(), "a command": s.Start("true"), "SFTP": s.RequestSubsystem("sftp"),
		"a terminal": s.RequestPty("xterm", 24, 80, nil), "forwarding": forward, "forwarding back": reverse,
	} {
		if err == nil {
			t.Errorf("%s is granted", what)
		}
	}
}

func TestNETCONFHasTheRulesAndTheAuditLogOfRESTCONF(t *testing.T) {
	t.Parallel()
	n := newNETCONFNode(t, 1)
	n.addUser("sam", "--group", "ops")
	s, admin := n.session("sam"), n.session("olga")
	wantLacks(t, s.call(establishment(allInterfaces, every(10))).want().text, publisherID)
	wantContains(t, s.next(update).text, "phys-address")
	address := textIn(s.xget("//i:phys-address"), "phys-address")
	byAddress := `/i:interfaces/i:interface[i:phys-address='` + address + `']`
	wantContains(t, s.xget(byAddress), "xe-1/0/0")

	n.patch(nacmPath, rulesFor("ops", `
		{"name": "a", "path": "/ietf-interfaces:interfaces/interface/phys-address", "action": "deny"},
		{"name": "b", "module-name": "ietf-netconf", "rpc-name": "lock", "action": "deny"},
		{"name": "c", "rpc-name": "create-subscription", "action": "deny"},
		{"name": "d", "rpc-name": "close-session", "action": "deny"}`)).want(http.StatusNoContent)
	wantEqual(t, "what a hidden leaf selects at the agent", s.xget(byAddress), "")
	wantEqual(t, "what it selects at the parent",
		s.call(getData("operational", `<xpath-filter>`+strings.ReplaceAll(byAddress, "i:", "")+
			`</xpath-filter><max-depth>9</max-depth>`)).data(), "")
	s.skip()
	wantLacks(t, s.next(update).text, "phys-address", publisherID)
	wantLacks(t, s.call(`<get/>`).data(), "<nacm", "<publishers", "phys-address")

	s.edit(nacmGroups(xmlGroup("", "secret-body", ""))).fails("access-denied")
	s.call(lockRunning).fails("access-denied")
	s.call(creation("")).fails("access-denied")
	s.call(`<kill-session><session-id>` + admin.id + `</session-id></kill-session>`).fails("access-denied")
	s.call(`<close-session/>`).ok()
	admin.edit(nacmGroups(xmlGroup("", "secret-body", ""))).ok()
	wantContains(t, admin.get(`<nacm/>`), "<denied-operations>3<", "<denied-data-writes>1<")

	var logged []string
	for _, e := range n.auditEntries() {
		if e.Method == "NETCONF" && e.Auth == "ssh-key" {
			logged = append(logged, e.User+" "+e.Path+" "+e.Outcome)
		}
	}
	wantEqual(t, "the audit log", logged, []string{
		"sam /ietf-subscribed-notifications:establish-subscription done",
		"sam /ietf-netconf:edit-config denied",
		"sam /ietf-netconf:lock denied",
		"sam /notifications:create-subscription denied",
		"sam /ietf-netconf:kill-session denied",
		"olga /ietf-netconf:edit-config done",
	})
	wantLacks(t, testenv.Read(t, n.file("audit.log")), "secret-body")

	// An edit that changes nothing must not tell which of the hidden groups exist.
	s = n.session("sam")
	for _, name := range []string{"admin", "absent"} {
		s.edit(nacmGroups(xmlGroup("", name, "")), `<default-operation>none</default-operation>`).fails("access-denied")
	}
}
