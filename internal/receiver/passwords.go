package receiver

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/linecast/linecast/internal/files/plaintext"
)

var errNoPassword = errors.New("this receiver needs a user and password that it knows, by HTTP Basic")

// Passwords are the senders that may use HTTP Basic (RFC 7617).
type Passwords struct {
	// digests keep the time of a lookup from telling anything of a password.
	digests map[[sha256.Size]byte]bool
}

// hashed matches what htpasswd writes in place of a password.
var hashed = regexp.MustCompile(`^(\$(apr1|2[aby]|5|6)\$.{30,}|\{SHA\}.{27}=)$`)

// ParsePasswords reads lines of the form USER:PASSWORD, and passes over those that start with #.
func ParsePasswords(text string) (*Passwords, error) {
	p := &Passwords{map[[sha256.Size]byte]bool{}}
	for i, line := range strings.Split(text, "\n") {
		line = strings.TrimFunc(line, plaintext.IsSpace)
		if line == "" || strings.HasPrefix(line, "#") {
			continue
		}

		user, password, _ := strings.Cut(line, ":")
		switch {
		case user == "" || password == "":
			return nil, fmt.Errorf("line %d is not USER:PASSWORD", i+1)
		case padded(user) || padded(password):
			return nil, fmt.Errorf("line %d has a space beside the colon; write USER:PASSWORD", i+1)
		case hashed.MatchString(password):
			return nil, fmt.Errorf("line %d has a hash from htpasswd; write the password itself", i+1)
		}
		p.digests[digestOf(user, password)] = true
	}

	if len(p.digests) == 0 {
		return nil, errors.New("it has no line USER:PASSWORD")
	}
	return p, nil
}

func (p *Passwords) admit(r *http.Request) bool {
	user, password, given := r.BasicAuth()
	return given && p.digests[digestOf(user, password)]
}

func padded(text string) bool { return strings.TrimFunc(text, plaintext.IsSpace) != text }

// digestOf is the same for an accent that is composed and one that is not (RFC 7617, 2.1).
func digestOf(user, password string) [sha256.Size]byte {
	return sha256.Sum256([]byte(norm.NFC.String(user + ":" + password)))
}
