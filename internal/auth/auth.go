// Package auth is what all kinds of credential have in common: the identity that they prove, or a refusal.
package auth

import (
	"fmt"
	"slices"
	"time"

	"github.com/linecast/linecast/internal/auth/username"
	"github.com/linecast/linecast/nacm"
)

// A Method is a kind of credential, as the audit log names it.
type Method string

// The methods.
const (
	Token        Method = "token"
	OutsideToken Method = "outside-token"
	Password     Method = "password"
	SSHKey       Method = "ssh-key"
	Certificate  Method = "certificate"
	Session      Method = "session"
	Link         Method = "link"
)

// An Identity is who a credential says the client is.
// One that comes with an error holds what is known for certain, and is only for the audit log.
type Identity struct {
	User   nacm.User
	Method Method
	// Credential tells one of the user's credentials from another. It is no secret.
	Credential string
	// Expiry is zero for a credential that does not expire.
	Expiry time.Time
	// Recheck returns an error once the credential is no longer good. It is cheap and safe for concurrent use.
	Recheck func() error
}

// A Refusal says why a credential is not accepted.
// The client and the audit log see it, so it quotes nothing that was sent.
// Any other error from a check is the server's own failure.
type Refusal string

func (r Refusal) Error() string { return string(r) }

// A Postponement says that a credential was not looked at, and when to send it again.
type Postponement struct {
	Reason string
	Wait   time.Duration
	// Throttled is set if the client's own failures are the cause.
	Throttled bool
}

func (p Postponement) Error() string { return p.Reason }

// CheckNames returns an error unless the user's name and groups are all valid.
func CheckNames(user nacm.User) error {
	for _, name := range slices.Concat([]string{user.Name}, user.Groups) {
		if !username.Valid(name) {
			return fmt.Errorf(
				"%q cannot be a user or group: a name is printable, has 1 to %d bytes, and does not start with *",
				name, username.Longest)
		}
	}
	return nil
}
