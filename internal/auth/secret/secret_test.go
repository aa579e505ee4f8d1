package secret_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/auth/secret"
)

func TestAValueOpensOnlyWithItsKeyAndPurpose(t *testing.T) {
	box := secret.NewBox(secret.NewKey())
	sealed := box.Seal("a", []byte("text"))
	if got, err := box.Open("a", sealed); err != nil || string(got) != "text" {
		t.Errorf("got %q, %v", got, err)
	}
	if sealed == box.Seal("a", []byte("text")) {
		t.Error("equal values are sealed alike")
	}

	_, otherKey := secret.NewBox(secret.NewKey()).Open("a", sealed)
	_, otherPurpose := box.Open("b", sealed)
	_, cut := box.Open("a", sealed[:8])
	_, garbled := box.Open("a", "!")
	for i, err := range []error{otherKey, otherPurpose, cut, garbled} {
		if !errors.Is(err, secret.ErrUnopened) {
			t.Errorf("case %d: got %v", i, err)
		}
	}
}

func TestOnlyTheSecretsOfADocumentAreSealed(t *testing.T) {
	box := secret.NewBox(secret.NewKey())
	const lookalike = `"name":"\"cleartext-password\":\"sealed:x\""`
	for _, value := range []string{"hunter 2", `\"hunter 2\\`, "sealed:hunter 2", "ü$1 hunter 2", ""} {
		document := `{` + lookalike + `,"cleartext-password":"` + value +
			`","m:cleartext-private-key": "` + value + `"}`
		sealed := box.SealMembers("node", document)
		if strings.Contains(sealed, "hunter 2") || !strings.Contains(sealed, lookalike) {
			t.Errorf("%s is sealed as %s", document, sealed)
		}
		if got, err := box.OpenMembers("node", sealed); err != nil || got != document {
			t.Errorf("%s came back as %s, %v", document, got, err)
		}
		if _, err := box.OpenMembers("another", sealed); !errors.Is(err, secret.ErrUnopened) {
			t.Errorf("in another node: %v", err)
		}
	}
}

func TestAKeyIsReadAsEditorsSaveIt(t *testing.T) {
	key := string(secret.NewKey())
	for content, good := range map[string]bool{
		key: true, key + "\n": true, "\ufeff" + key + "\r\n": true,
		"": false, "short\n": false, key + "\n" + key: false, key + "\x00": false, key + "\xfe": false,
	} {
		path := filepath.Join(t.TempDir(), "key")
		if err := os.WriteFile(path, []byte(content), 0o400); err != nil {
			t.Fatal(err)
		}

		got, err := secret.ReadKey(path)
		if good != (err == nil) || good != (string(got) == key) {
			t.Errorf("%q: got %q, %v", content, got, err)
		}
		if err != nil && (!strings.Contains(err.Error(), path) || strings.Contains(err.Error(), key)) {
			t.Errorf("the error must name the file and not the key: %v", err)
		}
	}
}
