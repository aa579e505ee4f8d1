package password

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"net/netip"
	"runtime"
	"slices"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/sync/semaphore"
	"golang.org/x/text/unicode/norm"

	"github.com/linecast/linecast/internal/auth"
	"github.com/linecast/linecast/nacm"
)

const (
	mostHashing = 4
	mostWaiting = 1024
	mostProven  = 4096

	errWrong   auth.Refusal = "the user name or password is wrong"
	errChanged auth.Refusal = "the user has been removed, or the password changed"
)

// A Checker checks passwords against what the users' file holds at that moment. It is safe for concurrent use.
type Checker struct {
	users            Users
	throttle         *throttle
	waiting, hashing *semaphore.Weighted
	// proven holds a fast hash, under proofKey, of each password that has passed the slow one.
	proven   *lru.Cache[[sha256.Size]byte, struct{}]
	proofKey []byte
}

// NewChecker fails if the users cannot be read.
func NewChecker(users Users) (*Checker, error) {
	if _, err := users.record.Load(); err != nil {
		return nil, err
	}
	proven, err := lru.New[[sha256.Size]byte, struct{}](mostProven)
	// Half of the processors stay free for publishing.
	hashers := min(max(runtime.GOMAXPROCS(0)/2, 1), mostHashing)
	return &Checker{
		users: users, throttle: newThrottle(), proven: proven, proofKey: []byte(rand.Text()),
		waiting: semaphore.NewWeighted(mostWaiting), hashing: semaphore.NewWeighted(int64(hashers)),
	}, err
}

// Check treats an unknown user as it does a wrong password: the same answer, work and throttle.
func (c *Checker) Check(ctx context.Context, from netip.Addr, name, password string) (auth.Identity, error) {
	identity := auth.Identity{Method: auth.Password}
	all, err := c.users.record.Load()
	if err != nil {
		return identity, err
	}

	stored, exists := all.ByName[name]
	switch {
	case !exists:
		// The name stays out of the audit log: it may be a password typed in the wrong place.
		stored.Password = decoy()
	case stored.Password.Algorithm == "" && stored.Password.Sum == nil:
		identity.User.Name = name
		stored.Password = decoy() // The user has only keys.
	case !stored.Password.usable():
		return identity, fmt.Errorf(`the password hash of %q is damaged; "linecast user passwd" sets a new one`, name)
	default:
		identity.User.Name = name
	}

	if err := c.try(ctx, c.throttle.allowance(from, name), stored.Password, norm.NFC.String(password)); err != nil {
		return identity, err
	}
	identity.User = nacm.User{Name: name, Groups: stored.Groups}
	identity.Recheck = func() error { return c.unchanged(name, stored) }
	return identity, nil
}

// try asks the throttle before the proven passwords, or guesses at those would be free.
func (c *Checker) try(ctx context.Context, allowed allowance, stored hash, password string) error {
	if !c.waiting.TryAcquire(1) {
		return auth.Postponement{Reason: "too many passwords are waiting to be checked", Wait: time.Second}
	}
	defer c.waiting.Release(1)

	if err := allowed.turn.Acquire(ctx, 1); err != nil {
		return err
	}
	defer allowed.turn.Release(1)

	if wait := allowed.wait(); wait > 0 {
		return auth.Postponement{
			Reason:    "too many wrong passwords have come from this address",
			Wait:      wait,
			Throttled: true,
		}
	}

	err := c.compare(ctx, stored, password)
	if err != nil {
		allowed.fail()
	}
	return err
}

func (c *Checker) compare(ctx context.Context, stored hash, password string) error {
	mac := hmac.New(sha256.New, c.proofKey)
	mac.Write(slices.Concat(stored.Salt, stored.Sum, []byte(password)))
	proof := [sha256.Size]byte(mac.Sum(nil))
	if _, proven := c.proven.Get(proof); proven {
		return nil
	}
	if err := c.hashing.Acquire(ctx, 1); err != nil {
		return err
	}
	defer c.hashing.Release(1)

	if !stored.matches(password) {
		return errWrong
	}
	c.proven.Add(proof, struct{}{})
	return nil
}

func (c *Checker) unchanged(name string, then account) error {
	all, err := c.users.record.Load()
	now := all.ByName[name]
	if err == nil && (!bytes.Equal(now.Password.Sum, then.Password.Sum) || !slices.Equal(now.Groups, then.Groups)) {
		return errChanged
	}
	return err
}
