package node

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/linecast/linecast/internal/auth/secret"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/process/option"
	"github.com/linecast/linecast/store"
)

const (
	proofPurpose = "proof of the key"
	// clearCopy is what the migration leaves of a database from before encryption.
	clearCopy = datadir.Database + ".v1.bak"
)

// ErrKeyNeeded says that the database's key is not at hand.
var ErrKeyNeeded = errors.New("the database has encrypted secrets")

// openSecretKey comes before all that writes in the directory, so that a start without the key changes nothing.
func (n *Node) openSecretKey(ctx context.Context) error {
	dir := n.Dir()
	proof, err := store.KeyProof(ctx, dir.Path(datadir.Database))
	if err != nil {
		return err
	}

	n.secrets, err = openKey(cmp.Or(n.options.SecretKeyFile, dir.Path(datadir.SecretKey)), proof)
	switch {
	case n.options.SecretKeyFile != "":
		return option.Blame(option.SecretKey, err)
	case proof != "":
		return option.Blame(option.Dir, err)
	case !errors.Is(err, fs.ErrNotExist):
		return err
	}

	key := secret.NewKey()
	n.secrets = secret.NewBox(key)
	return dir.Write(datadir.SecretKey, []byte(key+"\n"), datadir.Secret)
}

// openKey reads a key, and checks it against a database's proof if there is one.
func openKey(path, proof string) (*secret.Box, error) {
	key, err := secret.ReadKey(path)
	if err != nil && proof != "" {
		return nil, fmt.Errorf("%w, and their key cannot be read: %w", ErrKeyNeeded, err)
	}
	if err != nil {
		return nil, err
	}

	box := secret.NewBox(key)
	if _, err := box.Open(proofPurpose, proof); err != nil && proof != "" {
		return nil, fmt.Errorf("%w, and %s is not their key", ErrKeyNeeded, path)
	}
	return box, nil
}

// encrypt finishes what an earlier start has left undone, wherever that was cut short.
func (n *Node) encrypt(ctx context.Context, database *store.Store) error {
	if err := database.Encrypt(ctx, n.secrets.Seal(proofPurpose, nil), n.secrets.SealMembers); err != nil {
		return fmt.Errorf("cannot encrypt the secrets in %s: %w", n.Dir().Path(datadir.Database), err)
	}
	if err := database.Scrub(ctx); err != nil {
		n.log.Warn("the database's free pages may have secrets in clear until the next start", "error", err)
	}

	path := n.Dir().Path(clearCopy)
	if _, err := os.Stat(path); err == nil {
		n.log.Warn("the copy from before the migration still has any receivers' passwords and private keys in clear; "+
			"remove it once you will not go back to the earlier release", "file", path)
	}
	return nil
}

// NeedsKeyFile reports whether a directory in which no parent runs, such as a backup, lacks its database's key.
func NeedsKeyFile(ctx context.Context, dir datadir.Dir) (bool, error) {
	proof, err := store.KeyProof(ctx, dir.Path(datadir.Database))
	if err != nil {
		return false, err
	}

	_, err = openKey(dir.Path(datadir.SecretKey), proof)
	return errors.Is(err, ErrKeyNeeded), nil
}
