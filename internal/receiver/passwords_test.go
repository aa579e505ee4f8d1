package receiver

import (
	"net/http"
	"strings"
	"testing"

	"golang.org/x/text/unicode/norm"
)

func FuzzPasswords(f *testing.F) {
	f.Add("a:b\n\nc:d", "a", "d")
	f.Fuzz(func(t *testing.T, text, user, password string) {
		request := &http.Request{Header: http.Header{}}
		request.SetBasicAuth(user, password)
		p, err := ParsePasswords(text)
		listed := strings.Contains(norm.NFD.String(text), norm.NFD.String(user+":"+password))
		if err == nil && p.admit(request) && !listed {
			t.Fatal("a stranger is admitted")
		}
	})
}

func TestAPasswordFileAdmitsWhomItShows(t *testing.T) {
	p, err := ParsePasswords("# Senders\n#old:gone\n\u00A0node:cafe\u0301 noir\u00A0\n")
	if err != nil {
		t.Fatal(err)
	}

	for credentials, want := range map[[2]string]bool{{"node", "café noir"}: true, {"#old", "gone"}: false} {
		request := &http.Request{Header: http.Header{}}
		request.SetBasicAuth(credentials[0], credentials[1])
		if p.admit(request) != want {
			t.Errorf("%q is admitted: %t", credentials, !want)
		}
	}
}

func TestALineThatWouldRefuseTheRightPasswordIsNamed(t *testing.T) {
	for text, cause := range map[string]string{
		"\nnode: pass":    "line 2 has a space beside the colon",
		"node\u00A0:pass": "line 1 has a space beside the colon",
		"node:$apr1$12345678$abcdefghijklmnopqrstuv": "line 1 has a hash",
	} {
		if _, err := ParsePasswords(text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, want %s", text, err, cause)
		}
	}
}
