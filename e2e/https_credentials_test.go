package e2e

import (
	"crypto/ecdsa"
	"crypto/rand"
	"crypto/rsa"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"fmt"
	"net/http"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

const (
	keystorePath = dataPath + "/ietf-keystore:keystore"
	fromKeystore = `"client-identity": {"certificate": {"central-keystore-reference": {"asymmetric-key": "k", ` +
		`"certificate": "c"}}},`
)

// A clientKey is what the keystore holds, in DER.
type clientKey struct {
	format        string
	key, certData []byte
}

func newClientKey(name string, ca *tls.Certificate) clientKey {
	c := certify(x509.Certificate{Subject: pkix.Name{CommonName: name}}, ca)
	return clientKey{
		"ec-private-key-format", must(x509.MarshalECPrivateKey(c.PrivateKey.(*ecdsa.PrivateKey))), c.Leaf.Raw,
	}
}

func (k clientKey) members() string {
	return fmt.Sprintf(`"private-key-format": "ietf-crypto-types:%s", "cleartext-private-key": %q`,
		k.format, inBase64(k.key))
}

func (k clientKey) keystore() string {
	return fmt.Sprintf(`{"ietf-keystore:keystore": {"asymmetric-keys": {"asymmetric-key": [{"name": "k", %s,
		"certificates": {"certificate": [{"name": "c", "cert-data": %q}]}}]}}}`, k.members(), inBase64(k.certData))
}

func (k clientKey) inline() instance {
	return instance{
		tls: fmt.Sprintf(`"client-identity": {"certificate": {"inline-definition": {%s, "cert-data": %q}}},`,
			k.members(), inBase64(k.certData)),
	}
}

func basic(user, password string) instance {
	return instance{http: fmt.Sprintf(`"client-identity": {"basic": {"user-id": %q, "cleartext-password": %s}},`,
		user, password)}
}

// awaitClient waits until the parent and the card have both presented the certificate of that name.
func (n *node) awaitClient(s *station, name string) {
	n.t.Helper()
	for _, port := range n.ports {
		eventually(n.t, name+" comes from port "+decimal(port), func() bool {
			visits := s.visitsFrom(port)
			return len(visits) > 0 && visits[len(visits)-1].TLS.PeerCertificates[0].Subject.CommonName == name
		})
	}
}

func (n *node) wantKeptSecret(secrets ...string) {
	n.t.Helper()
	for _, text := range []string{
		n.parent.stderr.String(), n.agents[1].stderr.String(), testenv.Read(n.t, n.file("audit.log")),
		n.as("guest").get(dataPath).want(http.StatusOK).body,
	} {
		wantLacks(n.t, text, secrets...)
	}
}

func TestEachFormOfClientCertificateIsPresented(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	s := newStation(t)
	s.clientCA = certifyCA("clients", nil)
	s.listen()
	n.useStation(s, instance{})
	n.configure(1, allInterfaces)
	n.awaitLastError(1, "the receiver asked for a client certificate, and the instance has none")
	n.patch(subscriptionsPath, newClientKey("stranger", nil).inline().config("collector", s.port)).
		want(http.StatusNoContent)
	n.awaitLastError(1, "may have refused the client certificate")

	ec := newClientKey("inline", s.clientCA)
	n.patch(subscriptionsPath, ec.inline().config("collector", s.port)).want(http.StatusNoContent)
	n.awaitClient(s, "inline")

	key := must(rsa.GenerateKey(rand.Reader, 2048))
	template := &x509.Certificate{Subject: pkix.Name{CommonName: "rsa"}, NotAfter: s.clientCA.Leaf.NotAfter}
	der := must(x509.CreateCertificate(rand.Reader, template, s.clientCA.Leaf, key.Public(), s.clientCA.PrivateKey))
	n.patch(keystorePath, clientKey{
		"rsa-private-key-format", x509.MarshalPKCS1PrivateKey(key), der,
	}.keystore()).want(http.StatusNoContent)
	n.patch(subscriptionsPath, instance{tls: fromKeystore}.config("collector", s.port)).want(http.StatusNoContent)
	n.awaitClient(s, "rsa")

	// The receiver lacks the intermediate CA, which comes first in this CMS.
	chained := certify(x509.Certificate{Subject: pkix.Name{CommonName: "chained"}},
		certifyCA("intermediate", s.clientCA))
	chain := putFile(t, filepath.Join(t.TempDir(), "chain.pem"),
		chainAsPEM(chained.Certificate[1], chained.Certificate[0]))
	cms := must(exec.Command(testenv.Program(t, "openssl"), "crl2pkcs7", "-nocrl", "-certfile", chain,
		"-outform", "DER").Output())
	pkcs8 := clientKey{"one-asymmetric-key-format", must(x509.MarshalPKCS8PrivateKey(chained.PrivateKey)), cms}
	n.patch(keystorePath, pkcs8.keystore()).want(http.StatusNoContent)
	n.awaitClient(s, "chained")

	wantNoGap(t, n.ports[1], s.all)
	n.wantSourcePorts(s.feed)
	n.wantKeptSecret(inBase64(ec.key), inBase64(pkcs8.key))
	n.delete(keystorePath+"/asymmetric-keys/asymmetric-key=k").want(http.StatusConflict, "in use")
}

func TestBasicCredentialsAreSentAndNeverShown(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	s := newStation(t)
	s.follow(func(w http.ResponseWriter, v visit) bool {
		user, password, _ := v.BasicAuth()
		if user == "router" && password == "right-secret" {
			return false
		}
		http.Error(w, "who is "+user+":"+password+", or "+v.Header.Get("Authorization"), http.StatusUnauthorized)
		return true
	})
	s.listen()
	n.useStation(s, basic("router", `"wrong-secret"`))
	n.configure(1, allInterfaces)
	n.awaitLastError(1, `401 Unauthorized: "who is router:***, or Basic ***"`)

	changes := n.stream(n.url + "/restconf/streams/NETCONF/json")
	n.patch(subscriptionsPath, basic("router", `"right-secret"`).config("collector", s.port)).want(http.StatusNoContent)
	s.nextFrom(1)
	change := changes.next("netconf-config-change").text
	wantContains(t, change, "cleartext-password")
	wantLacks(t, change, "-secret")
	n.wantKeptSecret("-secret", inBase64([]byte("router:wrong-secret")))
}

func TestUnusableCredentialsAreRefusedWithTheCause(t *testing.T) {
	t.Parallel()
	n := newNode(t, 1)
	s := newStation(t)
	good, other := newClientKey("good", nil), newClientKey("other", nil)
	n.useStation(s, good.inline())
	before := n.get(dataPath + "?content=config").want(http.StatusOK).body
	second := func(i instance) string { return i.config("second", s.port+1) }
	otherPublic := must(x509.ParseCertificate(other.certData)).RawSubjectPublicKeyInfo
	for cause, body := range map[string]string{
		"not an unencrypted private key": clientKey{good.format, good.key[:40], good.certData}.keystore(),
		"the key is in ec-private-key-format": clientKey{
			"rsa-private-key-format", good.key, good.certData,
		}.keystore(),
		"the certificate does not match the private": clientKey{good.format, good.key, other.certData}.keystore(),
		"public-key: it does not match": strings.Replace(good.keystore(), `"k",`,
			`"k", "public-key": "`+inBase64(otherPublic)+`",`, 1),
		"cert-data: the certificate does not match": second(clientKey{good.format, good.key, other.certData}.inline()),
		"needs a key with its cert-data": second(instance{
			tls: `"client-identity": {"certificate": {"inline-definition": {` + good.members() + `}}},`,
		}),
		"share one connection":                 other.inline().config("second", s.port),
		"the same client certificate, or none": instance{}.config("second", s.port),
		"no colon":                             second(basic("a:b", `"86753090"`)),
		"no control character":                 second(basic("a", `"86753090\n"`)),
		"in JSON with quotes":                  second(basic("a", `86753090`)),
		"an octet that names the hash": second(
			certMaps(`"fingerprint": "11:0a:05", "map-type": "ietf-x509-cert-to-name:san-any"`)),
	} {
		path := subscriptionsPath
		if strings.HasPrefix(body, `{"ietf-keystore`) {
			path = keystorePath
		}
		wantLacks(t, n.patch(path, body).want(http.StatusBadRequest, cause).body, inBase64(good.key)[:40], "86753090")
	}
	wantEqual(t, "the configuration", n.get(dataPath+"?content=config").body, before)
	n.wantKeptSecret(inBase64(good.key)[:40], "86753090")
	n.patch(subscriptionsPath, good.inline().config("second", s.port)).want(http.StatusNoContent)
}
