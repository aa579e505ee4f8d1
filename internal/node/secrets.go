package node

import (
	"errors"
	"io/fs"

	"github.com/linecast/linecast/internal/auth/secret"
	"github.com/linecast/linecast/internal/files/datadir"
)

func (n *Node) openSecrets() (*secret.Box, error) {
	key, err := secret.ReadKey(n.Dir().Path(datadir.SecretKey))
	if errors.Is(err, fs.ErrNotExist) {
		key = secret.NewKey()
		err = n.Dir().Write(datadir.SecretKey, []byte(key+"\n"), datadir.Secret)
	}
	return secret.NewBox(key), err
}
