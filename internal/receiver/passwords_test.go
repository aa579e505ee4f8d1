package receiver

import (
	"net/http"
	"strings"
	"testing"
)

func FuzzPasswords(f *testing.F) {
	f.Add("a:b\n\nc:d", "a", "d")
	f.Fuzz(func(t *testing.T, text, user, password string) {
		request := &http.Request{Header: http.Header{}}
		request.SetBasicAuth(user, password)
		p, err := ParsePasswords(text)
		if err == nil && p.admit(request) && !strings.Contains(text, user+":"+password) {
			t.Fatal("a stranger is admitted")
		}
	})
}
