package netconf

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"slices"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/linecast/linecast/internal/auth"
	"github.com/linecast/linecast/internal/auth/audit"
	"github.com/linecast/linecast/internal/process/serve"
)

// mostAttempts leaves room for an agent with many keys. Passwords have their own throttle.
const mostAttempts = 20

// identityKey finds the auth.Identity in the ssh.Permissions of the attempt that succeeded.
type identityKey struct{}

// A signIn is one client's attempts to prove who it is.
type signIn struct {
	server *Server
	from   net.Addr
	// keyRefusal is the last. Clients offer all their keys in turn, so it is recorded only if nothing else works.
	keyRefusal  error
	keyIdentity auth.Identity
}

// signIn returns nil for a client that does not.
func (s *Server) signIn(ctx context.Context, socket net.Conn) *connection {
	ctx, cancel := context.WithTimeout(ctx, s.Limits.BodyTime)
	defer cancel()
	spare := context.AfterFunc(ctx, func() { _ = socket.SetDeadline(time.Now()) }) // It may be closed already.
	defer spare()

	attempts := &signIn{server: s, from: socket.RemoteAddr()}
	config := &ssh.ServerConfig{
		ServerVersion:     "SSH-2.0-linecast",
		MaxAuthTries:      mostAttempts,
		PublicKeyCallback: attempts.offerKey,
		PasswordCallback: func(client ssh.ConnMetadata, password []byte) (*ssh.Permissions, error) {
			return attempts.tryPassword(ctx, client.User(), string(password))
		},
	}
	config.AddHostKey(s.HostKey)
	dropInsecure(config)

	conn, channels, requests, err := ssh.NewServerConn(socket, config)
	if err != nil {
		if attempts.keyRefusal != nil {
			attempts.record(attempts.keyIdentity, attempts.keyRefusal)
		}
		s.Log.Debug("a NETCONF client did not sign in", "from", socket.RemoteAddr())
		return nil
	}
	return &connection{
		Server:   s,
		ssh:      conn,
		channels: channels,
		requests: requests,
		identity: conn.Permissions.ExtraData[identityKey{}].(auth.Identity),
		marker:   serve.NewMarker(socket),
	}
}

// dropInsecure leaves out the algorithms with SHA-1 that the SSH library has by default, though it calls them insecure.
func dropInsecure(config *ssh.ServerConfig) {
	secure := ssh.SupportedAlgorithms()
	config.MACs = secure.MACs
	config.PublicKeyAuthAlgorithms = secure.PublicKeyAuths

	// Its secure key exchanges include some that cost far more, and that a client could ask for before it signs in.
	config.SetDefaults()
	isInsecure := func(name string) bool { return slices.Contains(ssh.InsecureAlgorithms().KeyExchanges, name) }
	config.KeyExchanges = slices.DeleteFunc(slices.Clone(config.KeyExchanges), isInsecure)
}

func permit(identity auth.Identity) *ssh.Permissions {
	return &ssh.Permissions{ExtraData: map[any]any{identityKey{}: identity}}
}

// offerKey says whose a key would be. The SSH library then has the client prove that it holds the key.
func (a *signIn) offerKey(client ssh.ConnMetadata, key ssh.PublicKey) (*ssh.Permissions, error) {
	identity, err := a.server.Users.CheckKey(client.User(), key)
	if err != nil {
		a.keyIdentity = identity
		a.keyRefusal = err
		return nil, err
	}
	return permit(identity), nil
}

func (a *signIn) tryPassword(ctx context.Context, name, password string) (*ssh.Permissions, error) {
	identity, err := a.server.Users.Check(ctx, hostOf(a.from), name, password)
	if err == nil {
		return permit(identity), nil
	}

	a.record(identity, err)
	if postponed, ok := errors.AsType[auth.Postponement](err); ok {
		return nil, &ssh.BannerError{Err: err, Message: postponed.Reason + "\n"}
	}
	return nil, err
}

func (a *signIn) record(identity auth.Identity, err error) {
	entry := audit.NewEntry(identity, err)
	entry.From = a.from.String()
	entry.Method = "SSH"
	if postponed, ok := errors.AsType[auth.Postponement](err); ok && postponed.Throttled {
		entry.Outcome = audit.Throttled
	}
	if entry.Outcome == audit.Failed {
		a.server.Log.Error("cannot check credentials", "error", err)
	}
	a.server.Audit.Record(entry)
}

func hostOf(address net.Addr) netip.Addr {
	parsed, _ := netip.ParseAddrPort(address.String()) // TCP always has one.
	return parsed.Addr().Unmap().WithZone("")
}
