package restconf

import (
	"crypto/rand"
	"crypto/sha256"
	"slices"
	"sync"
	"time"

	"github.com/linecast/linecast/internal/auth"
)

const (
	sessionLife = 12 * time.Hour
	linkLife    = time.Hour
	// One user cannot push the others out of the table.
	mostSessions, mostSessionsEach = 1024, 16

	errNoSession auth.Refusal = "the session has ended; sign in again"
	errUsedLink  auth.Refusal = "this sign-in link has been used, or is too old"
)

// Sessions are the browsers that are signed in, and the links that sign one in.
// The zero value is ready, and safe for concurrent use.
type Sessions struct{ cookies, links secrets }

// Link returns the path and fragment of a URL that signs in once.
// A browser sends no fragment, so no log has the secret.
func (s *Sessions) Link(identity auth.Identity) string {
	return "/#sign-in=" + s.links.add(identity, linkLife)
}

func (s *Sessions) redeem(secret string) (auth.Identity, error) {
	identity, found := s.links.take(secret)
	identity.Method = auth.Link
	if !found {
		return identity, errUsedLink
	}
	return identity, identity.Recheck()
}

// resume returns an identity that is good while both the session and the credential behind it are.
func (s *Sessions) resume(secret string) (auth.Identity, error) {
	identity, found := s.cookies.find(secret)
	identity.Method = auth.Session
	if !found {
		return identity, errNoSession
	}
	credential := identity.Recheck
	identity.Recheck = func() error {
		if _, found := s.cookies.find(secret); !found {
			return errNoSession
		}
		return credential()
	}
	return identity, credential()
}

// secrets is a bounded table of random texts that each stand for an identity, for a time.
type secrets struct {
	mu sync.Mutex
	// held is in the order of adding.
	held []heldSecret
}

type heldSecret struct {
	// digest is compared in the secret's place, so that timing tells nothing.
	digest   [sha256.Size]byte
	identity auth.Identity
	until    time.Time
}

func (s *secrets) add(identity auth.Identity, life time.Duration) string {
	secret := rand.Text()
	now := time.Now()
	s.mu.Lock()
	defer s.mu.Unlock()

	s.held = slices.DeleteFunc(s.held, func(h heldSecret) bool { return now.After(h.until) })
	var own []int
	for i, h := range s.held {
		if h.identity.User.Name == identity.User.Name {
			own = append(own, i)
		}
	}
	if len(own) >= mostSessionsEach {
		s.held = slices.Delete(s.held, own[0], own[0]+1)
	} else if len(s.held) >= mostSessions {
		s.held = slices.Delete(s.held, 0, 1)
	}
	s.held = append(s.held, heldSecret{sha256.Sum256([]byte(secret)), identity, now.Add(life)})
	return secret
}

func (s *secrets) find(secret string) (auth.Identity, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if i := s.index(secret); i >= 0 {
		return s.held[i].identity, true
	}
	return auth.Identity{}, false
}

func (s *secrets) take(secret string) (auth.Identity, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	i := s.index(secret)
	if i < 0 {
		return auth.Identity{}, false
	}
	identity := s.held[i].identity
	s.held = slices.Delete(s.held, i, i+1)
	return identity, true
}

func (s *secrets) index(secret string) int {
	digest := sha256.Sum256([]byte(secret))
	return slices.IndexFunc(s.held, func(h heldSecret) bool { return h.digest == digest && time.Now().Before(h.until) })
}
